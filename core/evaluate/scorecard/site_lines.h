#pragma once

// A scorecard's lines for a site: the log's jobs and the model's, both simulated on it.

#include "core/base/progress.h"
#include "core/base/status.h"
#include "core/models/model.h"
#include "core/site/site.h"
#include "jobcast/v1/scorecard.pb.h"

namespace jobcast {

StatusOr<site::Site> SiteIn(const v1::ValidateOptions& options);

// `card` has its seeds. The model's jobs begin when the log's do, so they meet the same outages.
Status AddSiteLines(const ModelPtr& model, const Trace& log, const v1::ValidateOptions& options,
                    Progress& progress, v1::Scorecard& card);

}  // namespace jobcast
