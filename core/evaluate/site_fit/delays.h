// Waiting that no rule explains, such as for holds and dependencies that a log does not record. A
// site that left it out would promise that more nodes end it.
#pragma once

#include <vector>

#include "core/evaluate/site_fit/causes.h"

namespace jobcast::site_fit {

// For the classes of jobs with the most such waiting: the share that had any, and its mean length.
// If `by_user`, a user's part of a class may have a delay of its own.
std::vector<site::Delay> FindDelays(const Schedule& schedule, const site::Site& site,
                                    const Causes& causes, bool by_user);

}  // namespace jobcast::site_fit
