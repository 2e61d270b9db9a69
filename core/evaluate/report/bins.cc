#include "core/evaluate/report/bins.h"

#include <algorithm>
#include <array>
#include <bit>
#include <vector>

#include "core/evaluate/report/json.h"
#include "core/stats/classes.h"
#include "core/stats/descriptive/correlation.h"
#include "core/stats/descriptive/sample.h"
#include "core/stats/descriptive/tails.h"

namespace jobcast {
namespace {

struct Curves {
  std::vector<double> at, above, mass;
};

Curves CurvesOf(const std::vector<uint32_t>& sorted) {
  const double total = std::max(Mean(sorted) * sorted.size(), 1.0);
  Curves curves;
  size_t count = 0;
  double sum = 0;
  for (uint64_t at = 1; count < sorted.size(); at += std::max<uint64_t>(at / 25, 1)) {
    for (; count < sorted.size() && sorted[count] <= at; ++count) sum += sorted[count];
    curves.at.push_back(at);
    curves.above.push_back(1.0 * (sorted.size() - count) / sorted.size());
    curves.mass.push_back(sum / total);
  }
  return curves;
}

std::vector<double> QuantileLevels() {
  std::vector<double> levels = {0.001, 0.005, 0.01};
  for (int percent = 2; percent <= 98; percent += 2) levels.push_back(percent / 100.0);
  levels.insert(levels.end(), {0.99, 0.995, 0.999});
  return levels;
}

}  // namespace

std::string BinnedColumn(std::span<const uint32_t> values) {
  if (values.empty()) return json::kNull;
  const std::vector<uint32_t> sorted = Sorted({values.begin(), values.end()});
  const Curves curves = CurvesOf(sorted);
  const std::vector<double> levels = QuantileLevels();
  std::vector<double> quantiles = levels;
  for (double& level : quantiles) level = Quantile(sorted, level);
  const std::vector<size_t> lags = SpacedLags(values.size());
  const std::optional<MassCount> disparity = MassCountOf(sorted);
  return json::Object({
      {"min", json::Number(sorted.front())},
      {"max", json::Number(sorted.back())},
      {"mean", json::Number(Mean(sorted))},
      {"at", json::Numbers(curves.at)},
      {"above", json::Numbers(curves.above)},
      {"mass", json::Numbers(curves.mass)},
      {"levels", json::Numbers(levels)},
      {"quantiles", json::Numbers(quantiles)},
      {"lags", json::Numbers(lags)},
      {"correlations", json::Numbers(Autocorrelation(Logarithms(values), lags))},
      {"lorenz", json::Numbers(disparity.value_or(MassCount()).lorenz)},
      {"gini", disparity ? json::Number(disparity->gini) : json::kNull},
  });
}

std::string SizeHistogram(std::span<const uint32_t> sizes) {
  std::vector<double> shares(2 * kClasses);
  for (const uint32_t size : sizes)
    ++shares[2 * ClassOf(size) + (std::has_single_bit(size) ? 0 : 1)];
  while (!shares.empty() && shares.back() == 0) shares.pop_back();
  for (double& share : shares) share /= sizes.size();
  return json::Numbers(shares);
}

std::string ClassPairs(std::span<const uint32_t> x, std::span<const uint32_t> y) {
  const size_t pairs = std::min(x.size(), y.size());
  std::array<std::array<double, kClasses>, kClasses> counts{};
  for (size_t i = 0; i < pairs; ++i) ++counts[ClassOf(x[i])][ClassOf(y[i])];
  std::vector<std::string> cells;
  for (uint32_t i = 0; i < kClasses; ++i) {
    for (uint32_t j = 0; j < kClasses; ++j) {
      if (counts[i][j] == 0) continue;
      cells.push_back(json::Numbers(std::array{1.0 * i, 1.0 * j, counts[i][j] / pairs}));
    }
  }
  return json::Array(cells);
}

}  // namespace jobcast
