#pragma once

// Reads logs that are held in strings.

#include <string>
#include <utility>
#include <vector>

#include "core/trace/read.h"
#include "jobcast/v1/log.pb.h"
#include "tests/support/testing.h"

namespace jobcast {

struct Reading {
  Status status;
  Trace trace;
  v1::ReadReport report;

  // Each job as "submit wait runtime size requested user queue state", its submit time counted from
  // the first job's, with "-" for what is unknown. Or else the error.
  std::vector<std::string> Jobs() const;
  // Each job as "size x runtime". Or else the error.
  std::string Shapes() const;
  // How many records were skipped or repaired for a reason that holds `words`.
  uint64_t Count(const std::string& words) const;
  bool Notes(const std::string& words) const;
};

inline const Status& StatusOf(const Reading& reading) { return reading.status; }

// `options` is a ReadOptions in protobuf's text format. Files are named log1, log2, and so on.
Reading ReadFiles(const std::vector<std::string>& files, const std::string& options = "",
                  const ReadLimits& limits = {}, size_t chunk_bytes = 1 << 20);

inline Reading Read(const std::string& file, const std::string& options = "") {
  return ReadFiles({file}, options);
}

std::string Replaced(std::string text, const std::string& from, const std::string& to);

}  // namespace jobcast
