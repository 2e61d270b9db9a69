#pragma once

// What a log holds that is not its users' ordinary work. Flurries are the reader's: see survey.h.

#include <cstdint>
#include <vector>

#include "core/trace/trace.h"

namespace jobcast {

struct IdleStretch {
  int64_t start_time = 0;
  int64_t duration_s = 0;
};

// Stretches of 6 hours or more, between the first and the last submission, in which no job ran,
// although jobs run for 80% of those hours in other weeks. A job whose wait is not known starts
// when it is submitted. The longest comes first.
std::vector<IdleStretch> FindOutages(const Trace& trace);

struct RuntimeCap {
  uint32_t runtime_s = 0;
  uint64_t jobs = 0;
};

// Limits at which jobs pile up: multiples of half an hour, and the longest runtime. A pile is the
// jobs within 1% of the limit (30 s to 5 min). It counts if it has 20 jobs, a tenth of those that
// ran so long, and 5 times as many as a range of its width has just below. The largest comes first.
std::vector<RuntimeCap> FindRuntimeCaps(const Trace& trace);

}  // namespace jobcast
