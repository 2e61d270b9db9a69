#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "core/trace/collect/ledger.h"

namespace jobcast {

// Whether `line` opens a JSON object, or an array of them.
bool OpensJson(std::string_view line);

// Cuts JSON of any size into the text of its jobs, and moves the ledger to each. They are the
// objects at the top, in an array at the top, or in a top object's "jobs". It does not validate.
void ForEachJsonRecord(TextStream& text, Ledger& ledger,
                       const std::function<void(std::string_view record)>& visit);

}  // namespace jobcast
