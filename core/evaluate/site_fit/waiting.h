// Who waited in a log and why, and what would have helped.
#pragma once

#include "core/base/progress.h"
#include "core/base/status.h"
#include "core/site/site.h"
#include "core/trace/trace.h"
#include "jobcast/v1/description.pb.h"

namespace jobcast {

// The log records waits. `shown_users` stand in for its users' names, and no other name of a user
// or an account is in the result.
StatusOr<v1::Description::Waiting> DescribeWaiting(const Trace& log, const site::Names& shown_users,
                                                   const v1::DescribeOptions& options,
                                                   Progress& progress);

}  // namespace jobcast
