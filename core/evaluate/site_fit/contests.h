// The evidence for the order of a queue: two waiting jobs both had room, and one of them got it.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "core/evaluate/site_fit/schedule.h"
#include "core/site/site.h"

namespace jobcast::site_fit {

// How many of a user's waiting jobs may gain age, as Maui's MAXIJOB and Slurm's MaxJobsAccrue set.
inline constexpr std::array<int64_t, 5> kAgingJobs = {site::kNone, 1, 2, 5, 16};
inline constexpr size_t kFairShares = 6;

// Slurm's default of a week for a job's full age and for the half-life of usage. A log of hours
// is of a test cluster, and gets half of its span.
int64_t UsualPeriodS(const Schedule& schedule);
// The ways of working out a fair share that are tried, as the keys of a site's priority.
site::Priority FairShareRules(const Schedule& schedule, size_t way);

// A job at the moment of a contest.
struct Contender {
  uint32_t run = 0;
  float size_factor = 0;  // On Slurm's scale.
  std::array<float, kAgingJobs.size()> ages_s = {};
  std::array<float, kFairShares> fair_shares = {};
};

struct Contest {
  Contender winner;
  Contender loser;
  double weight = 1;  // Less where two users met often, since those contests are much alike.
};

// A sample of at most some tens of thousands, the same for the same schedule.
std::vector<Contest> ContestsIn(const Schedule& schedule, const site::Site& site, int64_t lead_s);

}  // namespace jobcast::site_fit
