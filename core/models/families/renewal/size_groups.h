#pragma once

// A log's jobs, cut by size into groups that are each large enough to fit.

#include <cstdint>
#include <span>
#include <vector>

#include "core/models/parts/arrivals/weekly_cycle.h"
#include "core/stats/distributions/weighted_sample.h"
#include "core/trace/trace.h"

namespace jobcast {

struct SizeClass {
  uint32_t least = 1;
  uint32_t most = 1;
};

// Schemes, each of which gives the class that holds a size.
using ClassScheme = SizeClass (*)(uint32_t size);
SizeClass PowerOfTwoClass(uint32_t size);      // 1, 2, 3-4, 5-8, 9-16, ...
SizeClass MultipleOfFiveClass(uint32_t size);  // 1, 2, 3-4, 5-10, 11-15, 16-20, ...
SizeClass SingleClass(uint32_t size);

struct JobsOfSize {
  SizeClass sizes;  // Within the machine.
  Trace jobs;
};

inline constexpr size_t kFewestJobsInGroup = 10;

// The classes that hold jobs, in order. One with under `least_share` of the jobs, or under
// kFewestJobsInGroup, is merged with its smaller neighbour until it has enough (Jann and others).
std::vector<JobsOfSize> GroupBySize(const Trace& trace, ClassScheme scheme, double least_share);

// A shorter log cannot tell a cycle from a trend.
inline constexpr int64_t kShortestSpanWithCycleS = 2 * kDayS;

WeightedSample SampleOf(std::span<const uint32_t> values);
// The gaps between the jobs, in the cycle's virtual seconds.
WeightedSample VirtualGaps(const Trace& jobs, const WeeklyCycle& cycle);

}  // namespace jobcast
