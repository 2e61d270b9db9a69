// A cluster of identical processors that runs rigid jobs, first come first served or with
// backfilling.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace jobcast {

enum class Scheduler : uint8_t {
  // Jobs start strictly in the order of submission.
  kFcfs,
  // The first waiting job holds a reservation. Later ones start, in order, if by their estimates
  // they
  // end before it or use only processors that it leaves over.
  kEasy,
};

// Jobs as columns of equal length, sorted by submit time. Fewer than 2^32 of them.
struct SimulatedJobs {
  std::span<const int64_t> submit_s;
  // A job larger than the machine takes the whole machine.
  std::span<const uint32_t> size;
  // A job runs for at least one second.
  std::span<const uint32_t> runtime_s;
  // What EASY plans with; empty for the exact runtimes. No job is killed: whenever one outlives its
  // estimate, the estimate doubles, growing by at least a minute.
  std::span<const uint32_t> estimate_s = {};

  uint32_t SizeOn(size_t job, uint32_t procs) const { return std::clamp(size[job], 1U, procs); }
  uint32_t RuntimeOf(size_t job) const { return std::max(runtime_s[job], 1U); }
  uint32_t EstimateOf(size_t job) const {
    return estimate_s.empty() ? RuntimeOf(job) : std::max(estimate_s[job], 1U);
  }
};

// The seconds for which each job waits on a machine of `procs` (at least 1) processors that starts
// empty.
//
// At one instant, jobs end, then jobs arrive, then the scheduler decides. The reservation counts
// running jobs in the order of their expected ends, the earlier submission first among equals,
// until it has enough. The cost is near n log n however long the queue grows, so an overloaded
// machine is simulated to its end.
std::vector<int64_t> SimulateWaits(const SimulatedJobs& jobs, uint32_t procs, Scheduler scheduler);

}  // namespace jobcast
