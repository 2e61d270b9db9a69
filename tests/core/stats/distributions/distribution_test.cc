#include "core/stats/distributions/distribution.h"

#include <gtest/gtest.h>

#include <cmath>
#include <memory>
#include <numbers>
#include <vector>

#include "core/stats/distributions/goodness_of_fit.h"
#include "core/stats/distributions/hyper_gamma.h"
#include "core/stats/distributions/numerics.h"

namespace jobcast {
namespace {

using Shapes = HyperGamma::Shapes;

std::vector<std::shared_ptr<Distribution>> OneOfEach() {
  return {
      std::make_shared<Exponential>(0.02),
      std::make_shared<Gamma>(4.2, 30),
      std::make_shared<Weibull>(0.7, 100),
      std::make_shared<LogNormal>(3, 0.9),
      std::make_shared<Pareto>(6, 10),
      std::make_shared<TwoStageUniform>(0.8, 4.5, 7, 0.86),
      std::make_shared<HyperGamma>(Shapes::kExponential,
                                   std::vector<HyperGamma::Branch>{{0.7, {1, 5}}, {0.3, {1, 200}}}),
      std::make_shared<HyperGamma>(
          Shapes::kFree, std::vector<HyperGamma::Branch>{{0.6, {4.2, 0.94}}, {0.4, {312, 0.03}}})};
}

// A sample without noise: the middle of each of `count` equally likely slices.
WeightedSample Slices(const Distribution& distribution, int count) {
  std::vector<double> values(count);
  for (int i = 0; i < count; ++i) values[i] = distribution.Quantile((i + 0.5) / count);
  return WeightedSample::Of(values);
}

TEST(Numerics, SpecialFunctionsMatchTheirClosedForms) {
  for (const double x : {0.001, 0.5, 1.0, 7.3, 16.0, 639.1, 1e4}) {
    EXPECT_NEAR(LogGamma(x), std::lgamma(x), 1e-12 * (1 + x * 10));
    EXPECT_NEAR(GammaP(0.5, x), std::erf(std::sqrt(x)), 1e-12);
    EXPECT_NEAR(GammaP(3, x), 1 - std::exp(-x) * (1 + x + x * x / 2), 1e-12);
  }
  EXPECT_NEAR(Digamma(1), -std::numbers::egamma, 1e-12);
  EXPECT_NEAR(Trigamma(1), std::numbers::pi * std::numbers::pi / 6, 1e-12);
  // For a whole shape, 1 - P is a sum of Poisson probabilities.
  for (const double x : {9800.0, 10000.5, 10200.0}) {
    double sum = 0;
    for (int k = 0; k < 10000; ++k) sum += std::exp(k * std::log(x) - x - std::lgamma(k + 1));
    EXPECT_NEAR(GammaP(10000, x), 1 - sum, 1e-9);
  }
}

TEST(Numerics, PatternSearchFollowsACurvedValley) {
  const auto rosenbrock = [](const std::vector<double>& p) {
    return 100 * std::pow(p[1] - p[0] * p[0], 2) + std::pow(1 - p[0], 2);
  };
  const std::vector<double> found = Minimize(rosenbrock, {-1.2, 1}, 0.5);
  EXPECT_NEAR(found[0], 1, 0.01);
  EXPECT_NEAR(found[1], 1, 0.01);
}

TEST(Distribution, DensityCdfQuantileAndMomentsAgree) {
  for (const auto& distribution : OneOfEach()) {
    SCOPED_TRACE(distribution->Name());
    for (const double p : {0.001, 0.3, 0.5, 0.9, 0.999}) {
      const double x = distribution->Quantile(p);
      const double step = x * 1e-5;
      EXPECT_NEAR(distribution->Cdf(x), p, 1e-9);
      const double slope = (distribution->Cdf(x + step) - distribution->Cdf(x - step)) / (2 * step);
      EXPECT_NEAR(distribution->Density(x) / slope, 1, 1e-4);
    }
    const WeightedSample slices = Slices(*distribution, 5000);
    EXPECT_NEAR(slices.Mean() / distribution->Mean(), 1, 0.001);
    EXPECT_NEAR(slices.Moment(2) / distribution->Moment(2), 1, 0.02);
    EXPECT_EQ(distribution->Cdf(-1), 0);
    EXPECT_EQ(distribution->Density(-1), 0);
  }
}

TEST(Distribution, DrawsFollowTheCdf) {
  constexpr int kDraws = 2000;
  Random random(1);
  for (const auto& distribution : OneOfEach()) {
    std::vector<double> draws(kDraws);
    for (double& draw : draws) draw = distribution->Sample(random);
    EXPECT_LT(KolmogorovSmirnov(*distribution, WeightedSample::Of(draws)), 1.95 / std::sqrt(kDraws))
        << distribution->Name();
  }
}

TEST(Distribution, TheRankingNamesTheTrueDistributionWithItsParameters) {
  for (const auto& truth : OneOfEach()) {
    const std::vector<FittedDistribution> ranking = RankDistributions(Slices(*truth, 3000));
    const Distribution& best = *ranking.front().distribution;
    ASSERT_EQ(best.Name(), truth->Name());
    for (size_t i = 0; i < truth->Parameters().size(); ++i) {
      EXPECT_NEAR(best.Parameters()[i].value / truth->Parameters()[i].value, 1, 0.01)
          << best.Name() << " " << best.Parameters()[i].name;
    }
  }
}

TEST(Distribution, AWeightCountsAsRepeatedValues) {
  const WeightedSample weighted({{7, 1}, {2, 3}, {40, 2}, {5, 0}});
  const WeightedSample repeated = WeightedSample::Of(std::vector<double>{2, 40, 2, 7, 40, 2});
  EXPECT_EQ(Gamma::Fit(weighted).shape(), Gamma::Fit(repeated).shape());
  EXPECT_DOUBLE_EQ(Exponential::Fit(weighted).Mean(), 93.0 / 6);

  const Empirical empirical = Empirical::Fit(weighted);
  EXPECT_DOUBLE_EQ(empirical.Cdf(6.9), 0.5);
  EXPECT_DOUBLE_EQ(empirical.Density(40), 1.0 / 3);
  EXPECT_EQ(empirical.Quantile(0.6), 7);
  EXPECT_NEAR(KolmogorovSmirnov(empirical, repeated), 0, 1e-15);
}

TEST(Distribution, AConstantSampleGetsANarrowFit) {
  const WeightedSample constant({{3600, 100}});
  EXPECT_NEAR(Gamma::Fit(constant).Quantile(0.5), 3600, 40);
  EXPECT_NEAR(Weibull::Fit(constant).Quantile(0.5), 3600, 40);
  EXPECT_NEAR(LogNormal::Fit(constant).Quantile(0.5), 3600, 40);
  EXPECT_NEAR(Pareto::Fit(constant).Quantile(0.5), 3600, 40);
  EXPECT_EQ(TwoStageUniform::Fit(constant).Quantile(0.5), 3600);
  EXPECT_TRUE(RankDistributions(constant).empty());
}

TEST(GoodnessOfFit, WeightedStatisticsEqualTheTextbookSums) {
  const std::vector<double> values = {1, 1, 1, 2, 5, 5, 9, 30};
  const double n = 8;
  const Exponential exponential(0.2);
  double ks = 0;
  double ad = -n;
  double likelihood = 0;
  for (int i = 0; i < 8; ++i) {
    const double cdf = 1 - std::exp(-0.2 * values[i]);
    ks = std::max({ks, cdf - i / n, (i + 1) / n - cdf});
    ad -= (2 * i + 1) / n * (std::log(cdf) - 0.2 * values[7 - i]);
    likelihood += std::log(0.2) - 0.2 * values[i];
  }
  const WeightedSample sample = WeightedSample::Of(values);
  EXPECT_NEAR(KolmogorovSmirnov(exponential, sample), ks, 1e-12);
  EXPECT_NEAR(AndersonDarling(exponential, sample), ad, 1e-12);
  EXPECT_NEAR(Bic(exponential, sample), 2 * likelihood - std::log(n), 1e-12);
}

TEST(GoodnessOfFit, RoundingAloneDoesNotCountAgainstAFit) {
  const Exponential exponential(0.5);
  const WeightedSample rounded =
      Slices(exponential, 2000).Transformed([](double x) { return std::round(x); });
  EXPECT_GT(KolmogorovSmirnov(exponential, rounded), 0.2);
  EXPECT_LT(KolmogorovSmirnov(exponential, rounded, 1), 0.001);
}

TEST(GoodnessOfFit, TiesAtTheLeastValueDoNotRewardASpike) {
  const WeightedSample rounded =
      Slices(LogNormal(0.7, 1), 2000).Transformed([](double x) { return std::ceil(x); });
  const Pareto pareto = Pareto::Fit(rounded);
  const LogNormal log_normal = LogNormal::Fit(rounded);
  EXPECT_GT(Bic(pareto, rounded), Bic(log_normal, rounded));
  EXPECT_LT(Bic(pareto, rounded, 1), Bic(log_normal, rounded, 1));
}

}  // namespace
}  // namespace jobcast
