#pragma once

// Summaries of one sample of whole numbers, such as sizes or seconds. A parameter named `sorted` is
// in ascending order, and is not empty unless its function says so.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

namespace jobcast {

// A radix sort: several times as fast as std::sort on a log's column.
std::vector<uint32_t> Sorted(std::vector<uint32_t> values);

// The value at place level * (n - 1), between neighbours on a straight line, as R and NumPy take
// it. `level` is in [0, 1]; `sorted` is a vector or a span of any numbers.
template <typename Values>
double Quantile(const Values& sorted, double level) {
  const double place = level * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<size_t>(place);
  return std::lerp(static_cast<double>(sorted[below]),
                   static_cast<double>(sorted[std::min(below + 1, sorted.size() - 1)]),
                   place - static_cast<double>(below));
}

// How many values lie in [least, most]. `sorted` may be empty.
size_t CountBetween(std::span<const uint32_t> sorted, int64_t least, int64_t most);

// 0 for no values.
double Mean(std::span<const uint32_t> values);

// With the divisor n - 1; 0 for fewer than two values.
double Variance(std::span<const uint32_t> values);

// ln(1 + v) of each value: the scale on which a few giants do not decide a correlation.
std::vector<double> Logarithms(std::span<const uint32_t> values);

// Each value's place in ascending order, from 1. Equal values share the mean of their places.
std::vector<double> Ranks(std::span<const uint32_t> values);

// Kolmogorov and Smirnov's distance: the widest gap between the two CDFs. 0 if a sample is empty.
double KsDistance(std::span<const uint32_t> sorted_a, std::span<const uint32_t> sorted_b);

}  // namespace jobcast
