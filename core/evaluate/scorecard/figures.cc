#include "core/evaluate/scorecard/figures.h"

#include <cmath>

#include "core/evaluate/scorecard/attribute_figures.h"
#include "core/evaluate/scorecard/trials.h"
#include "core/evaluate/scorecard/user_figures.h"
#include "core/stats/descriptive/sample.h"

namespace jobcast {
namespace {

constexpr char kDistributions[] = "Distributions";
constexpr char kCorrelations[] = "Correlations";
constexpr char kArrivals[] = "Load and arrivals";

Figure Ks(const char* name, const char* title, Target target,
          std::vector<uint32_t> Profile::*sample) {
  return {name,
          title,
          kDistributions,
          target,
          /*main=*/true,
          /*tolerance=*/0.02,
          /*noise=*/1.92,
          [sample](const Profile& model, const Profile& log) {
            return KsDistance(model.*sample, log.*sample);
          }};
}

Figure Correlation(const char* name, const char* title, Target target, bool main,
                   Profile::Correlations Profile::*scale, double Profile::Correlations::*which) {
  return {.name = name,
          .title = title,
          .group = kCorrelations,
          .target = target,
          .main = main,
          .tolerance = 0.05,
          .noise = 2.77,
          .value = [=](const Profile& profile) { return (profile.*scale).*which; }};
}

Figure Relative(const char* name, const char* title, Target target, bool main, double tolerance,
                double Profile::*value) {
  return {.name = name,
          .title = title,
          .group = kArrivals,
          .target = target,
          .main = main,
          .tolerance = tolerance,
          .value = value,
          .relative = true};
}

// The share of the submissions that would have to move to another hour.
double DailyCycleDistance(const Profile& model, const Profile& log) {
  double sum = 0;
  for (size_t hour = 0; hour < log.hour_shares.size(); ++hour) {
    sum += std::abs(model.hour_shares[hour] - log.hour_shares[hour]);
  }
  return sum / 2;
}

// The first three service metrics hardly depend on the queue.
Target TargetOf(const NamedServiceMetric& metric, Target waits) {
  if (metric.value == &ServiceMetrics::runtime_s || metric.value == &ServiceMetrics::running_jobs) {
    return Target::kRuntimes;
  }
  return metric.value == &ServiceMetrics::busy_procs ? Target::kWork : waits;
}

void AddService(size_t service, std::vector<Figure>& figures) {
  const Trial& trial = Trials()[service];
  const bool easy = trial.policy == &EasyPolicy();
  const Target waits = easy ? Target::kEasyWaits : Target::kAllWaits;
  const std::string prefix = trial.name + "_";
  const std::string group = "Simulated under " + trial.title;
  const auto add = [&](const NamedServiceMetric& metric) {
    const bool main = easy && (metric.value == &ServiceMetrics::wait_s ||
                               metric.value == &ServiceMetrics::bounded_slowdown);
    figures.push_back(
        {.name = prefix + std::string(metric.name),
         .title = std::string(metric.title),
         .group = group,
         .target = TargetOf(metric, waits),
         .main = main,
         .tolerance = kServiceTolerance,
         .value = [=](const Profile& profile) { return profile.services[service].*metric.value; },
         .relative = true,
         .service = service});
  };
  add({"bounded_slowdown", "bounded slowdown", &ServiceMetrics::bounded_slowdown});
  for (const NamedServiceMetric& metric : kGaevoyMetrics) add(metric);
  figures.push_back({.name = prefix + "dev",
                     .title = "Dev of the 11 above",
                     .group = group,
                     .target = waits,
                     .tolerance = kServiceTolerance,
                     .distance =
                         [service](const Profile& model, const Profile& log) {
                           return Dev(model.services[service], log.services[service]);
                         },
                     .service = service});
}

// Only a family that copies the log aims at these.
Figure WhatIf(size_t service) {
  return {.name = Trials()[service].name + "_wait_s",
          .title = "wait under " + Trials()[service].title,
          .group = "What if, planning with requests",
          .target = Target::kAllWaits,
          .tolerance = kServiceTolerance,
          .value = [service](const Profile& profile) { return profile.services[service].wait_s; },
          .relative = true,
          .service = service};
}

std::vector<Figure> MakeFigures() {
  using enum Target;
  using Of = Profile::Correlations;
  constexpr auto kLogarithmic = &Profile::logarithmic;
  std::vector<Figure> figures = {
      Ks("ks_size", "size KS", kSizes, &Profile::sizes),
      Ks("ks_runtime", "runtime KS", kRuntimes, &Profile::runtimes_s),
      Ks("ks_gap", "gap KS", kGaps, &Profile::gaps_s),
      Correlation("size_runtime", "size with runtime", kSizeWithRuntime, true, kLogarithmic,
                  &Of::size_runtime),
      Correlation("lag1_size", "size lag 1", kAutocorrelation, true, kLogarithmic, &Of::lag1_size),
      Correlation("lag1_runtime", "runtime lag 1", kAutocorrelation, true, kLogarithmic,
                  &Of::lag1_runtime),
      Correlation("lag1_gap", "gap lag 1", kBursts, false, kLogarithmic, &Of::lag1_gap),
      Correlation("raw_size_runtime", "size with runtime, raw", kSizeWithRuntime, false,
                  &Profile::raw, &Of::size_runtime),
      Correlation("raw_lag1_size", "size lag 1, raw", kAutocorrelation, false, &Profile::raw,
                  &Of::lag1_size),
      Correlation("raw_lag1_runtime", "runtime lag 1, raw", kAutocorrelation, false, &Profile::raw,
                  &Of::lag1_runtime),
      Relative("work_per_job_s", "work per job", kWork, false, 0.05, &Profile::work_per_job),
      Relative("load", "load", kWork, true, 0.03, &Profile::load),
      {"daily_cycle", "daily cycle", kArrivals, kDailyCycle, /*main=*/true, /*tolerance=*/0.05,
       /*noise=*/3.4, DailyCycleDistance},
      Relative("burstiness", "burstiness", kBursts, true, 0.25, &Profile::burstiness),
  };
  for (size_t service = 0; service < BasicPolicies().size(); ++service)
    AddService(service, figures);
  for (size_t service = BasicPolicies().size(); service < Trials().size(); ++service) {
    figures.push_back(WhatIf(service));
  }
  AddAttributeFigures(figures);
  AddUserFigures(figures);
  return figures;
}

}  // namespace

v1::Verdict VerdictOf(const v1::ScoreLine& line) {
  const double error = std::abs(line.error());
  if (error <= line.tolerance()) return v1::VERDICT_GOOD;
  const double fair = std::max(2 * line.tolerance(), std::abs(line.halves_error()));
  return error <= fair ? v1::VERDICT_FAIR : v1::VERDICT_POOR;
}

const std::vector<Figure>& Figures() {
  static const std::vector<Figure> figures = MakeFigures();
  return figures;
}

}  // namespace jobcast
