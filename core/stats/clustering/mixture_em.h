#pragma once

// Expectation-maximisation for Gaussians in the plane, over blocks of points. The points of a block
// share their responsibilities, so that its moments stand for them all and a step climbs a lower
// bound of the likelihood (Verbeek, Nunnink and Vlassis, 2006). For blocks of equal points it is
// plain EM, and the bound is the likelihood.

#include <cstdint>
#include <span>
#include <vector>

#include "core/stats/clustering/gaussian_mixture.h"

namespace jobcast {

// Sums blocks into one. Moments are taken about a place near the result, to keep their digits.
class MomentSum {
 public:
  explicit MomentSum(Point origin) : origin_(origin) {}

  void Add(const Gaussian& block, double weight) {
    const double dx = block.mean.x - origin_.x;
    const double dy = block.mean.y - origin_.y;
    sums_.weight += weight;
    sums_.mean.x += weight * dx;
    sums_.mean.y += weight * dy;
    sums_.xx += weight * (dx * dx + block.xx);
    sums_.xy += weight * (dx * dy + block.xy);
    sums_.yy += weight * (dy * dy + block.yy);
  }

  double weight() const { return sums_.weight; }
  // The weight is above 0.
  Gaussian Total() const;

 private:
  Point origin_;
  Gaussian sums_;
};

struct EmState {
  std::vector<Gaussian> components;
  double log_likelihood = 0;  // The bound, for these components.
  uint32_t narrowest_components = 0;
};

struct EmOptions {
  Point resolution;
  int most_steps = 1;    // At least 1.
  double tolerance = 0;  // It stops when a step gains less log-likelihood than this.
};

// Climbs from `start`, whose weights are relative. A component that loses all its points is
// dropped.
EmState RunEm(std::span<const Gaussian> blocks, std::vector<Gaussian> start,
              const EmOptions& options);

// Each block's most probable component.
std::vector<uint32_t> Classify(std::span<const Gaussian> blocks,
                               std::span<const Gaussian> components);

}  // namespace jobcast
