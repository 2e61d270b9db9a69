#pragma once

// Tests of whether two samples, each in ascending order, have one source: those of Guazzone's
// section 2.2. All are two-sided, and take the values to be independent. Each gives nothing where a
// sample has fewer than two values, or where its statistic would divide by 0.

#include <cstdint>
#include <optional>
#include <span>

namespace jobcast {

struct TestResult {
  double statistic = 0;
  double p_value = 1;
};

// Means. t = (mean a - mean b) / sqrt(var a / m + var b / n), with Satterthwaite's freedom.
std::optional<TestResult> WelchTest(std::span<const uint32_t> a, std::span<const uint32_t> b);

// Variances. F = var a / var b.
std::optional<TestResult> FTest(std::span<const uint32_t> a, std::span<const uint32_t> b);

// Medians. U counts the pairs in which a's value is the larger, a tie as a half. The p-value is the
// normal one, corrected for ties and not for continuity.
std::optional<TestResult> MannWhitneyTest(std::span<const uint32_t> a, std::span<const uint32_t> b);

// Spreads. The sum over a of min(r, N + 1 - r), for ranks r among all N values; the p-value as
// above.
std::optional<TestResult> AnsariBradleyTest(std::span<const uint32_t> a,
                                            std::span<const uint32_t> b);

// Whole distributions. KsDistance, with the p-value of Kolmogorov's limit; ties make it too large.
std::optional<TestResult> KolmogorovSmirnovTest(std::span<const uint32_t> a,
                                                std::span<const uint32_t> b);

}  // namespace jobcast
