#include "core/models/families/context/estimate.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "jobcast/v1/context.pb.h"

namespace jobcast::context {

std::vector<uint32_t> CommonValues(std::span<const uint32_t> values, size_t most) {
  absl::flat_hash_map<uint32_t, int64_t> counts;
  for (const uint32_t value : values) ++counts[value];
  counts.erase(kUnknown);
  std::vector<std::pair<int64_t, uint32_t>> ranked;
  ranked.reserve(counts.size());
  for (const auto& [value, count] : counts) ranked.emplace_back(-count, value);
  std::ranges::sort(ranked);

  const size_t quantiles = ranked.size() > most ? most / 2 : 0;
  const size_t commonest = std::min(ranked.size(), most - quantiles);
  std::vector<uint32_t> common;
  std::vector<uint32_t> rest;
  for (size_t i = 0; i < ranked.size(); ++i) {
    (i < commonest ? common : rest).push_back(ranked[i].second);
  }
  std::ranges::sort(rest);
  for (size_t i = 1; i <= quantiles; ++i) common.push_back(rest[i * rest.size() / quantiles - 1]);
  std::ranges::sort(common);
  return common;
}

void AppendCountedRow(std::vector<uint32_t> outcomes, v1::ContextModel::Rows& rows) {
  std::ranges::sort(outcomes);
  const int before = rows.outcomes_size();
  for (auto first = outcomes.begin(); first != outcomes.end();) {
    const auto end = std::upper_bound(first, outcomes.end(), *first);
    rows.add_outcomes(*first);
    rows.add_weights(end - first);
    first = end;
  }
  rows.add_lengths(rows.outcomes_size() - before);
}

std::vector<double> BackOff(std::span<const double> counts, std::span<const double> prior,
                            double prior_weight) {
  std::vector<double> weights(counts.size());
  for (size_t i = 0; i < counts.size(); ++i) weights[i] = counts[i] + prior_weight * prior[i];
  return Shares(weights);
}

std::vector<double> Shares(std::span<const double> weights) {
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  std::vector<double> shares(weights.begin(), weights.end());
  for (double& share : shares) share = sum > 0 ? share / sum : 1.0 / shares.size();
  return shares;
}

}  // namespace jobcast::context
