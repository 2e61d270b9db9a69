#include "core/stats/clustering/gaussian_mixture.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "core/stats/clustering/mixture_em.h"
#include "core/stats/portable_math.h"

namespace jobcast {
namespace {

// Steps of EM: on blocks to judge a split, on blocks to converge, and on the points to finish.
constexpr int kTrialSteps = 12;
constexpr int kBlockSteps = 300;
constexpr int kPointSteps = 20;
// Log-likelihood gained for each point in a step, under which EM has converged.
constexpr double kBlockTolerance = 1e-6;
constexpr double kPointTolerance = 1e-4;

// Cuts an axis at quantiles, which resolve the crowded part, and evenly, which resolves the tail.
std::vector<double> Cuts(std::span<const Point> points, double Point::*axis) {
  constexpr size_t kQuantiles = 32;
  constexpr int kEvenParts = 16;
  Random random(0);
  std::vector<double> values;
  for (const uint32_t i : SampleIndices(points.size(), 128 * kQuantiles, random)) {
    values.push_back(points[i].*axis);
  }
  std::sort(values.begin(), values.end());
  std::vector<double> cuts;
  for (size_t i = 1; i < kQuantiles; ++i) cuts.push_back(values[i * values.size() / kQuantiles]);
  const auto [least, most] = Box::Around(points);
  for (int i = 1; i < kEvenParts; ++i) {
    cuts.push_back(least.*axis + (most.*axis - least.*axis) * i / kEvenParts);
  }
  std::sort(cuts.begin(), cuts.end());
  return cuts;
}

// Pools the distinct points into the cells of a grid: about two thousand at most.
std::vector<Gaussian> Blocks(std::span<const Point> points, std::span<const Gaussian> distinct) {
  const std::vector<double> across = Cuts(points, &Point::x);
  const std::vector<double> up = Cuts(points, &Point::y);
  std::vector<std::optional<MomentSum>> cells((across.size() + 1) * (up.size() + 1));
  for (const Gaussian& point : distinct) {
    const size_t column = std::ranges::upper_bound(across, point.mean.x) - across.begin();
    const size_t row = std::ranges::upper_bound(up, point.mean.y) - up.begin();
    std::optional<MomentSum>& cell = cells[column * (up.size() + 1) + row];
    if (!cell) cell.emplace(point.mean);
    cell->Add(point, point.weight);
  }
  std::vector<Gaussian> blocks;
  for (const std::optional<MomentSum>& cell : cells) {
    if (cell) blocks.push_back(cell->Total());
  }
  return blocks;
}

// Two halves, half a deviation to either side along an axis, that together keep the moments.
std::array<Gaussian, 2> Halves(Gaussian whole, bool along_x) {
  const double scale = 0.5 / std::sqrt(along_x ? whole.xx : whole.yy);
  const double dx = scale * (along_x ? whole.xx : whole.xy);
  const double dy = scale * (along_x ? whole.xy : whole.yy);
  whole.weight /= 2;
  whole.xx -= dx * dx;
  whole.xy -= dx * dy;
  whole.yy -= dy * dy;
  std::array<Gaussian, 2> halves = {whole, whole};
  halves[0].mean = {whole.mean.x - dx, whole.mean.y - dy};
  halves[1].mean = {whole.mean.x + dx, whole.mean.y + dy};
  return halves;
}

// Tries to split each component along each axis, and returns the split that climbs highest.
StatusOr<std::vector<Gaussian>> BestSplit(std::span<const Gaussian> blocks,
                                          const std::vector<Gaussian>& components,
                                          const MixtureOptions& options, Progress& progress) {
  EmState best;
  for (size_t k = 0; k < components.size(); ++k) {
    const double done = static_cast<double>(components.size()) / options.most_components;
    RETURN_IF_ERROR(progress.Step("fitting mixtures", done));
    for (const bool along_x : {true, false}) {
      const auto [first, second] = Halves(components[k], along_x);
      std::vector<Gaussian> start = components;
      start[k] = first;
      start.push_back(second);
      EmState tried = RunEm(blocks, std::move(start), {options.resolution, kTrialSteps});
      if (best.components.empty() || tried.log_likelihood > best.log_likelihood) {
        best = std::move(tried);
      }
    }
  }
  return std::move(best.components);
}

}  // namespace

// Components are added one at a time, and the search runs on blocks: only the last steps of each
// mixture touch every distinct point.
StatusOr<GaussianMixture> FitGaussianMixture(std::span<const Point> points,
                                             const MixtureOptions& options, Progress& progress) {
  const DistinctPoints distinct(points);
  std::vector<Gaussian> exact;
  exact.reserve(distinct.points.size());
  MomentSum all(points.front());
  for (size_t i = 0; i < distinct.points.size(); ++i) {
    exact.push_back({.weight = 1.0 * distinct.counts[i], .mean = distinct.points[i]});
    all.Add(exact.back(), exact.back().weight);
  }
  const std::vector<Gaussian> blocks = Blocks(points, exact);
  const auto count = static_cast<double>(points.size());
  const auto most = std::min<size_t>(options.most_components, exact.size());

  GaussianMixture mixture;
  std::vector<Gaussian> components = {all.Total()};
  for (size_t k = 1; k <= most; ++k) {
    if (k > 1) {
      ASSIGN_OR_RETURN(components, BestSplit(blocks, components, options, progress));
    }
    components =
        RunEm(blocks, components, {options.resolution, kBlockSteps, kBlockTolerance * count})
            .components;
    if (k < options.least_components && k < most) continue;
    EmState state =
        RunEm(exact, components, {options.resolution, kPointSteps, kPointTolerance * count});
    const auto found = static_cast<uint32_t>(state.components.size());
    const double bic = 2 * state.log_likelihood - (6.0 * found - 1) * portable::Log(count);
    if (mixture.trials.empty() || bic > mixture.bic) {
      mixture.components = std::move(state.components);
      mixture.log_likelihood = state.log_likelihood;
      mixture.bic = bic;
      mixture.narrowest_components = state.narrowest_components;
    }
    mixture.trials.push_back({found, bic});
  }
  mixture.labels = distinct.Spread(Classify(exact, mixture.components));
  return mixture;
}

}  // namespace jobcast
