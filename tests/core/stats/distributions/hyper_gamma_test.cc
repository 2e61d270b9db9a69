#include "core/stats/distributions/hyper_gamma.h"

#include <gtest/gtest.h>

#include <cmath>
#include <vector>

#include "core/stats/distributions/goodness_of_fit.h"
#include "tests/core/stats/distributions/jann_tables.h"
#include "tests/support/real_logs.h"

namespace jobcast {
namespace {

using Shapes = HyperGamma::Shapes;

Moments MomentsOf(const Distribution& distribution) {
  return {distribution.Moment(1), distribution.Moment(2), distribution.Moment(3),
          distribution.Moment(4)};
}

void ExpectFits(const MixtureFit& fit, const HyperGamma& truth, double tolerance) {
  EXPECT_FALSE(fit.fell_back);
  ASSERT_EQ(fit.mixture.Parameters().size(), truth.Parameters().size());
  for (size_t i = 0; i < truth.Parameters().size(); ++i) {
    EXPECT_NEAR(fit.mixture.Parameters()[i].value / truth.Parameters()[i].value, 1, tolerance)
        << truth.Parameters()[i].name;
  }
}

// The probability of each of many narrow ranges, which is a large sample without its noise.
WeightedSample Histogram(const Distribution& distribution) {
  std::vector<WeightedSample::Point> points;
  for (int bin = -2000; bin < 3000; ++bin) {
    const double low = std::exp(bin * 0.005);
    const double high = low * std::exp(0.005);
    points.push_back({(low + high) / 2, 1e6 * (distribution.Cdf(high) - distribution.Cdf(low))});
  }
  return WeightedSample(points);
}

TEST(HyperErlang, JannsMomentsGiveHisParameters) {
  for (const JannRow& row : kJannRows) {
    SCOPED_TRACE(row.moments.first);
    const MixtureFit fit = MatchHyperErlang(row.moments);
    const HyperGamma::Branch& slow = fit.mixture.branches().back();
    EXPECT_FALSE(fit.fell_back);
    EXPECT_EQ(slow.gamma.shape(), row.order);
    EXPECT_NEAR(1 / slow.gamma.scale() / row.lambda1, 1, 0.005);
    EXPECT_NEAR(slow.share / row.p1, 1, 0.005);
    // The tables' rounding leaves the fast rate ill-conditioned, so it is checked by the moments.
    EXPECT_NEAR(fit.mixture.Moment(1) / row.moments.first, 1, 1e-9);
    EXPECT_NEAR(fit.mixture.Moment(2) / row.moments.second, 1, 1e-9);
    EXPECT_NEAR(fit.mixture.Moment(3) / row.moments.third, 1, 1e-9);
  }
}

TEST(HyperErlang, MomentsThatNoneMatchesKeepTheirMeanAndVariance) {
  const Moments moments = Moments::Of(WeightedSample({{0, 9}, {500, 1}}));
  const MixtureFit fit = MatchHyperErlang(moments);
  EXPECT_TRUE(fit.fell_back);
  EXPECT_NEAR(fit.mixture.Moment(1) / moments.first, 1, 1e-6);
  EXPECT_NEAR(fit.mixture.Moment(2) / moments.second, 1, 1e-6);
}

TEST(HyperGamma, MatchingMomentsRecoversTheParameters) {
  const HyperGamma exponentials(Shapes::kExponential, {{0.9, {1, 20}}, {0.1, {1, 3000}}});
  ExpectFits(MatchHyperExponential(MomentsOf(exponentials)), exponentials, 1e-9);
  for (const double shape : {0.4, 2.5, 30.0}) {
    const HyperGamma gammas(Shapes::kCommon, {{0.8, {shape, 50}}, {0.2, {shape, 700}}});
    ExpectFits(MatchHyperGamma(MomentsOf(gammas)), gammas, 1e-3);
  }
}

TEST(HyperGamma, EmRecoversTheParameters) {
  const HyperGamma three(Shapes::kExponential, {{0.5, {1, 10}}, {0.3, {1, 300}}, {0.2, {1, 9000}}});
  ExpectFits(FitMixture(Histogram(three), Shapes::kExponential, 3), three, 0.01);
  const HyperGamma common(Shapes::kCommon, {{0.7, {0.8, 40}}, {0.3, {0.8, 5000}}});
  ExpectFits(FitMixture(Histogram(common), Shapes::kCommon, 2), common, 0.01);
  const HyperGamma free(Shapes::kFree, {{0.65, {6.57, 0.823}}, {0.35, {639.1, 0.0156}}});
  ExpectFits(FitMixture(Histogram(free), Shapes::kFree, 2), free, 0.01);
}

TEST(HyperGamma, EveryMethodSaysThatItFellBackOnAConstant) {
  const WeightedSample constant({{60, 1000}});
  const Moments moments = Moments::Of(constant);
  for (const MixtureFit& fit :
       {MatchHyperExponential(moments), MatchHyperErlang(moments), MatchHyperGamma(moments),
        FitMixture(constant, Shapes::kExponential, 3), FitMixture(constant, Shapes::kCommon, 2),
        FitMixture(constant, Shapes::kFree, 2)}) {
    EXPECT_TRUE(fit.fell_back);
    EXPECT_NEAR(fit.mixture.Mean(), 60, 1e-6);
  }
}

TEST(HyperGamma, KthsLogRuntimesFitAtLeastAsWellAsInR) {
  SKIP_WITHOUT_REAL_LOGS();
  const Trace kth = RealLog("kth-sp2.swf.gz");
  std::vector<double> logs;
  for (const uint32_t runtime_s : kth.runtime_s) {
    if (runtime_s > 1) logs.push_back(std::log(runtime_s));
  }
  ASSERT_EQ(logs.size(), 28'287);
  const WeightedSample sample = WeightedSample::Of(logs);
  const MixtureFit fit = FitMixture(sample, Shapes::kFree, 2);
  EXPECT_FALSE(fit.fell_back);
  EXPECT_GE(LogLikelihood(fit.mixture, sample), -65972.2);  // By mixtools::gammamixEM.
}

}  // namespace
}  // namespace jobcast
