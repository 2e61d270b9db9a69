// Waiting that no rule explains, such as for holds and dependencies that a log does not record. A
// site that left it out would promise that more nodes end it.
#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "core/evaluate/site_fit/schedule.h"
#include "core/site/site.h"

namespace jobcast::site_fit {

// By run: seconds in which it may have been held.
using HeldTimes = std::map<uint32_t, double>;

// On a full machine a hold shows only when a later job, no smaller and no shorter, goes first. So
// this is each run's time up to the last such start, where that is more than `unexplained_s`.
HeldTimes PassedOverS(const Schedule& schedule, HeldTimes unexplained_s);

// For the classes of jobs with the most such time: the share that had any, and its mean length.
// If `by_user`, a user's part of a class may have a delay of its own. `simulated_s` may give the
// waits of the schedule's last jobs without any delay, with -1 for none. A class then gets no more
// than those fall short of the recorded ones.
std::vector<site::Delay> FindDelays(const Schedule& schedule, const site::Site& site,
                                    const HeldTimes& held_s, bool by_user,
                                    const std::vector<int64_t>& simulated_s = {});

}  // namespace jobcast::site_fit
