#pragma once

// How well a distribution describes a sample. The sample must not be empty; its total weight is n.
// Where values were rounded to multiples of `resolution`, the distribution is rounded likewise, so
// that ties alone neither count against it nor reward a spike.

#include <memory>
#include <vector>

#include "core/stats/distributions/distribution.h"
#include "core/stats/distributions/weighted_sample.h"

namespace jobcast {

// By the density. With a resolution, by its mean over the range that rounds to each value.
double LogLikelihood(const Distribution& distribution, const WeightedSample& sample,
                     double resolution = 0);

// 2 ln L - k ln n for k parameters: larger is better.
double Bic(const Distribution& distribution, const WeightedSample& sample, double resolution = 0);

// D = sup |F_n(x) - F(x)|.
double KolmogorovSmirnov(const Distribution& distribution, const WeightedSample& sample,
                         double resolution = 0);

// A^2 = n * integral of (F_n - F)^2 / (F (1 - F)) dF, which weighs the tails more than D does.
// F is kept 1e-15 away from 0 and 1, so that the result is finite.
double AndersonDarling(const Distribution& distribution, const WeightedSample& sample);

struct FittedDistribution {
  std::unique_ptr<const Distribution> distribution;
  double log_likelihood = 0;
  double bic = 0;
  double kolmogorov_smirnov = 0;
  double anderson_darling = 0;
};

// Fits each parametric distribution to the sample's positive values; the best BIC comes first.
// Leaves out mixtures that fell back. Empty if there are fewer than three distinct positive values.
std::vector<FittedDistribution> RankDistributions(const WeightedSample& sample,
                                                  double resolution = 0);

}  // namespace jobcast
