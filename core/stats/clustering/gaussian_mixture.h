#pragma once

// Mixtures of Gaussians with free covariances (Mclust's model VVV), fitted by EM. The number of
// components k is the one with the largest BIC = 2 log L - (6k - 1) log n.

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/progress.h"
#include "core/base/status.h"
#include "core/stats/clustering/points.h"

namespace jobcast {

struct MixtureOptions {
  uint32_t least_components = 1;
  uint32_t most_components = 10;
  // The step, above 0, to which each coordinate was rounded. On tied points a component would
  // collapse, and its likelihood grow without end. So none is narrower than step / sqrt(2 pi),
  // at which it gives a tied value a probability of 1.
  Point resolution{1e-6, 1e-6};
};

// A weighted set of points by its moments: a component, or points that are treated as one.
struct Gaussian {
  double weight = 0;
  Point mean;
  double xx = 0;  // The covariance matrix.
  double xy = 0;
  double yy = 0;
};

struct GaussianMixture {
  struct Trial {
    uint32_t components = 0;
    double bic = 0;
  };

  // Their weights sum to 1. They are fewer than asked for where the points are too alike.
  std::vector<Gaussian> components;
  std::vector<uint32_t> labels;  // Each point's most probable component.
  double log_likelihood = 0;     // Of all the points, exactly.
  double bic = 0;
  uint32_t narrowest_components = 0;  // How many are held at the least width.
  std::vector<Trial> trials;
};

// `points` is not empty. The same points give the same result; only cancelling fails.
StatusOr<GaussianMixture> FitGaussianMixture(std::span<const Point> points,
                                             const MixtureOptions& options, Progress& progress);

}  // namespace jobcast
