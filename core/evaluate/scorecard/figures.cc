#include "core/evaluate/scorecard/figures.h"

#include <cmath>

#include "core/stats/descriptive/sample.h"

namespace jobcast {
namespace {

constexpr char kDistributions[] = "Distributions";
constexpr char kCorrelations[] = "Correlations";
constexpr char kArrivals[] = "Load and arrivals";
constexpr double kServiceTolerance = 0.2;

Figure Ks(const char* name, const char* title, std::vector<uint32_t> Profile::*sample) {
  return {name,
          title,
          kDistributions,
          /*main=*/true,
          /*tolerance=*/0.02,
          /*noise=*/1.92,
          [sample](const Profile& model, const Profile& log) {
            return KsDistance(model.*sample, log.*sample);
          }};
}

Figure Correlation(const char* name, const char* title, bool main,
                   Profile::Correlations Profile::*scale, double Profile::Correlations::*which) {
  return {.name = name,
          .title = title,
          .group = kCorrelations,
          .main = main,
          .tolerance = 0.05,
          .noise = 2.77,
          .value = [=](const Profile& profile) { return (profile.*scale).*which; }};
}

Figure Relative(const char* name, const char* title, bool main, double tolerance,
                double Profile::*value) {
  return {.name = name,
          .title = title,
          .group = kArrivals,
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

void AddService(const std::string& prefix, const std::string& group,
                std::optional<ServiceMetrics> Profile::*service, std::vector<Figure>& figures) {
  const auto add = [&](const NamedServiceMetric& metric) {
    const bool main =
        service == &Profile::easy && (metric.value == &ServiceMetrics::wait_s ||
                                      metric.value == &ServiceMetrics::bounded_slowdown);
    figures.push_back(
        {.name = prefix + std::string(metric.name),
         .title = std::string(metric.title),
         .group = group,
         .main = main,
         .tolerance = kServiceTolerance,
         .value = [=](const Profile& profile) { return (*(profile.*service)).*metric.value; },
         .relative = true,
         .service = service});
  };
  add({"bounded_slowdown", "bounded slowdown", &ServiceMetrics::bounded_slowdown});
  for (const NamedServiceMetric& metric : kGaevoyMetrics) add(metric);
  figures.push_back({.name = prefix + "dev",
                     .title = "Dev of the 11 above",
                     .group = group,
                     .tolerance = kServiceTolerance,
                     .distance =
                         [service](const Profile& model, const Profile& log) {
                           return Dev(*(model.*service), *(log.*service));
                         },
                     .service = service});
}

std::vector<Figure> MakeFigures() {
  using Of = Profile::Correlations;
  constexpr auto kLogarithmic = &Profile::logarithmic;
  std::vector<Figure> figures = {
      Ks("ks_size", "size KS", &Profile::sizes),
      Ks("ks_runtime", "runtime KS", &Profile::runtimes_s),
      Ks("ks_gap", "gap KS", &Profile::gaps_s),
      Correlation("size_runtime", "size with runtime", true, kLogarithmic, &Of::size_runtime),
      Correlation("lag1_size", "size lag 1", true, kLogarithmic, &Of::lag1_size),
      Correlation("lag1_runtime", "runtime lag 1", true, kLogarithmic, &Of::lag1_runtime),
      Correlation("lag1_gap", "gap lag 1", false, kLogarithmic, &Of::lag1_gap),
      Correlation("raw_size_runtime", "size with runtime, raw", false, &Profile::raw,
                  &Of::size_runtime),
      Correlation("raw_lag1_size", "size lag 1, raw", false, &Profile::raw, &Of::lag1_size),
      Correlation("raw_lag1_runtime", "runtime lag 1, raw", false, &Profile::raw,
                  &Of::lag1_runtime),
      Relative("work_per_job_s", "work per job", false, 0.05, &Profile::work_per_job),
      Relative("load", "load", true, 0.03, &Profile::load),
      {"daily_cycle", "daily cycle", kArrivals, /*main=*/true, /*tolerance=*/0.05, /*noise=*/3.4,
       DailyCycleDistance},
      Relative("burstiness", "burstiness", true, 0.25, &Profile::burstiness),
  };
  AddService("easy_", "Simulated under EASY", &Profile::easy, figures);
  AddService("fcfs_", "Simulated under FCFS", &Profile::fcfs, figures);
  return figures;
}

}  // namespace

const std::vector<Figure>& Figures() {
  static const std::vector<Figure> figures = MakeFigures();
  return figures;
}

}  // namespace jobcast
