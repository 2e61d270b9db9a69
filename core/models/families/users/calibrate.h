#pragma once

#include "core/models/families/users/estimate.h"
#include "core/models/family.h"

namespace jobcast::users {

// The users of the log reacted to its scheduler, and the open stream's react to EASY. This corrects
// the model, over streams of one round each, towards the log's jobs in each campaign, its gaps,
// hours and load, and its mean wait under EASY on the site's own machine. No other scheduler or
// machine has a part in it. `logged_bursts` is as in Timing.
Status Calibrate(Fitting& fitting, const ByClockAndOctave<double>& logged_bursts,
                 v1::UsersModel& model);

}  // namespace jobcast::users
