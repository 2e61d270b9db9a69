#pragma once

// The waits that a log records, as a yardstick for the simulated ones.

#include <optional>

#include "core/evaluate/simulate/workload.h"
#include "jobcast/v1/simulation.pb.h"

namespace jobcast {

// For a log, measured as a run is. Nothing if no job after the warm-up has a wait.
std::optional<v1::SimulationRow> RecordedRow(const Workload& workload,
                                             const v1::SimulateOptions& options);

// Sets the rest of `recorded`, which has its row and the simulated rows.
void CompareWithRecorded(const Trace& log, v1::RecordedWaits& recorded);

}  // namespace jobcast
