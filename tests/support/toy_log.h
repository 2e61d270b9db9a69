#pragma once

#include <cstddef>
#include <cstdint>

#include "core/trace/trace.h"

namespace jobcast {

// A made-up log of a 64-processor machine in Stockholm at a load near 0.6, with a daily cycle, 20
// users who repeat their jobs, and round requests. It comes from none of the families.
Trace ToyLog(size_t jobs, uint64_t seed = 1);

}  // namespace jobcast
