// New orders for what a model holds unordered: users' active periods, a campaign's bursts, and a
// burst's jobs.
#pragma once

#include <cstdint>
#include <vector>

#include "core/models/families/users/tables.h"
#include "core/stats/split_mix.h"

namespace jobcast::users {

struct Opening {
  uint32_t second = 0;  // Of the round, by the local clock.
  uint32_t campaign = 0;
  uint32_t copy = 0;

  auto operator<=>(const Opening&) const = default;
};

// One round, by time. Each copy of a user has all of that user's active periods and absences in a
// new order, from a new starting point, and what passes the round's end comes at its start. Of a
// fraction of a copy, each active period comes with that probability.
std::vector<Opening> OrderRound(const Tables& tables, double user_factor, uint64_t seed,
                                uint64_t round);

// Each of a campaign's bursts once, in as many runs of each kind as the log had. Its array, if it
// has one, comes first in the first pass and in no other.
void OrderBursts(const Tables& tables, const Campaign& campaign, bool first_pass, SplitMix random,
                 std::vector<uint32_t>& bursts);

// The bins of runtime of a burst's jobs.
void OrderJobs(const Tables& tables, const Burst& burst, SplitMix random,
               std::vector<uint32_t>& bins);

}  // namespace jobcast::users
