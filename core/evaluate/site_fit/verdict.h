// How far to trust a fitted site: its test on later jobs, as its file keeps it and answers say it.
#pragma once

#include <string>

#include "core/evaluate/site_fit/schedule.h"
#include "core/site/site.h"
#include "jobcast/v1/site.pb.h"

namespace jobcast::site_fit {

// Whether the early part of a schedule, and the rest, have enough jobs.
bool CanTestOnLaterJobs(const Schedule& whole, const Schedule& early);

// Warns if the fit failed its test on the later jobs, or had none.
void WarnOfTests(v1::SiteFit& report);

// What a site file keeps of a whole report.
site::Fit FitOf(const v1::SiteFit& report, size_t jobs);

// On the later jobs, the fit did worse than plain EASY.
bool FailedItsTest(const site::Fit& fit);

// In sentences. Empty for a site that was not fitted.
std::string HeldOutText(const site::Fit& fit);

}  // namespace jobcast::site_fit
