#include "core/stats/descriptive/two_sample.h"

#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>
#include <vector>

#include "core/stats/descriptive/sample.h"

namespace jobcast {
namespace {

using Sample = std::span<const uint32_t>;

bool TooFew(Sample a, Sample b) { return a.size() < 2 || b.size() < 2; }

double IncompleteBeta(double a, double b, double x) {
  namespace policies = boost::math::policies;
  return boost::math::ibeta(a, b, x, policies::make_policy(policies::promote_double<false>()));
}

// Gives each value the score of its rank among both samples, and sums a's. If the samples have one
// source, that is the sum of a draw without replacement from all the scores.
template <typename Score>
std::optional<TestResult> RankSumTest(Sample a, Sample b, Score score) {
  if (TooFew(a, b)) return std::nullopt;
  struct Tie {
    double score, in_a, in_both;
  };
  std::vector<Tie> ties;
  for (size_t i = 0, j = 0; i < a.size() || j < b.size();) {
    const uint32_t value = j == b.size() || (i < a.size() && a[i] < b[j]) ? a[i] : b[j];
    const double before_in_a = i;
    const double before = i + j;
    while (i < a.size() && a[i] == value) ++i;
    while (j < b.size() && b[j] == value) ++j;
    ties.push_back({score((before + 1 + i + j) / 2), i - before_in_a, i + j - before});
  }
  const double count = a.size() + b.size();
  double sum = 0;
  double total = 0;
  for (const Tie& tie : ties) {
    sum += tie.score * tie.in_a;
    total += tie.score * tie.in_both;
  }
  const double mean = total / count;
  double squares = 0;
  for (const Tie& tie : ties) squares += tie.in_both * (tie.score - mean) * (tie.score - mean);
  if (squares == 0) return std::nullopt;
  const double variance = squares * a.size() * b.size() / (count * (count - 1));
  return TestResult{sum, std::erfc(std::abs(sum - mean * a.size()) / std::sqrt(2 * variance))};
}

// P(K > x) = 2 sum (-1)^(k - 1) exp(-2 k^2 x^2).
double KolmogorovTail(double x) {
  constexpr int kTerms = 40;
  if (x < 0.2) return 1;  // Within 1e-12, where the series is slow.
  double sum = 0;
  for (int k = kTerms; k >= 1; --k) sum = std::exp(-2 * k * k * x * x) - sum;
  return std::min(2 * sum, 1.0);
}

}  // namespace

std::optional<TestResult> WelchTest(Sample a, Sample b) {
  if (TooFew(a, b)) return std::nullopt;
  const double noise_a = Variance(a) / a.size();
  const double noise_b = Variance(b) / b.size();
  const double noise = noise_a + noise_b;
  if (noise == 0) return std::nullopt;
  const double t = (Mean(a) - Mean(b)) / std::sqrt(noise);
  const double freedom =
      noise * noise / (noise_a * noise_a / (a.size() - 1) + noise_b * noise_b / (b.size() - 1));
  return TestResult{t, IncompleteBeta(freedom / 2, 0.5, freedom / (freedom + t * t))};
}

std::optional<TestResult> FTest(Sample a, Sample b) {
  if (TooFew(a, b) || Variance(b) == 0) return std::nullopt;
  const double f = Variance(a) / Variance(b);
  const double m = a.size() - 1;
  const double n = b.size() - 1;
  const double below = IncompleteBeta(m / 2, n / 2, m * f / (m * f + n));
  const double above = IncompleteBeta(n / 2, m / 2, n / (m * f + n));
  return TestResult{f, std::min(2 * std::min(below, above), 1.0)};
}

std::optional<TestResult> MannWhitneyTest(Sample a, Sample b) {
  std::optional<TestResult> result = RankSumTest(a, b, [](double rank) { return rank; });
  if (result) result->statistic -= a.size() * (a.size() + 1.0) / 2;
  return result;
}

std::optional<TestResult> AnsariBradleyTest(Sample a, Sample b) {
  const double count = a.size() + b.size();
  return RankSumTest(a, b, [count](double rank) { return std::min(rank, count + 1 - rank); });
}

std::optional<TestResult> KolmogorovSmirnovTest(Sample a, Sample b) {
  if (TooFew(a, b)) return std::nullopt;
  const double distance = KsDistance(a, b);
  const double effective_count = 1 / (1.0 / a.size() + 1.0 / b.size());
  return TestResult{distance, KolmogorovTail(std::sqrt(effective_count) * distance)};
}

}  // namespace jobcast
