#include "core/models/parts/arrivals/arrivals.h"

#include <algorithm>
#include <numeric>

#include "core/trace/trace.h"
#include "jobcast/v1/arrivals.pb.h"

namespace jobcast {

StatusOr<std::unique_ptr<const Arrivals>> Arrivals::Load(const v1::ArrivalsModel& stored,
                                                         const Calendar& calendar) {
  auto arrivals = std::make_unique<Arrivals>();
  ASSIGN_OR_RETURN(arrivals->cycle_, WeeklyCycle::Make({stored.cycle().data(),
                                                        static_cast<size_t>(stored.cycle_size())},
                                                       calendar));
  const std::vector<double> weights(stored.weights().begin(), stored.weights().end());
  RETURN_IF_ERROR(CheckWeights("weights", weights));
  const int count = stored.weights_size();
  if (stored.least_s_size() != count || stored.most_s_size() != count) {
    return InvalidArgument(
        "{} weights, {} least and {} largest gaps; there must be as many of each", count,
        stored.least_s_size(), stored.most_s_size());
  }
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  double below = 0;
  double mean_s = 0;
  for (int i = 0; i < count; ++i) {
    const double least_s = stored.least_s(i);
    const double most_s = stored.most_s(i);
    if (least_s < (i == 0 ? 0 : stored.most_s(i - 1)) || most_s < least_s ||
        most_s > kLargestValue) {
      return InvalidArgument("bin {} is {} to {} s; bins must ascend from 0 to at most {}", i,
                             least_s, most_s, kLargestValue);
    }
    const double probability = stored.weights(i) / total;
    arrivals->bins_.push_back({least_s, most_s - least_s, below, probability});
    below += probability;
    mean_s += probability * (least_s + most_s) / 2;
  }
  if (mean_s < 1e-9) return InvalidArgument("the mean gap is {} s; it must be above 0", mean_s);
  arrivals->bin_table_ = AliasTable(weights);

  // In a January, far from daylight saving's changes.
  constexpr int64_t kPlainMonday = 1'704'672'000;
  for (size_t slot = 0; slot < WeeklyCycle::kSlots; ++slot) {
    // Arrivals are spread over the slot, so one time in each is taken from a different part of it.
    const int64_t local_time =
        kPlainMonday + slot * WeeklyCycle::kSlotS + slot * 1113 % WeeklyCycle::kSlotS;
    const ClassDistribution gap = arrivals->Gap(calendar.UnixTime(local_time));
    const double share = arrivals->cycle_.weight(slot) / WeeklyCycle::kSlots;
    for (uint32_t k = 0; k < kClasses; ++k) arrivals->usual_gap_[k] += share * gap[k];
  }
  return arrivals;
}

void Arrivals::Fill(Random& random, VirtualClock& clock, std::span<int64_t> submit_time) const {
  for (int64_t& time : submit_time) {
    const uint64_t bits = random.Bits();
    const Bin& bin = bins_[bin_table_.Draw(bits >> 32)];
    time = clock.Advance(bin.least_s + bin.width_s * 0x1p-32 * static_cast<uint32_t>(bits));
  }
}

double Arrivals::ProbabilityBelow(double virtual_s) const {
  const auto after = std::partition_point(bins_.begin(), bins_.end(),
                                          [&](const Bin& bin) { return bin.least_s < virtual_s; });
  if (after == bins_.begin()) return 0;
  const Bin& bin = *std::prev(after);
  const double into_s = virtual_s - bin.least_s;
  if (into_s < bin.width_s) return bin.below + bin.probability * into_s / bin.width_s;
  return after == bins_.end() ? 1 : after->below;
}

ClassDistribution Arrivals::Gap(std::optional<int64_t> time) const {
  if (!time) return usual_gap_;
  ClassDistribution gap{};
  double below = 0;
  for (uint32_t k = 0; k < kClasses && below < 1; ++k) {
    const double through =
        k + 1 == kClasses ? 1 : ProbabilityBelow(cycle_.Between(*time, *time + (int64_t{2} << k)));
    gap[k] = std::max(through - below, 0.0);
    below = through;
  }
  return gap;
}

ParameterTable Arrivals::Parameters() const {
  ParameterTable table{"Arrivals: the rate by local hour, relative to the mean", {"day"}};
  constexpr size_t kSlotsAColumn = 6;
  for (int hour = 0; hour < 24; hour += 3)
    table.columns.push_back(fmt::format("{}-{} h", hour, hour + 3));
  size_t slot = 0;
  for (const char* day : {"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"}) {
    auto& row = table.rows.emplace_back(1, day);
    while (row.size() < table.columns.size()) {
      double weight = 0;
      for (size_t i = 0; i < kSlotsAColumn; ++i) weight += cycle_.weight(slot++);
      row.emplace_back(weight / kSlotsAColumn);
    }
  }
  return table;
}

}  // namespace jobcast
