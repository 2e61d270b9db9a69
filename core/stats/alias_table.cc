#include "core/stats/alias_table.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace jobcast {

Status CheckWeights(std::string_view place, std::span<const double> weights) {
  double sum = 0;
  for (size_t i = 0; i < weights.size(); ++i) {
    if (!std::isfinite(weights[i]) || weights[i] < 0) {
      return InvalidArgument("{}[{}]: {} is not a finite weight of 0 or more", place, i,
                             weights[i]);
    }
    sum += weights[i];
  }
  if (std::isnormal(sum)) return OkStatus();
  return InvalidArgument("{}: the weights sum to {}; the sum must be above 0 and finite", place,
                         sum);
}

// Vose's construction: each light cell is topped up from a heavy one.
void AppendAliasCells(std::span<const double> weights, std::vector<AliasCell>& cells) {
  const size_t first = cells.size();
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  std::vector<double> mass(weights.size());
  std::vector<uint32_t> light;
  std::vector<uint32_t> heavy;
  for (uint32_t i = 0; i < weights.size(); ++i) {
    mass[i] = weights[i] / sum * static_cast<double>(weights.size());
    (mass[i] < 1 ? light : heavy).push_back(i);
    cells.push_back({0, i});
  }
  while (!light.empty() && !heavy.empty()) {
    const uint32_t small = light.back();
    const uint32_t large = heavy.back();
    light.pop_back();
    cells[first + small] = {static_cast<uint32_t>(std::max(mass[small], 0.0) * 0x1p32), large};
    mass[large] -= 1 - mass[small];
    if (mass[large] < 1) {
      heavy.pop_back();
      light.push_back(large);
    }
  }
}

}  // namespace jobcast
