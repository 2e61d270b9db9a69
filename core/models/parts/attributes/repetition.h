#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/models/parts/attributes/census.h"

namespace jobcast::attributes {

// The chances that a job keeps the last job's whole combination, and at least its resources.
struct Repetition {
  double all = 0;
  double resources = 0;
};

// For each group and transition, the chances at which jobs repeat the job before them as often as
// in the log. A fresh draw may repeat it too: if that happens with probability p, and the log's
// share of repeats is s, the chance is (s - p) / (1 - p). Thin evidence leans on the whole site's.
std::vector<std::array<Repetition, kTransitions>> EstimateRepetition(
    std::span<const GroupCount> groups);

}  // namespace jobcast::attributes
