#pragma once

// The Standard Workload Format 2.2, and the Grid Workloads Format, whose first 16 columns are the
// same but may hold text identifiers.

#include "core/trace/readers/formats.h"

namespace jobcast {

bool IsSwf(std::string_view head, const ReaderOptions& options);
void ReadSwf(TextStream& text, Collector& log);

}  // namespace jobcast
