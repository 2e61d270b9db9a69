#pragma once

// The simulations that a scorecard runs on each workload.

#include <cstddef>
#include <string>
#include <vector>

#include "core/simulation/policy.h"

namespace jobcast {

struct Trace;

struct Trial {
  std::string name;   // Begins the names of its lines.
  std::string title;  // As in "under EASY".
  const Policy* policy = nullptr;
  // A what-if plans with the requests, and no fit aims at it. The others plan with exact runtimes.
  bool what_if = false;
  double machine = 1;  // Times the log's processors and GPUs, rounded down.
};

// Those of BasicPolicies(), and then the what-ifs.
const std::vector<Trial>& Trials();

// On a long queue a slow policy takes 40 µs a job, for each seed, and cannot be cancelled
// meanwhile.
inline constexpr size_t kMostJobsOfSlowTrials = 100'000;

// The indexes of those that are worth running on `log` and on its models.
std::vector<size_t> TrialsFor(const Trace& log, bool what_ifs);

}  // namespace jobcast
