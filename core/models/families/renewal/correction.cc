#include "core/models/families/renewal/correction.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>

#include "core/base/range.h"
#include "core/stats/distributions/numerics.h"
#include "jobcast/v1/renewal.pb.h"

namespace jobcast {
namespace {

constexpr double kLeastFactor = 1e-12;
constexpr double kMostFactor = 1e12;

// Stores the least factor at which `mean` reaches the target. The slack lets times that are all at
// their bound reach it too.
void SolveFactor(Correction& correction, const std::function<double()>& mean, double target_s,
                 v1::TimeCorrection& stored) {
  const auto mean_at = [&](double factor) {
    correction.factor = factor;
    return mean();
  };
  stored.set_factor(SolveRising(mean_at, target_s * (1 - 1e-8), kLeastFactor, kMostFactor, 1e-5));
  stored.set_most_s(correction.most_s);
}

std::string RatioText(double model, double log) {
  if (log == 0) return fmt::format("{:.3g} s where the log has 0", model);
  return fmt::format("{:.3g} times the log's", model / log);
}

}  // namespace

OptionSpec FormOption() {
  return {"form",
          "corrected",
          "Whether to correct the paper's form where it strays from the log's means",
          {"corrected", "paper"}};
}

double TargetGapS(const Trace& trace, size_t jobs) {
  const auto all = static_cast<double>(trace.jobs());
  return static_cast<double>(trace.SpanS()) / (all - 1) * all / static_cast<double>(jobs);
}

void CorrectGaps(StreamGaps gaps, const WeightedSample& logged, double target_s,
                 v1::TimeCorrection& stored) {
  // A stream that was active in only a part of the log is stretched over all of it, bound included.
  const double stretch = std::max(target_s / logged.Mean(), 1.0);
  // A few outages would leave the load of a million jobs to chance. Where nearly all gaps are 0,
  // the bound leaves the others room to carry the mean.
  constexpr double kMostMeans = 1000;
  const double sparsity = logged.total_weight() / logged.Positive().total_weight();
  const double steady_s = target_s * std::max(kMostMeans, 2 * sparsity);
  gaps.correction.most_s = std::min({logged.max() * stretch, steady_s, double{kLargestValue}});
  const auto mean = [&] { return gaps.MeanS(); };
  SolveFactor(gaps.correction, mean, target_s, stored);
}

void CorrectRuntimes(StreamJobs jobs, const WeightedSample& logged, v1::TimeCorrection& stored) {
  jobs.correction.most_s = logged.max();
  const auto mean = [&] { return jobs.ExactMeans().runtime_s; };
  SolveFactor(jobs.correction, mean, logged.Mean(), stored);
}

void ReportMeans(const LongRun& paper, const LongRun& fitted, Fitting& fitting) {
  constexpr double kUsableError = 0.25;
  const Trace& trace = fitting.trace;
  const auto jobs = static_cast<double>(trace.jobs());
  const double gap_s = TargetGapS(trace, trace.jobs());
  double runtime_s = 0;
  for (const uint32_t job_s : trace.runtime_s) runtime_s += job_s / jobs;
  const auto misses = [](double model, double log) {
    return std::abs(model - log) > kUsableError * log;
  };

  const std::string means =
      fmt::format("The paper's form gives a mean gap of {} and a mean runtime of {}",
                  RatioText(paper.mean_gap_s, gap_s), RatioText(paper.mean_runtime_s, runtime_s));
  if (WantsCorrection(fitting.options)) {
    fitting.notes.push_back(means + "; both are corrected to the log's (form=paper keeps them).");
  } else if (misses(paper.mean_gap_s, gap_s) || misses(paper.mean_runtime_s, runtime_s)) {
    fitting.warnings.push_back(means + "; form=corrected gives the log's.");
  } else {
    fitting.notes.push_back(means + ".");
  }

  const double busy_procs = fitted.mean_work_s / fitted.mean_gap_s;
  if (trace.Work() > 0 && misses(busy_procs, trace.Work() / jobs / gap_s)) {
    fitting.warnings.push_back(fmt::format(
        "The model offers a load of {:.3g} and the log {:.3g}: the family does not follow this "
        "log's sizes and runtimes closely. Generate with `load` to set it.",
        busy_procs / trace.procs, trace.Load()));
  }
}

Status CheckCorrection(const v1::TimeCorrection& stored) {
  const Correction correction = CorrectionOf(stored);
  RETURN_IF_ERROR(CheckRange("correction.factor", correction.factor, kLeastFactor, kMostFactor));
  return CheckRange("correction.most_s", correction.most_s, 0, kLargestValue);
}

Correction CorrectionOf(const v1::TimeCorrection& stored) {
  if (stored.factor() == 0 && stored.most_s() == 0) return {};
  return {stored.factor(), stored.most_s()};
}

Status CheckMeanGaps(const std::vector<RenewalStream>& streams) {
  for (const RenewalStream& stream : streams) {
    RETURN_IF_ERROR(CheckRange("the mean gap", stream.gaps.MeanS(), 1e-9, 2.0 * kLargestValue));
  }
  return OkStatus();
}

}  // namespace jobcast
