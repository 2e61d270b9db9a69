#include "core/stats/clustering/mixture_em.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include "core/stats/portable_math.h"

namespace jobcast {
namespace {

constexpr double kTwoPi = 2 * std::numbers::pi;
// A component this far below the best, in logarithms, adds under 1e-13 to a block's density.
constexpr double kNegligible = -30;

// A component's weighted density, as the mean of its logarithm over a block.
class LogDensity {
 public:
  explicit LogDensity(const Gaussian& component) : mean_(component.mean) {
    const double determinant = component.xx * component.yy - component.xy * component.xy;
    peak_ = portable::Log(component.weight / (kTwoPi * std::sqrt(determinant)));
    xx_ = -0.5 * component.yy / determinant;
    xy_ = component.xy / determinant;
    yy_ = -0.5 * component.xx / determinant;
  }

  double Over(const Gaussian& block) const {
    const double dx = block.mean.x - mean_.x;
    const double dy = block.mean.y - mean_.y;
    return peak_ + xx_ * (dx * dx + block.xx) + xy_ * (dx * dy + block.xy) +
           yy_ * (dy * dy + block.yy);
  }

 private:
  Point mean_;
  double peak_;
  double xx_;
  double xy_;
  double yy_;
};

// Raises the eigenvalues of the covariance, in steps of the resolution, to 1 / (2 pi): the most
// likely covariance that is nowhere narrower. Returns whether it had to.
bool Widen(Gaussian& component, Point step) {
  // Points on a slanted line would else have a determinant that is all rounding error.
  constexpr double kMostCorrelation = 1 - 1e-9;
  const double most_xy = kMostCorrelation * std::sqrt(component.xx * component.yy);
  component.xy = std::clamp(component.xy, -most_xy, most_xy);

  const double xx = component.xx / (step.x * step.x);
  const double xy = component.xy / (step.x * step.y);
  const double yy = component.yy / (step.y * step.y);
  const double least = 1 / kTwoPi;
  const double large = (xx + yy) / 2 + std::sqrt((xx - yy) * (xx - yy) / 4 + xy * xy);
  const double small = large > 0 ? (xx * yy - xy * xy) / large : 0;
  if (small >= least) return false;
  const double keep = large > least ? (large - least) / (large - small) : 0;
  component.xx = (least + keep * std::max(xx - small, 0.0)) * step.x * step.x;
  component.xy = keep * xy * step.x * step.y;
  component.yy = (least + keep * std::max(yy - small, 0.0)) * step.y * step.y;
  return true;
}

EmState Constrain(std::vector<Gaussian> components, Point resolution) {
  EmState state{.components = std::move(components)};
  double total = 0;
  for (const Gaussian& component : state.components) total += component.weight;
  for (Gaussian& component : state.components) {
    component.weight /= total;
    state.narrowest_components += Widen(component, resolution) ? 1 : 0;
  }
  return state;
}

// Sets the state's log-likelihood, and returns the moments that each component is responsible for.
std::vector<Gaussian> Expect(std::span<const Gaussian> blocks, EmState& state) {
  std::vector<LogDensity> densities;
  std::vector<MomentSum> sums;
  for (const Gaussian& component : state.components) {
    densities.emplace_back(component);
    sums.emplace_back(component.mean);
  }
  std::vector<double> shares(densities.size());
  state.log_likelihood = 0;
  for (const Gaussian& block : blocks) {
    double best = -std::numeric_limits<double>::infinity();
    for (size_t k = 0; k < shares.size(); ++k) {
      shares[k] = densities[k].Over(block);
      best = std::max(best, shares[k]);
    }
    double total = 0;
    for (double& share : shares) {
      share = share == best ? 1 : share - best < kNegligible ? 0 : portable::Exp(share - best);
      total += share;
    }
    state.log_likelihood += block.weight * (best + portable::Log(total));
    const double scale = block.weight / total;
    for (size_t k = 0; k < shares.size(); ++k) {
      if (shares[k] > 0) sums[k].Add(block, scale * shares[k]);
    }
  }
  std::vector<Gaussian> moments;
  for (const MomentSum& sum : sums) {
    if (sum.weight() > 1e-3) moments.push_back(sum.Total());
  }
  return moments;
}

}  // namespace

Gaussian MomentSum::Total() const {
  const double dx = sums_.mean.x / sums_.weight;
  const double dy = sums_.mean.y / sums_.weight;
  return {.weight = sums_.weight,
          .mean = {origin_.x + dx, origin_.y + dy},
          .xx = std::max(sums_.xx / sums_.weight - dx * dx, 0.0),
          .xy = sums_.xy / sums_.weight - dx * dy,
          .yy = std::max(sums_.yy / sums_.weight - dy * dy, 0.0)};
}

EmState RunEm(std::span<const Gaussian> blocks, std::vector<Gaussian> start,
              const EmOptions& options) {
  double before = -std::numeric_limits<double>::infinity();
  std::vector<Gaussian> next = std::move(start);
  for (int step = 0;; ++step) {
    EmState state = Constrain(std::move(next), options.resolution);
    next = Expect(blocks, state);
    if (step == options.most_steps || state.log_likelihood - before < options.tolerance) {
      return state;
    }
    before = state.log_likelihood;
  }
}

std::vector<uint32_t> Classify(std::span<const Gaussian> blocks,
                               std::span<const Gaussian> components) {
  const std::vector<LogDensity> densities(components.begin(), components.end());
  std::vector<uint32_t> labels;
  labels.reserve(blocks.size());
  for (const Gaussian& block : blocks) {
    const auto at_block = [&](const LogDensity& density) { return density.Over(block); };
    labels.push_back(std::ranges::max_element(densities, {}, at_block) - densities.begin());
  }
  return labels;
}

}  // namespace jobcast
