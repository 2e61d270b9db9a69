// Learns a site from a log's recorded starts. docs/site-fit.md has the method and its errors.
#pragma once

#include <cstdint>

#include "core/base/progress.h"
#include "core/base/status.h"
#include "core/site/site.h"
#include "core/trace/trace.h"
#include "jobcast/v1/log.pb.h"
#include "jobcast/v1/site.pb.h"

namespace jobcast {

struct FittedSite {
  site::Site site;  // With the evidence for each rule.
  v1::SiteFit report;
};

// How to read a log from which a site is learnt. Refuses a stated site that has a fault.
StatusOr<v1::ReadOptions> ReadOptionsToFit(const v1::SiteFile& stated, v1::ReadOptions read);
// Refuses a log whose starts could show nothing.
Status CheckRecordsStarts(const Trace& log);

// The same log gives the same result, on any number of cores. A fit that would simulate more than
// `most_jobs`, as Limits::simulated_jobs counts them, is refused before it begins.
StatusOr<FittedSite> FitSite(const Trace& log, const v1::SiteFitOptions& options,
                             uint64_t most_jobs, Progress& progress);

}  // namespace jobcast
