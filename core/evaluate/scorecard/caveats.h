#pragma once

// What a scorecard's errors cannot show: that the fit saw this log, or that a log is misread.

#include <string>

#include "core/models/fitting/target.h"
#include "core/models/model.h"
#include "core/trace/trace.h"
#include "jobcast/v1/scorecard.pb.h"

namespace jobcast {

// What the model's fit aimed at, if its log overlaps this one in time; otherwise nothing.
Targets CalibratedOn(const Model& model, const Trace& log);

// Why this log, or the one that the model was fitted to, gives nothing to judge by; else empty. A
// model that follows a misread log closely would otherwise be graded good.
std::string WhyNotJudged(const Model& model, const Trace& log);

// Takes back every verdict of the card, unless `reason` is empty. Errors and the misfit stay.
void WithholdVerdicts(const std::string& reason, v1::Scorecard& card);
void WithholdVerdicts(const std::string& reason, v1::BriefScorecard& card);

}  // namespace jobcast
