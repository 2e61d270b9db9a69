#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "core/trace/collect/ledger.h"

namespace jobcast {

struct JsonRecord {
  std::string_view text;   // Of an object.
  std::string_view name;   // Its key, if it is a member of an object of jobs.
  bool held_jobs = false;  // Whether it is the rest of a top object, whose jobs came before.
};

// Whether `line` opens a JSON object, or an array of them.
bool OpensJson(std::string_view line);

// Cuts JSON of any size into objects, and moves the ledger to each. They are the objects at the
// top, in an array at the top, or in a top object's "jobs", "Jobs" or "RECORDS". It does not
// validate.
void ForEachJsonRecord(TextStream& text, Ledger& ledger,
                       const std::function<void(const JsonRecord&)>& visit);

}  // namespace jobcast
