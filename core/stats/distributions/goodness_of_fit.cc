#include "core/stats/distributions/goodness_of_fit.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "core/stats/distributions/hyper_gamma.h"
#include "core/stats/portable_math.h"

namespace jobcast {

double LogLikelihood(const Distribution& distribution, const WeightedSample& sample,
                     double resolution) {
  // Below this a difference of CDFs loses its digits, and the density stands in.
  constexpr double kLeastMass = 1e-9;
  double sum = 0;
  for (const auto& [value, weight] : sample.points()) {
    const double mass = resolution > 0 ? distribution.Cdf(value + resolution / 2) -
                                             distribution.Cdf(value - resolution / 2)
                                       : 0;
    sum += weight *
           (mass > kLeastMass ? portable::Log(mass / resolution) : distribution.LogDensity(value));
  }
  return sum;
}

double Bic(const Distribution& distribution, const WeightedSample& sample, double resolution) {
  const auto parameters = static_cast<double>(distribution.Parameters().size());
  return 2 * LogLikelihood(distribution, sample, resolution) -
         parameters * portable::Log(sample.total_weight());
}

double KolmogorovSmirnov(const Distribution& distribution, const WeightedSample& sample,
                         double resolution) {
  double distance = 0;
  double below = 0;
  for (const auto& [value, weight] : sample.points()) {
    const double just_before = std::nextafter(value - resolution / 2, kImpossible);
    distance = std::max(distance, std::abs(distribution.Cdf(just_before) - below));
    below += weight / sample.total_weight();
    distance = std::max(distance, std::abs(distribution.Cdf(value + resolution / 2) - below));
  }
  return distance;
}

// F_n is constant between neighbouring values, where the integral has a closed form.
double AndersonDarling(const Distribution& distribution, const WeightedSample& sample) {
  constexpr double kMargin = 1e-15;
  double integral = -1;
  double below = 0;
  for (const auto& [value, weight] : sample.points()) {
    const double cdf = std::clamp(distribution.Cdf(value), kMargin, 1 - kMargin);
    const double share = weight / sample.total_weight();
    const double middle = 2 * below + share;
    integral -= share * (middle * portable::Log(cdf) + (2 - middle) * portable::Log(1 - cdf));
    below += share;
  }
  return sample.total_weight() * integral;
}

std::vector<FittedDistribution> RankDistributions(const WeightedSample& sample, double resolution) {
  const WeightedSample positive = sample.Positive();
  std::vector<FittedDistribution> ranking;
  if (positive.points().size() < 3) return ranking;
  const auto add = [&](std::unique_ptr<const Distribution> distribution) {
    FittedDistribution& fitted = ranking.emplace_back();
    fitted.log_likelihood = LogLikelihood(*distribution, positive, resolution);
    fitted.bic = Bic(*distribution, positive, resolution);
    fitted.kolmogorov_smirnov = KolmogorovSmirnov(*distribution, positive, resolution);
    fitted.anderson_darling = AndersonDarling(*distribution, positive);
    fitted.distribution = std::move(distribution);
  };
  add(std::make_unique<Exponential>(Exponential::Fit(positive)));
  add(std::make_unique<Gamma>(Gamma::Fit(positive)));
  add(std::make_unique<Weibull>(Weibull::Fit(positive)));
  add(std::make_unique<LogNormal>(LogNormal::Fit(positive)));
  add(std::make_unique<Pareto>(Pareto::Fit(positive)));
  add(std::make_unique<TwoStageUniform>(TwoStageUniform::Fit(positive)));
  for (const MixtureFit& fit : {FitMixture(positive, HyperGamma::Shapes::kExponential, 2),
                                MatchHyperErlang(Moments::Of(positive)),
                                FitMixture(positive, HyperGamma::Shapes::kFree, 2)}) {
    if (!fit.fell_back) add(std::make_unique<HyperGamma>(fit.mixture));
  }
  std::ranges::stable_sort(ranking, std::greater(), &FittedDistribution::bic);
  return ranking;
}

}  // namespace jobcast
