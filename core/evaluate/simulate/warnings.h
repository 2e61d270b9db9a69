#pragma once

#include <span>

#include "core/evaluate/simulate/run.h"

namespace jobcast {

// Adds what a reader of the answer's rows should not overlook. `workloads` are those of `workload`
// at each demand, and `outcomes` go by scenario, then seed.
void AddWarnings(const Workload& workload, std::span<const Workload> workloads,
                 std::span<const Scenario> scenarios, std::span<const RunOutcome> outcomes,
                 v1::Simulation& answer);

}  // namespace jobcast
