#pragma once

// Whether points have clusters at all. The same points give the same answers.

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/stats/clustering/points.h"

namespace jobcast {

// Hopkins' statistic, sum u^d / (sum u^d + sum w^d), where u is the distance from a uniform place
// in the points' box to its nearest point, w that from a point to its nearest other, and d the
// number of coordinates that vary (Guazzone, equation 1). Uniform points give 0.5; above 0.75 they
// are clustered. Each sum has a term for a tenth of the points, at most 5,000, and neighbours are
// sought among them all. Nothing for fewer than 10 points, or where all are equal.
std::optional<double> Hopkins(std::span<const Point> points);

// Visual assessment of tendency (Bezdek and Hathaway, 2002): the distances within a sample, in the
// order in which a minimum spanning tree grows. Clusters show as blocks along the diagonal.
struct Vat {
  std::vector<uint32_t> order;   // Indices of the sampled points.
  std::vector<float> distances;  // order.size() squared, row by row, over the largest: 0 to 1.
};

Vat AssessTendency(std::span<const Point> points, size_t sample_size);

}  // namespace jobcast
