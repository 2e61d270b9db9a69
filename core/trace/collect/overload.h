#pragma once

#include <string>

#include "core/trace/trace.h"

namespace jobcast {

// The likeliest reason why `trace` holds more work than its machine can do.
std::string WhyOverloaded(const Trace& trace);

}  // namespace jobcast
