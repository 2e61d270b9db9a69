#include "core/models/parts/requests/requests.h"

#include <algorithm>
#include <numeric>

#include "core/stats/alias_table.h"
#include "jobcast/v1/requests.pb.h"

namespace jobcast {
namespace {

Status CheckBand(const v1::RequestsModel::Band& band, uint32_t before_s) {
  const uint32_t most_s = band.most_runtime_s();
  if (most_s <= before_s || most_s > Requests::kLongestBandS || most_s % Requests::kMinuteS != 0) {
    return InvalidArgument("most_runtime_s {} must be whole minutes, above {} and at most {}",
                           most_s, before_s, Requests::kLongestBandS);
  }
  if (band.requested_s_size() != band.weights_size()) {
    return InvalidArgument("{} requests have {} weights; each needs one", band.requested_s_size(),
                           band.weights_size());
  }
  uint32_t least_s = most_s;
  for (const uint32_t requested_s : band.requested_s()) {
    if (requested_s < least_s || requested_s > kLargestValue) {
      return InvalidArgument("requested_s {} must be from {} to {}: they ascend from the runtime",
                             requested_s, least_s, kLargestValue);
    }
    least_s = requested_s;
  }
  return CheckWeights("weights", std::vector<double>(band.weights().begin(), band.weights().end()));
}

size_t MedianIndex(std::span<const double> weights, double total) {
  size_t index = 0;
  for (double below = weights[0]; below < total / 2; below += weights[index]) ++index;
  return index;
}

}  // namespace

StatusOr<std::unique_ptr<const Requests>> Requests::Load(const v1::RequestsModel& stored) {
  if (stored.bands().empty() || static_cast<size_t>(stored.bands_size()) > kMostBands) {
    return InvalidArgument("{} bands; there must be 1 to {}", stored.bands_size(), kMostBands);
  }
  auto requests = std::make_unique<Requests>();
  uint32_t before_s = 0;
  for (const v1::RequestsModel::Band& band : stored.bands()) {
    const size_t index = requests->bands_.size();
    if (const Status status = CheckBand(band, before_s); !status.ok()) {
      return At(fmt::format("bands[{}]", index), status);
    }
    before_s = band.most_runtime_s();
    requests->band_of_minute_.resize(before_s / kMinuteS + 1, static_cast<uint8_t>(index));

    const std::vector<double> weights(band.weights().begin(), band.weights().end());
    std::vector<AliasCell> cells;
    AppendAliasCells(weights, cells);
    requests->bands_.push_back(
        {static_cast<uint32_t>(requests->cells_.size()), static_cast<uint32_t>(cells.size())});
    for (size_t i = 0; i < cells.size(); ++i) {
      requests->cells_.push_back(
          {cells[i].threshold, {band.requested_s(i), band.requested_s(cells[i].alias)}});
    }

    const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
    const auto commonest = std::max_element(weights.begin(), weights.end());
    requests->summaries_.push_back({before_s, band.requested_s(MedianIndex(weights, total)),
                                    band.requested_s(commonest - weights.begin()),
                                    *commonest / total});
  }
  return std::unique_ptr<const Requests>(std::move(requests));
}

void Requests::Fill(std::span<const uint32_t> runtime_s, Random& random,
                    std::span<uint32_t> requested_s) const {
  const uint8_t* const band_of_minute = band_of_minute_.data();
  const size_t minutes = band_of_minute_.size();
  const Band* const bands = bands_.data();
  const Cell* const cells = cells_.data();
  for (size_t i = 0; i < runtime_s.size(); ++i) {
    const auto bits = static_cast<uint32_t>(random.Bits());
    const uint32_t minute = (runtime_s[i] + kMinuteS - 1) / kMinuteS;
    if (minute >= minutes) [[unlikely]] {
      const int64_t hours = (runtime_s[i] + kHourS - 1) / kHourS;
      requested_s[i] = std::min<int64_t>(hours * kHourS, kLargestValue);
      continue;
    }
    const Band band = bands[band_of_minute[minute]];
    const uint64_t scaled = uint64_t{bits} * band.cells;
    const Cell& cell = cells[band.first_cell + (scaled >> 32)];
    requested_s[i] = cell.requested_s[static_cast<uint32_t>(scaled) >= cell.threshold ? 1 : 0];
  }
}

ParameterTable Requests::Parameters() const {
  ParameterTable table{.title = "Requested walltimes, by runtime",
                       .columns = {"most_runtime_s", "median_s", "commonest_s", "its share"}};
  // Neighbouring bands are alike, so one for each doubling of the runtime tells the story.
  uint32_t shown_s = 0;
  for (const Summary& band : summaries_) {
    if (band.most_runtime_s < 2 * shown_s && &band != &summaries_.back()) continue;
    shown_s = band.most_runtime_s;
    table.rows.push_back({1.0 * band.most_runtime_s, 1.0 * band.median_s, 1.0 * band.commonest_s,
                          band.commonest_share});
  }
  return table;
}

}  // namespace jobcast
