#pragma once

#include "core/models/parts/attributes/tables.h"
#include "core/trace/trace.h"

namespace jobcast::attributes {

// A family that smooths the runtimes has other shares of the bands than the log, and so would have
// other shares of the outcomes. These factors bring each state's share of the family's jobs, and
// the share of failures that come within a minute, back to the log's.
StateFactors FitStateFactors(const Trace& log, const FamilyModel& family, const Tables& tables,
                             size_t sampled_jobs);

}  // namespace jobcast::attributes
