#include "core/stats/descriptive/sample.h"

#include <absl/container/flat_hash_map.h>

#include <array>
#include <numeric>

namespace jobcast {

std::vector<uint32_t> Sorted(std::vector<uint32_t> values) {
  constexpr uint32_t kBits = 11;
  constexpr uint32_t kMask = (1U << kBits) - 1;
  if (values.empty()) return values;
  const uint64_t largest = *std::max_element(values.begin(), values.end());
  std::vector<uint32_t> next(values.size());
  for (uint32_t shift = 0; largest >> shift != 0; shift += kBits) {
    std::array<size_t, kMask + 1> places{};
    for (const uint32_t value : values) ++places[value >> shift & kMask];
    std::exclusive_scan(places.begin(), places.end(), places.begin(), size_t{0});
    for (const uint32_t value : values) next[places[value >> shift & kMask]++] = value;
    values.swap(next);
  }
  return values;
}

size_t CountBetween(std::span<const uint32_t> sorted, int64_t least, int64_t most) {
  const auto first = std::lower_bound(sorted.begin(), sorted.end(), least);
  return std::upper_bound(first, sorted.end(), most) - first;
}

double Mean(std::span<const uint32_t> values) {
  const uint64_t sum = std::accumulate(values.begin(), values.end(), uint64_t{0});
  return values.empty() ? 0 : static_cast<double>(sum) / values.size();
}

double Variance(std::span<const uint32_t> values) {
  if (values.size() < 2) return 0;
  if (std::adjacent_find(values.begin(), values.end(), std::not_equal_to()) == values.end()) {
    return 0;  // Exactly, however the mean is rounded.
  }
  const double mean = Mean(values);
  double squares = 0;
  for (const uint32_t value : values) squares += (value - mean) * (value - mean);
  return squares / (values.size() - 1);
}

std::vector<double> Logarithms(std::span<const uint32_t> values) {
  std::vector<double> logarithms(values.size());
  std::transform(values.begin(), values.end(), logarithms.begin(),
                 [](uint32_t value) { return std::log(1.0 + value); });
  return logarithms;
}

std::vector<double> Ranks(std::span<const uint32_t> values) {
  const std::vector<uint32_t> sorted = Sorted({values.begin(), values.end()});
  absl::flat_hash_map<uint32_t, double> rank_of;
  for (size_t first = 0, end = 0; first < sorted.size(); first = end) {
    while (end < sorted.size() && sorted[end] == sorted[first]) ++end;
    rank_of[sorted[first]] = static_cast<double>(first + 1 + end) / 2;
  }
  std::vector<double> ranks(values.size());
  std::transform(values.begin(), values.end(), ranks.begin(),
                 [&](uint32_t value) { return rank_of[value]; });
  return ranks;
}

double KsDistance(std::span<const uint32_t> sorted_a, std::span<const uint32_t> sorted_b) {
  double widest = 0;
  for (size_t a = 0, b = 0; a < sorted_a.size() && b < sorted_b.size();) {
    const uint32_t value = std::min(sorted_a[a], sorted_b[b]);
    while (a < sorted_a.size() && sorted_a[a] == value) ++a;
    while (b < sorted_b.size() && sorted_b[b] == value) ++b;
    widest = std::max(widest, std::abs(1.0 * a / sorted_a.size() - 1.0 * b / sorted_b.size()));
  }
  return widest;
}

}  // namespace jobcast
