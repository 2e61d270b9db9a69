#pragma once

// CLARA (Kaufman and Rousseeuw, 1990): PAM finds k medoids in each of 5 samples of 250 points, and
// the medoids with the least total distance over all points are kept. The authors' samples of
// 40 + 2k would hold about one point of a cluster of 2%, which then is its medoid by chance.

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/progress.h"
#include "core/base/status.h"
#include "core/stats/clustering/points.h"

namespace jobcast {

struct ClaraOptions {
  // Each k between these is tried, and the one with the best silhouette is kept.
  uint32_t least_clusters = 2;
  uint32_t most_clusters = 11;
};

struct Clara {
  struct Trial {
    uint32_t clusters = 0;
    double silhouette = 0;
  };

  std::vector<uint32_t> medoids;  // Indices of points; fewer than k where the points are too alike.
  std::vector<uint32_t> labels;   // Each point's nearest medoid, as an index into `medoids`.
  double silhouette = 0;
  std::vector<Trial> trials;
};

// `points` is not empty. The same points give the same result; only cancelling fails.
StatusOr<Clara> FindClara(std::span<const Point> points, const ClaraOptions& options,
                          Progress& progress);

// The mean of (b - a) / max(a, b), where a is a point's mean distance to the rest of its cluster
// and b its mean distance to the nearest other cluster (Rousseeuw, 1987). A point alone in its
// cluster counts 0, as does a single cluster. Above 2,000 points, it is that of a sample of 2,000.
double Silhouette(std::span<const Point> points, std::span<const uint32_t> labels);

}  // namespace jobcast
