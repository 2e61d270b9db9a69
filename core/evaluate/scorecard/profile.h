#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "core/evaluate/habits/habits.h"
#include "core/evaluate/habits/reaction.h"
#include "core/evaluate/scorecard/attribute_profile.h"
#include "core/simulation/service_metrics.h"
#include "core/trace/trace.h"

namespace jobcast {

// All that a scorecard needs to know of one workload.
struct Profile {
  // Pearson's, and 0 where a quantity never varies.
  struct Correlations {
    double size_runtime = 0;
    double lag1_size = 0;
    double lag1_runtime = 0;
    double lag1_gap = 0;
  };

  size_t sampled_jobs = 0;
  std::vector<uint32_t> sizes;  // These three are sorted.
  std::vector<uint32_t> runtimes_s;
  std::vector<uint32_t> gaps_s;
  Correlations raw;                      // As in Song's Tables 5 and 6.
  Correlations logarithmic;              // Of ln size, ln(1 + runtime) and ln(1 + gap).
  std::array<double, 24> hour_shares{};  // Of the submissions, by local time.

  // Of all jobs, sampled or not.
  double work_per_job = 0;
  double load = 0;
  double burstiness = 0;  // The coefficient of variation of the submissions per hour.
  AttributeProfile attributes;
  Habits habits;
  // It takes the waits of EASY's what-if, so it needs that trial.
  std::optional<Reaction> reaction;

  // For each of Trials(), with zeros for one that was not run.
  std::vector<ServiceMetrics> services;
};

struct ProfileOptions {
  Resources machine = {1};
  std::vector<size_t> trials;  // Which of Trials() to run.
  bool requests = true;        // If not, the what-ifs too plan with exact runtimes.
  // Beyond this many jobs, one is drawn from each of as many equal stretches.
  size_t most_sampled_jobs = std::numeric_limits<size_t>::max();
  bool attributes = true;
  bool users = false;
};

// `trace` has at least one job.
Profile ProfileOf(const Trace& trace, const ProfileOptions& options);

}  // namespace jobcast
