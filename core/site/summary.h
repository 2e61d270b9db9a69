#pragma once

#include "core/site/site.h"
#include "jobcast/v1/site.pb.h"

namespace jobcast::site {

// The site has no Fault.
v1::SiteSummary SummaryOf(Site site);

}  // namespace jobcast::site
