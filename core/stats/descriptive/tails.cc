#include "core/stats/descriptive/tails.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/stats/descriptive/sample.h"

namespace jobcast {
namespace {

// The place in [0, 1] at which the rising function `rise` passes 0.
template <typename Function>
double Crossing(Function rise) {
  double low = 0;
  double high = 1;
  while (high - low > 0x1p-40) {
    const double middle = (low + high) / 2;
    (rise(middle) < 0 ? low : high) = middle;
  }
  return high;
}

}  // namespace

std::optional<double> TailIndex(std::span<const uint32_t> sorted) {
  constexpr double kTailStart = 0.95;
  constexpr size_t kFewestInTail = 10;
  if (sorted.empty()) return std::nullopt;
  const double threshold = Quantile(sorted, kTailStart);
  const std::span tail(std::upper_bound(sorted.begin(), sorted.end(), threshold), sorted.end());
  if (threshold == 0 || tail.size() < kFewestInTail) return std::nullopt;
  double excess = 0;
  for (const uint32_t value : tail) excess += std::log(value / threshold);
  return tail.size() / excess;
}

std::optional<MassCount> MassCountOf(std::span<const uint32_t> sorted) {
  if (sorted.empty() || sorted.back() == 0) return std::nullopt;
  std::vector<double> masses(sorted.size() + 1);  // Of the smallest 0, 1, 2, ... values.
  std::inclusive_scan(sorted.begin(), sorted.end(), masses.begin() + 1, std::plus(), 0.0);
  const auto lorenz = [&](double share) { return Quantile(masses, share) / masses.back(); };

  MassCount result;
  const double area = std::accumulate(masses.begin(), masses.end(), 0.0) / masses.back() - 0.5;
  result.gini = std::max(0.0, 1 - 2 * area / sorted.size());
  result.joint_ratio = 1 - Crossing([&](double share) { return share + lorenz(share) - 1; });
  result.smaller_half_mass = lorenz(0.5);
  result.half_mass_count = 1 - Crossing([&](double share) { return lorenz(share) - 0.5; });
  for (int percent = 0; percent <= 100; ++percent) result.lorenz.push_back(lorenz(percent / 100.0));
  return result;
}

}  // namespace jobcast
