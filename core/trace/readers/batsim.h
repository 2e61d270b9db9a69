#pragma once

#include "core/trace/readers/json/json_values.h"

namespace jobcast {

// A Batsim workload. A job's runtime is in its profile, so jobs wait for the rest of the document.
class BatsimWorkload {
 public:
  explicit BatsimWorkload(Collector& log) : log_(log), ledger_(log.ledger()) {}

  static bool IsJob(JsonObject object) {
    return Exists(object["subtime"]) && Exists(object["profile"]);
  }

  void AddJob(JsonObject job);
  // Reads the jobs so far, with the object that held them.
  void End(JsonObject workload);
  void Finish();

 private:
  Collector& log_;
  Ledger& ledger_;
  JsonTexts texts_;
  simdjson::dom::parser extra_parser_;
  HeldRows jobs_;  // With the name of its profile for each runtime.
};

}  // namespace jobcast
