#pragma once

// How much of a quantity its largest values hold. Samples are in ascending order.

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace jobcast {

// Hill's (1975) estimate of a in P(X > x) ~ x^-a, from the largest 5% of the values: k / sum
// ln(x / u) over the k values above the 95th percentile u. Below 2, the tail is heavy. Nothing
// where u is 0 or fewer than 10 values pass it.
std::optional<double> TailIndex(std::span<const uint32_t> sorted);

// Mass-count disparity (Feitelson, 2006). The mass of some values is their sum.
struct MassCount {
  // 0 where all values are equal; near 1 where one holds all the mass.
  double gini = 0;
  // The p for which the largest p of the values hold 1 - p of the mass: 0.2 is the 80/20 rule.
  double joint_ratio = 0;
  // The mass of the smaller half of the values, as a share.
  double smaller_half_mass = 0;
  // The share of the values, the largest, that hold half the mass.
  double half_mass_count = 0;
  // The Lorenz curve: the share of the mass in the smallest 0%, 1%, ... 100% of the values.
  std::vector<double> lorenz;
};

// Nothing where there is no mass.
std::optional<MassCount> MassCountOf(std::span<const uint32_t> sorted);

}  // namespace jobcast
