// Runs a whole workload, held in memory, through a Cluster.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/simulation/policy.h"

namespace jobcast {

struct Trace;

// The fields of SimulatedJob as columns of equal length, sorted by submit time.
struct SimulatedJobs {
  std::span<const int64_t> submit_s;
  std::span<const uint32_t> size;
  std::span<const uint32_t> runtime_s;
  std::span<const uint32_t> estimate_s = {};  // Empty for the exact runtimes.
  std::span<const uint32_t> user = {};        // Empty if all are one user's.

  SimulatedJob At(size_t job) const {
    return {.size = size[job],
            .runtime_s = runtime_s[job],
            .estimate_s = estimate_s.empty() ? runtime_s[job] : estimate_s[job],
            .user = user.empty() ? 0 : user[job]};
  }
  // As a cluster runs the job.
  uint32_t SizeOn(size_t job, uint32_t procs) const { return std::clamp(size[job], 1U, procs); }
  uint32_t RuntimeOf(size_t job) const { return std::max(runtime_s[job], 1U); }
};

// What a scheduler plans with if it goes by requests. No job is killed, so a request that is
// unknown or too short counts as the runtime.
uint32_t RequestedEstimateS(uint32_t requested_s, uint32_t runtime_s);
std::vector<uint32_t> RequestedEstimatesS(const Trace& trace);

// A view of the trace's columns.
SimulatedJobs JobsOf(const Trace& trace, std::span<const uint32_t> estimate_s = {});

// The seconds for which each job waits on a machine of `procs` processors that starts empty. The
// cost is near n log n however long the queue grows, so an overloaded machine runs to its end.
std::vector<int64_t> SimulateWaits(const SimulatedJobs& jobs, uint32_t procs,
                                   const PolicyKind& policy);

// The waits of a usual site: under EASY, planning with the requests.
std::vector<int64_t> SimulateUsualWaits(const Trace& trace, uint32_t procs);

}  // namespace jobcast
