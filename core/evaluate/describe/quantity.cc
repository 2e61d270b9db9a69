#include "core/evaluate/describe/quantity.h"

#include <cmath>
#include <vector>

#include "core/stats/classes.h"
#include "core/stats/descriptive/correlation.h"
#include "core/stats/descriptive/sample.h"
#include "core/stats/descriptive/tails.h"
#include "core/stats/descriptive/two_sample.h"
#include "core/stats/distributions/goodness_of_fit.h"

namespace jobcast {
namespace {

using Halves = v1::Description::Halves;
using Quantity = v1::Description::Quantity;
using Sample = std::span<const uint32_t>;

void AddSummary(Sample sorted, Quantity& quantity) {
  quantity.set_count(sorted.size());
  quantity.set_zeros(CountBetween(sorted, 0, 0));
  quantity.set_mean(Mean(sorted));
  quantity.set_deviation(std::sqrt(Variance(sorted)));
  quantity.set_min(sorted.front());
  quantity.set_p10(Quantile(sorted, 0.1));
  quantity.set_p25(Quantile(sorted, 0.25));
  quantity.set_p50(Quantile(sorted, 0.5));
  quantity.set_p75(Quantile(sorted, 0.75));
  quantity.set_p90(Quantile(sorted, 0.9));
  quantity.set_p99(Quantile(sorted, 0.99));
  quantity.set_max(sorted.back());
  for (uint32_t k = 0; k <= ClassOf(sorted.back()); ++k) {
    const int64_t first = int64_t{1} << k;
    const size_t count = CountBetween(sorted, k == 0 ? 0 : first, 2 * first - 1);
    quantity.add_class_shares(1.0 * count / sorted.size());
  }
}

void AddMemory(Sample values, Quantity& quantity) {
  const std::vector<double> series = Logarithms(values);
  const std::vector<size_t> lags = SpacedLags(series.size());
  const std::vector<double> correlations = Autocorrelation(series, lags);
  for (size_t i = 0; i < correlations.size(); ++i) {
    v1::Description::Lag& lag = *quantity.add_autocorrelation();
    lag.set_lag(lags[i]);
    lag.set_correlation(correlations[i]);
  }
  if (const auto hurst = HurstExponent(series)) quantity.set_hurst(*hurst);
}

void AddTail(Sample sorted, Quantity& quantity) {
  if (const auto index = TailIndex(sorted)) quantity.set_tail_index(*index);
  const std::optional<MassCount> disparity = MassCountOf(sorted);
  if (!disparity) return;
  v1::Description::MassCount& out = *quantity.mutable_mass_count();
  out.set_gini(disparity->gini);
  out.set_joint_ratio(disparity->joint_ratio);
  out.set_smaller_half_mass(disparity->smaller_half_mass);
  out.set_half_mass_count(disparity->half_mass_count);
  out.mutable_lorenz()->Assign(disparity->lorenz.begin(), disparity->lorenz.end());
}

void AddFits(Sample sorted, Quantity& quantity) {
  // Bins of about 0.4%, which move no figure by more than its third digit.
  constexpr size_t kMostFittedValues = 4096;
  std::vector<WeightedSample::Point> points;
  for (const uint32_t value : sorted) {
    if (points.empty() || points.back().value != value) points.push_back({1.0 * value});
    ++points.back().weight;
  }
  WeightedSample sample = WeightedSample(std::move(points)).Positive();
  if (sample.points().size() > kMostFittedValues) sample = sample.Coarsened(kMostFittedValues);

  for (const FittedDistribution& fitted : RankDistributions(sample, /*resolution=*/1)) {
    v1::Description::Fit fit;
    fit.set_distribution(std::string(fitted.distribution->Name()));
    fit.set_bic(fitted.bic);
    fit.set_ks(fitted.kolmogorov_smirnov);
    fit.set_anderson_darling(fitted.anderson_darling);
    bool finite = std::isfinite(fit.bic() + fit.ks() + fit.anderson_darling());
    for (const auto& [name, value] : fitted.distribution->Parameters()) {
      v1::Description::Fit::Parameter& parameter = *fit.add_parameters();
      parameter.set_name(name);
      parameter.set_value(value);
      finite = finite && std::isfinite(value);
    }
    if (finite) *quantity.add_fits() = std::move(fit);
  }
}

void AddHalves(Sample values, Halves& halves) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  const std::vector<uint32_t> first = Sorted({values.begin(), middle});
  const std::vector<uint32_t> second = Sorted({middle, values.end()});
  halves.set_first_p50(Quantile(first, 0.5));
  halves.set_second_p50(Quantile(second, 0.5));
  const auto add = [&](const std::optional<TestResult>& result, Halves::Test* (Halves::*field)()) {
    if (!result) return;
    (halves.*field)()->set_statistic(result->statistic);
    (halves.*field)()->set_p_value(result->p_value);
  };
  add(WelchTest(first, second), &Halves::mutable_welch);
  add(FTest(first, second), &Halves::mutable_f);
  add(MannWhitneyTest(first, second), &Halves::mutable_mann_whitney);
  add(AnsariBradleyTest(first, second), &Halves::mutable_ansari_bradley);
  add(KolmogorovSmirnovTest(first, second), &Halves::mutable_ks);
}

}  // namespace

Quantity DescribeQuantity(Sample values) {
  constexpr size_t kFewestToHalve = 4;
  const std::vector<uint32_t> sorted = Sorted({values.begin(), values.end()});
  Quantity quantity;
  AddSummary(sorted, quantity);
  AddMemory(values, quantity);
  AddTail(sorted, quantity);
  AddFits(sorted, quantity);
  if (values.size() >= kFewestToHalve) AddHalves(values, *quantity.mutable_halves());
  return quantity;
}

}  // namespace jobcast
