// The family users, which models each of a log's users as a person who reacts to the scheduler. It
// follows the user-level resampling with feedback of Zakay and Feitelson (2014), but draws the
// times from fitted hazards and does not replay them.
//
// A fit cuts each user's jobs into bursts, campaigns and active periods (history.h), estimates when
// the next burst comes (hazards.h), and calibrates the whole (calibrate.h). A stream puts the
// active periods in a new order (order.h), and lets the users work through them (site_users.h)
// against a simulator or a built-in cluster (open_stream.h). docs/families/users.md defines the
// terms.
#pragma once

#include "core/models/family.h"

namespace jobcast {

// Users who come and go, work in sessions and bursts, and react to their jobs' finishes.
// docs/families/users.md describes it.
Family UsersFamily();

}  // namespace jobcast
