// The runtimes of lublin_jobs.h.

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/range.h"
#include "core/models/families/lublin/log_gamma.h"
#include "core/models/families/lublin/lublin_jobs.h"
#include "core/models/families/renewal/correction.h"
#include "core/models/families/renewal/size_groups.h"
#include "core/stats/distributions/goodness_of_fit.h"
#include "core/stats/distributions/hyper_gamma.h"
#include "core/stats/distributions/numerics.h"
#include "core/stats/portable_math.h"
#include "jobcast/v1/lublin.pb.h"

namespace jobcast {
namespace {

// The values of h. A runtime is rounded down, so a job stands for the middle of its second; that
// also keeps h above 0.
WeightedSample Logarithms(const Trace& jobs, bool total_work) {
  std::vector<double> values;
  for (size_t job = 0; job < jobs.jobs(); ++job) {
    if (jobs.runtime_s[job] == 0) continue;
    values.push_back((jobs.runtime_s[job] + 0.5) * (total_work ? jobs.size[job] : 1));
  }
  return WeightedSample::Of(values).Transformed(portable::Log);
}

// The likeliest probability of the first gamma. The log-likelihood is concave in it.
double FirstShare(const WeightedSample& logs, const Gamma& first, const Gamma& second) {
  const WeightedSample odds = logs.Transformed([&](double h) {
    return portable::Exp(std::clamp(first.LogDensity(h) - second.LogDensity(h), -50.0, 50.0));
  });
  const auto descent = [&](double share) {
    double sum = 0;
    for (const auto& [ratio, weight] : odds.points()) {
      sum += weight * (1 - ratio) / (share * ratio + 1 - share);
    }
    return sum;
  };
  return SolveRising(descent, 0, 1e-9, 1 - 1e-9, 1e-6);
}

// Least squares of each group's share on its mean size, weighted by its jobs.
void FitLine(const Trace& jobs, v1::LublinRuntimes& runtimes) {
  struct Point {
    double size;
    double share;
    double weight;
  };
  std::vector<Point> points;
  Point mean{};
  for (const JobsOfSize& group : GroupBySize(jobs, PowerOfTwoClass, /*least_share=*/0.05)) {
    const WeightedSample logs = Logarithms(group.jobs, runtimes.total_work());
    if (logs.empty()) continue;
    const Point& point = points.emplace_back(
        Point{SampleOf(group.jobs.size).Mean(),
              FirstShare(logs, GammaOf(runtimes.first()), GammaOf(runtimes.second())),
              logs.total_weight()});
    mean.weight += point.weight;
    mean.size += (point.size - mean.size) * (point.weight / mean.weight);
    mean.share += (point.share - mean.share) * (point.weight / mean.weight);
  }
  double covariance = 0;
  double variance = 0;
  for (const auto& [size, share, weight] : points) {
    covariance += weight * (size - mean.size) * (share - mean.share);
    variance += weight * (size - mean.size) * (size - mean.size);
  }
  runtimes.set_pa(variance > 0 ? covariance / variance : 0);
  runtimes.set_pb(mean.share - runtimes.pa() * mean.size);
}

}  // namespace

Status CheckRuntimes(const v1::LublinRuntimes& runtimes) {
  RETURN_IF_ERROR(CheckGamma("first", runtimes.first()));
  RETURN_IF_ERROR(CheckGamma("second", runtimes.second()));
  RETURN_IF_ERROR(CheckRange("pa", runtimes.pa(), -1e3, 1e3));
  RETURN_IF_ERROR(CheckRange("pb", runtimes.pb(), -1e13, 1e13));
  RETURN_IF_ERROR(CheckRange("cap", runtimes.cap(), kLeastCap, kMostCap));
  RETURN_IF_ERROR(CheckRange("zero_share", runtimes.zero_share(), 0, 1));
  return CheckCorrection(runtimes.correction());
}

StreamJobs TabulateJobs(std::vector<SizeRange> sizes, const v1::LublinRuntimes& runtimes) {
  const Gamma first = GammaOf(runtimes.first());
  const Gamma second = GammaOf(runtimes.second());
  // Above the cap the branch is drawn again too, which favours the one with more below it.
  const double first_kept = first.Cdf(runtimes.cap());
  const double second_kept = second.Cdf(runtimes.cap());
  for (SizeRange& range : sizes) {
    const double share = std::clamp(runtimes.pa() * range.MeanSize() + runtimes.pb(), 0.0, 1.0);
    const double kept = share * first_kept + (1 - share) * second_kept;
    range.first_share = kept > 0 ? share * first_kept / kept : share;
  }
  return {.sizes = std::move(sizes),
          .service = {LogGammaTable(first, runtimes.cap(), runtimes.zero_share()),
                      LogGammaTable(second, runtimes.cap(), runtimes.zero_share())},
          .service_size = runtimes.total_work() ? std::optional(1.0) : std::nullopt,
          .correction = CorrectionOf(runtimes.correction()),
          .rounding = 0};
}

bool FitRuntimes(const Trace& jobs, v1::LublinRuntimes& runtimes) {
  WeightedSample logs = Logarithms(jobs, runtimes.total_work());
  runtimes.set_zero_share(1 - logs.total_weight() / static_cast<double>(jobs.jobs()));
  if (logs.empty()) logs = WeightedSample({{1, 1}});  // Every runtime is 0: h is never used.
  const MixtureFit fit = FitMixture(logs, HyperGamma::Shapes::kFree, 2);
  Store(fit.mixture.branches().front().gamma, *runtimes.mutable_first());
  Store(fit.mixture.branches().back().gamma, *runtimes.mutable_second());
  runtimes.set_cap(logs.max());
  runtimes.set_ks(KolmogorovSmirnov(fit.mixture, logs));
  FitLine(jobs, runtimes);
  return fit.fell_back;
}

void CorrectLublinRuntimes(const Trace& jobs, const std::vector<SizeRange>& sizes,
                           v1::LublinRuntimes& runtimes) {
  const WeightedSample logged = SampleOf(jobs.runtime_s);
  const auto mean_at = [&](double cap) {
    runtimes.set_cap(cap);
    StreamJobs stream = TabulateJobs(sizes, runtimes);
    stream.correction.most_s = logged.max();
    return stream.ExactMeans().runtime_s;
  };
  if (logged.max() > 0) {
    const WeightedSample logs = Logarithms(jobs, runtimes.total_work());
    runtimes.set_cap(LoweredCap(mean_at, logged.Mean(), logs));
  }
  StreamJobs stream = TabulateJobs(sizes, runtimes);
  CorrectRuntimes(std::move(stream), logged, *runtimes.mutable_correction());
}

}  // namespace jobcast
