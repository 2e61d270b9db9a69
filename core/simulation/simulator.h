// Runs a whole workload, held in memory, through a Cluster.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/simulation/policy.h"
#include "core/trace/trace.h"

namespace jobcast {

// By hand: below this mean wait, a log's waits are those of a handful of jobs, or its submit times
// are really start times. No fit aims at them, and no scorecard judges them.
inline constexpr double kLeastTellingWaitS = 60;

// What a scheduler plans with if it goes by requests. No job is killed, so a request that is
// unknown or too short counts as the runtime.
uint32_t RequestedEstimateS(uint32_t requested_s, uint32_t runtime_s);
std::vector<uint32_t> RequestedEstimatesS(const Trace& trace);

// The seconds for which each job waits, once it is eligible, on a machine that starts empty.
// Without estimates it plans with the runtimes. The trace may lack any column but its submit times,
// sizes and runtimes. The cost is near n log n however long the queue grows, so an overloaded
// machine runs to its end.
std::vector<int64_t> SimulateWaits(const Trace& jobs, const Resources& capacity,
                                   const Policy& policy,
                                   std::span<const uint32_t> estimates_s = {});

// The waits of a usual site: under EASY, planning with the requests.
std::vector<int64_t> SimulateUsualWaits(const Trace& jobs, const Resources& capacity);

// The most of an amount that the log's jobs held at once, by their recorded starts.
uint64_t PeakUse(const Trace& log, std::vector<uint32_t> Trace::*column, uint32_t Job::*amount);

// The machine on which a log's queueing is measured: its processors, and its peak use of GPUs if
// its jobs wait for those. It simulates a log with GPUs twice to find that out.
Resources MachineOf(const Trace& log);

}  // namespace jobcast
