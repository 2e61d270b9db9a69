#pragma once

// What the jobs of a log show about the log as a whole.

#include <cstdint>
#include <vector>

#include "core/trace/trace.h"

namespace jobcast {

// The most processors in use at once among the jobs whose wait is known; at least the largest job.
uint32_t PeakUse(const Trace& trace);

// The jobs of `user` among those at indices [begin, end).
struct Flurry {
  uint32_t user = 0;
  size_t begin = 0;
  size_t end = 0;
  uint64_t jobs = 0;
};

// A flurry is a run of days on each of which one user submits over 5 times what the whole machine
// gets on its median active day, and which holds at least 500 jobs and 5% of the log. In a log
// shorter than a week, hours stand for days. A log of one user has none.
std::vector<Flurry> FindFlurries(const Trace& trace);

}  // namespace jobcast
