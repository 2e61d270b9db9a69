#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/stats/descriptive/correlation.h"
#include "core/stats/descriptive/sample.h"
#include "core/stats/descriptive/tails.h"
#include "core/stats/descriptive/two_sample.h"
#include "core/stats/random.h"

namespace jobcast {
namespace {

using Values = std::vector<uint32_t>;
using ::testing::DoubleNear;
using ::testing::ElementsAre;

// The figures that are checked on these samples are R 4.2's.
const Values kWide = {3, 7, 12, 18, 25, 31, 44, 52, 67, 90};
const Values kNarrow = {14, 16, 20, 21, 23, 27, 29, 33};

// Sorted draws of quantile(u), for uniform u.
template <typename Function>
Values Draw(size_t count, Function quantile) {
  Random random(1);
  Values values(count);
  for (uint32_t& value : values) value = std::min(quantile(random.Uniform()), 4e9);
  return Sorted(values);
}

// Fractional ARIMA(0, d, 0), whose Hurst exponent is d + 1/2: noise under the weights
// w(k) = w(k - 1) (k - 1 + d) / k.
std::vector<double> LongMemorySeries(double hurst, size_t count, uint64_t seed) {
  Random random(seed);
  std::vector<double> weights(count, 1);
  for (size_t k = 1; k < count; ++k) weights[k] = weights[k - 1] * (k - 1.5 + hurst) / k;
  std::vector<double> series(count);
  const double* const weight = weights.data();  // Tests are not optimised.
  double* const sums = series.data();
  for (size_t i = 0; i < count; ++i) {
    const double noise = random.Uniform() - 0.5;
    for (size_t k = 0; i + k < count; ++k) sums[i + k] += weight[k] * noise;
  }
  return series;
}

void ExpectResult(const std::optional<TestResult>& result, double statistic, double p_value) {
  ASSERT_TRUE(result);
  EXPECT_NEAR(result->statistic, statistic, 1e-7);
  EXPECT_NEAR(result->p_value, p_value, 1e-6);
}

TEST(Sample, SortsAsTheStandardLibraryDoes) {
  Random random(1);
  for (const int bits : {1, 11, 12, 23, 32}) {
    Values values(1000);
    for (uint32_t& value : values) value = random.Bits() >> (64 - bits);
    Values expected = values;
    std::sort(expected.begin(), expected.end());
    EXPECT_EQ(Sorted(values), expected);
  }
}

TEST(Sample, SummariesAreThoseOfR) {
  EXPECT_NEAR(Quantile(kWide, 0.1), 6.6, 1e-12);
  EXPECT_EQ(Quantile(kWide, 0.25), 13.5);
  EXPECT_EQ(Quantile(kWide, 1), 90);
  EXPECT_NEAR(Variance(kWide), 795.6555556, 1e-6);
  EXPECT_EQ(CountBetween(kWide, 7, 25), 4);
  EXPECT_THAT(Ranks(Values{5, 1, 5, 9}), ElementsAre(2.5, 1, 2.5, 4));
}

TEST(Correlation, EstimatesAreThoseOfR) {
  const Values sizes = {1, 4, 4, 2, 8, 16, 4, 1};
  const Values runtimes = {10, 50, 20, 20, 900, 300, 70, 5};
  EXPECT_NEAR(Pearson(sizes, runtimes).value(), 0.5308277784, 1e-9);
  EXPECT_NEAR(Spearman(sizes, runtimes).value(), 0.9262083065, 1e-9);
  EXPECT_THAT(Autocorrelation(std::vector<double>(runtimes.begin(), runtimes.end()),
                              std::vector<size_t>{1, 2, 8}),
              ElementsAre(DoubleNear(0.07136786815, 1e-9), DoubleNear(-0.2715891071, 1e-9), 0));
}

TEST(Correlation, RecoversTheDecayOfAnAutoregression) {
  constexpr size_t kCount = 50'000;
  Random random(1);
  std::vector<double> series(kCount);
  for (size_t i = 1; i < kCount; ++i) series[i] = 0.7 * series[i - 1] + random.Uniform() - 0.5;
  const std::vector<size_t> lags = SpacedLags(kCount);
  const std::vector<double> correlations = Autocorrelation(series, lags);
  // Bartlett's variance is at most (1 + r^2) / (1 - r^2) / n.
  const double tolerance = 4 * std::sqrt(1.49 / 0.51 / kCount);
  for (size_t i = 0; i < lags.size(); ++i) {
    EXPECT_NEAR(correlations[i], std::pow(0.7, lags[i]), tolerance) << lags[i];
  }
}

TEST(Correlation, RecoversTheHurstExponentOfLongMemory) {
  // The last of six octaves has 32 blocks, which leaves an estimate a deviation of about 0.04.
  constexpr int kSeeds = 4;
  for (const double hurst : {0.5, 0.7, 0.9}) {
    double mean = 0;
    for (int seed = 0; seed < kSeeds; ++seed) {
      mean += HurstExponent(LongMemorySeries(hurst, 8192, seed)).value() / kSeeds;
    }
    EXPECT_NEAR(mean, hurst, 3 * 0.04 / std::sqrt(kSeeds));
  }
}

TEST(Tails, RecoverAParetoIndex) {
  constexpr size_t kCount = 100'000;
  for (const double index : {0.9, 1.5, 3.0}) {
    const Values sorted = Draw(kCount, [=](double u) { return 1000 * std::pow(u, -1 / index); });
    EXPECT_NEAR(TailIndex(sorted).value(), index, 4 * index / std::sqrt(0.05 * kCount));
  }
}

TEST(Tails, MassAndCountOfAnExponentialHaveTheirClosedForms) {
  constexpr size_t kCount = 100'000;
  const double tolerance = 2 / std::sqrt(kCount);
  const auto lorenz = [](double p) { return p + (1 - p) * std::log(1 - p); };
  const MassCount found =
      MassCountOf(Draw(kCount, [](double u) { return -1e6 * std::log(u); })).value();
  EXPECT_NEAR(found.gini, 0.5, tolerance);
  EXPECT_NEAR(found.smaller_half_mass, lorenz(0.5), tolerance);
  EXPECT_NEAR(lorenz(1 - found.joint_ratio), found.joint_ratio, tolerance);
  EXPECT_NEAR(lorenz(1 - found.half_mass_count), 0.5, tolerance);
  for (int percent = 0; percent < 100; ++percent) {
    EXPECT_NEAR(found.lorenz[percent], lorenz(percent / 100.0), tolerance);
  }
}

TEST(Tails, GiniIsHalfTheRelativeMeanDifference) {
  double differences = 0;
  for (const double a : kWide) {
    for (const double b : kWide) differences += std::abs(a - b);
  }
  EXPECT_NEAR(MassCountOf(kWide)->gini, differences / 100 / Mean(kWide) / 2, 1e-12);
}

TEST(TwoSample, TestsAreThoseOfR) {
  ExpectResult(WelchTest(kWide, kNarrow), 1.305591547, 0.220443898);
  ExpectResult(FTest(kWide, kNarrow), 18.88796571, 0.0008218411829);
  ExpectResult(MannWhitneyTest(kWide, kNarrow), 46, 0.5939546753);
  ExpectResult(AnsariBradleyTest(kWide, kNarrow), 37, 0.02028877397);
  ExpectResult(KolmogorovSmirnovTest(kWide, kNarrow), 0.4, 0.4755942551);
}

TEST(TwoSample, TiesShareTheirRanks) {
  const Values a = {1, 1, 2, 2, 2, 4, 8, 8};
  const Values b = {1, 2, 4, 4, 8, 8, 8, 16, 16};
  ExpectResult(MannWhitneyTest(a, b), 19.5, 0.1037219144);
  EXPECT_NEAR(KsDistance(a, b), 5.0 / 8 - 2.0 / 9, 1e-12);
}

TEST(Estimators, GiveNothingWhereValuesNeverVary) {
  const Values same(2000, 7);
  const std::vector<double> series = Logarithms(same);
  Values rising(2000);
  std::iota(rising.begin(), rising.end(), 0);
  EXPECT_FALSE(Pearson(series, rising));
  EXPECT_FALSE(Spearman(rising, same));
  EXPECT_TRUE(Autocorrelation(series, SpacedLags(2000)).empty());
  EXPECT_FALSE(HurstExponent(series));
  EXPECT_FALSE(TailIndex(same));
  EXPECT_FALSE(MassCountOf(Values(10, 0)));
  for (const auto test : {WelchTest, FTest, MannWhitneyTest, AnsariBradleyTest}) {
    EXPECT_FALSE(test(same, same));
    EXPECT_FALSE(test(rising, Values{1}));
  }
}

}  // namespace
}  // namespace jobcast
