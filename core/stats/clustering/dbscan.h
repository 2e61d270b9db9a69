#pragma once

// DBSCAN (Ester, Kriegel, Sander and Xu, 1996). A core point has at least `min_points` points,
// itself included, within `epsilon`. Core points within `epsilon` of each other share a cluster,
// which the other points within their reach join; the rest is noise.

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "core/base/progress.h"
#include "core/base/status.h"
#include "core/stats/clustering/points.h"

namespace jobcast {

// The defaults are Guazzone's, for z-scores.
struct DbscanOptions {
  double epsilon = 0.1053428;  // Above a billionth of the points' extent.
  uint32_t min_points = 5;
};

struct Dbscan {
  static constexpr uint32_t kNoise = std::numeric_limits<uint32_t>::max();

  // As in R's dbscan, clusters are numbered in the order of their first core points, and a point
  // within reach of several joins the first.
  std::vector<uint32_t> labels;
  uint32_t clusters = 0;
  size_t noise_points = 0;
};

// Only cancelling fails.
StatusOr<Dbscan> FindDbscan(std::span<const Point> points, const DbscanOptions& options,
                            Progress& progress);

}  // namespace jobcast
