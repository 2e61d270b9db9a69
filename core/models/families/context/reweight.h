#pragma once

// Iterative proportional fitting of a model's tables. Feedback, hidden states and the weekly cycle
// change how often a stream draws from each row, and so its marginals; each step here puts one of
// them back. Expected counts come from the RowCounts and the rows' probabilities, which is less
// noisy than counting what was drawn. A `gain` of 1 takes a whole step.

#include <span>
#include <vector>

#include "core/models/families/context/figures.h"
#include "core/models/families/context/tables.h"
#include "core/models/families/context/walker.h"

namespace jobcast::context {

// Changes the factor on each cell, towards the log's `switches` into it.
void ReweightCells(const Tables& tables, const RowCounts& row_counts,
                   std::span<const double> switches, double gain, std::span<double> factors);

// Changes the weights of gaps, towards the log's shares and the `wanted` ones in each context.
// The part of the step that would change the pace is left out: the pace is set by the load.
void ReweightGaps(const Tables& tables, const RowCounts& row_counts, std::span<const float> wanted,
                  double gain, v1::ContextModel& model);

// Changes the weights of pauses, towards the log's `pauses` in each range.
void ReweightPauses(const Tables& tables, const RowCounts& row_counts,
                    std::span<const double> pauses, double gain, v1::ContextModel& model);

// Changes the paces of the hours, towards their rates.
void ReweightHours(const WeekCounts& made, double gain, v1::ContextModel& model);

}  // namespace jobcast::context
