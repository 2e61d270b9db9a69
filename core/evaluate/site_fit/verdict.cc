#include "core/evaluate/site_fit/verdict.h"

#include <cmath>

#include "core/base/text.h"

namespace jobcast::site_fit {
namespace {

// As errors are printed, so that no warning contradicts the figures beside it.
double RoundedError(const v1::WaitScore& score) { return std::round(100 * score.error()) / 100; }

site::Fit TestIn(const v1::SiteFit& report) {
  return {.later_jobs = static_cast<int64_t>(report.later().jobs()),
          .later_error = RoundedError(report.later().site()),
          .later_easy_error = RoundedError(report.later().easy())};
}

}  // namespace

bool CanTestOnLaterJobs(const Schedule& whole, const Schedule& early) {
  constexpr size_t kLeastJobs = 300;
  return early.runs.size() >= kLeastJobs * 2 / 3 &&
         whole.runs.size() - early.runs.size() >= kLeastJobs / 3 && early.until_s > 0;
}

void WarnOfTests(v1::SiteFit& report) {
  if (FailedItsTest(TestIn(report))) {
    report.add_warnings(
        "on the later jobs the fit did worse than plain EASY, so do not trust it beyond this log");
  }
  if (!report.has_later())
    report.add_warnings("the log is too short to test the fit on later jobs");
}

site::Fit FitOf(const v1::SiteFit& report, size_t jobs) {
  site::Fit fit = TestIn(report);
  fit.jobs = static_cast<int64_t>(jobs);
  fit.warnings.assign(report.warnings().begin(), report.warnings().end());
  fit.evidence = fmt::format(
      "On this log, to which the site is tuned, the error of the mean waits is {:.2f}, and {:.2f} "
      "under plain EASY. Its rules leave {} of the recorded waiting unexplained.",
      report.own().site().error(), report.own().easy().error(),
      FormatPercent(report.unexplained_share()));
  return fit;
}

bool FailedItsTest(const site::Fit& fit) {
  return fit.later_jobs > 0 && fit.later_error > fit.later_easy_error;
}

std::string HeldOutText(const site::Fit& fit) {
  if (fit.jobs == 0) return "";
  std::string text = "The site is tuned to the log that it was learnt from.";
  if (fit.later_jobs > 0) {
    text += fmt::format(
        " On that log's last third, a fit that had not seen it had an error of {:.2f}, and {:.2f} "
        "under plain EASY.",
        fit.later_error, fit.later_easy_error);
  }
  return text;
}

}  // namespace jobcast::site_fit
