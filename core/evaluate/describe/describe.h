#pragma once

#include "core/base/progress.h"
#include "core/base/status.h"
#include "core/trace/trace.h"
#include "jobcast/v1/description.pb.h"

namespace jobcast {

// Characterises a log of at least one job, after Guazzone's section 2.2. Every number in the result
// is finite, and every text printable. The same log gives the same result; only cancelling fails,
// or a stated site that has a fault.
StatusOr<v1::Description> Describe(const Trace& log, const v1::DescribeOptions& options,
                                   Progress& progress);

}  // namespace jobcast
