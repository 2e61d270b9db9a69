// FitMixture of hyper_gamma.h.

#include <algorithm>
#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "core/stats/distributions/hyper_gamma.h"
#include "core/stats/portable_math.h"

namespace jobcast {
namespace {

using Branch = HyperGamma::Branch;
using Shapes = HyperGamma::Shapes;

// Every start runs to convergence on a coarse copy of the sample; only the best sees all of it.
constexpr size_t kCoarsePoints = 400;
constexpr int kCoarseIterations = 3000;
constexpr int kFineIterations = 100;
constexpr double kLeastGain = 1e-9;  // In log-likelihood per observation.
constexpr double kLeastShare = 1e-9;

struct Observation {
  double x = 0;
  double log_x = 0;
  double weight = 0;  // Sums to 1 over the sample.
};

// What the maximisation step needs to know of the observations that belong to a branch.
struct Sums {
  void Add(const Observation& observation, double membership) {
    const double part = observation.weight * membership;
    weight += part;
    x += part * observation.x;
    log_x += part * observation.log_x;
  }
  double LogSpread() const { return portable::Log(x / weight) - log_x / weight; }

  double weight = 0;
  double x = 0;
  double log_x = 0;
};

struct Run {
  std::vector<Branch> branches;
  double log_likelihood = kImpossible;
};

std::vector<Observation> Observations(const WeightedSample& sample) {
  std::vector<Observation> observations;
  for (const auto& [value, weight] : sample.points()) {
    observations.push_back({value, portable::Log(value), weight / sample.total_weight()});
  }
  return observations;
}

std::vector<Branch> Maximize(std::vector<Sums> sums, Shapes shapes) {
  std::erase_if(sums, [](const Sums& branch) { return branch.weight < kLeastShare; });
  double total = 0;
  double pooled_spread = 0;
  for (const Sums& branch : sums) {
    total += branch.weight;
    pooled_spread += branch.weight * branch.LogSpread();
  }
  std::vector<Branch> branches;
  for (const Sums& branch : sums) {
    double shape = 1;
    if (shapes != Shapes::kExponential) {
      shape = Gamma::LikeliestShape(shapes == Shapes::kFree ? branch.LogSpread() : pooled_spread);
    }
    branches.push_back({branch.weight / total, Gamma(shape, branch.x / branch.weight / shape)});
  }
  return branches;
}

// Shares each observation out among the branches, and returns the log-likelihood.
double Expect(const std::vector<Observation>& observations, const std::vector<Branch>& branches,
              std::vector<Sums>& sums) {
  sums.assign(branches.size(), {});
  std::vector<double> terms(branches.size());
  double log_likelihood = 0;
  for (const Observation& observation : observations) {
    for (size_t i = 0; i < branches.size(); ++i) {
      terms[i] = branches[i].gamma.LogDensity(observation.x, observation.log_x);
    }
    const double largest = *std::ranges::max_element(terms);
    double total = 0;
    for (size_t i = 0; i < branches.size(); ++i) {
      terms[i] = branches[i].share * (terms[i] == largest ? 1 : portable::Exp(terms[i] - largest));
      total += terms[i];
    }
    for (size_t i = 0; i < branches.size(); ++i) sums[i].Add(observation, terms[i] / total);
    log_likelihood += observation.weight * (largest + portable::Log(total));
  }
  return log_likelihood;
}

Run Iterate(const std::vector<Observation>& observations, std::vector<Branch> start, Shapes shapes,
            int max_iterations) {
  Run run{.branches = std::move(start)};
  std::vector<Sums> sums;
  for (int iteration = 0; iteration < max_iterations; ++iteration) {
    const double before = run.log_likelihood;
    run.log_likelihood = Expect(observations, run.branches, sums);
    run.branches = Maximize(sums, shapes);
    if (run.log_likelihood - before < kLeastGain) break;
  }
  return run;
}

// The share of the sample below the histogram's deepest valley: Lublin and Feitelson's start.
std::optional<double> ShareBelowValley(const WeightedSample& sample) {
  constexpr size_t kBins = 24;
  if (sample.min() == sample.max()) return std::nullopt;
  std::array<double, kBins> heights{};
  for (const auto& [value, weight] : sample.points()) {
    const double place = (value - sample.min()) / (sample.max() - sample.min());
    heights[std::min(static_cast<size_t>(place * kBins), kBins - 1)] += weight;
  }
  std::optional<double> share;
  double deepest = 0;
  double below = 0;
  for (size_t bin = 1; bin + 1 < kBins; ++bin) {
    below += heights[bin - 1];
    const double rim = std::min(std::ranges::max(std::span(heights).first(bin)),
                                std::ranges::max(std::span(heights).subspan(bin + 1)));
    if (rim - heights[bin] > deepest) {
      deepest = rim - heights[bin];
      share = (below + heights[bin] / 2) / sample.total_weight();
    }
  }
  return share;
}

// Gives the lowest `share` of the sample to the first branch, that share of the rest to the
// second, and so on.
std::vector<Sums> Split(const std::vector<Observation>& observations, double share, size_t count) {
  std::vector<Sums> sums(count);
  size_t branch = 0;
  double below = 0;
  double boundary = share;
  for (const Observation& observation : observations) {
    sums[branch].Add(observation, 1);
    below += observation.weight;
    if (below >= boundary && branch + 1 < count) {
      ++branch;
      boundary = below + share * (1 - below);
    }
  }
  return sums;
}

bool Collapsed(const Run& run, size_t count) {
  return run.branches.size() < count || std::ranges::any_of(run.branches, [](const Branch& branch) {
           return branch.gamma.shape() >= kMaxGammaShape;
         });
}

}  // namespace

MixtureFit FitMixture(const WeightedSample& sample, Shapes shapes, size_t branches) {
  std::vector<double> splits = {0.2, 0.5, 0.8, 0.97};
  if (const auto valley = ShareBelowValley(sample)) splits.insert(splits.begin(), *valley);

  // A collapsed run owes its likelihood to a spike, so any sound run ranks above it.
  const auto rank = [&](const Run& run) {
    return std::pair(!Collapsed(run, branches), run.log_likelihood);
  };
  const std::vector<Observation> coarse = Observations(sample.Coarsened(kCoarsePoints));
  Run best;
  for (const double split : splits) {
    Run run = Iterate(coarse, Maximize(Split(coarse, split, branches), shapes), shapes,
                      kCoarseIterations);
    if (best.branches.empty() || rank(run) > rank(best)) best = std::move(run);
  }
  best = Iterate(Observations(sample), std::move(best.branches), shapes, kFineIterations);
  return {HyperGamma(shapes, best.branches), Collapsed(best, branches)};
}

}  // namespace jobcast
