// Stores what each user submits, without its order. A burst becomes its kind, the type of its gaps
// and the sorted bins of its runtimes. A campaign's bursts are grouped by kind, with counts of how
// often the kind changed, from which a stream makes a new order. Campaigns in adjacent units form
// an active period, and the absences between those are kept apart.

#include <absl/container/btree_map.h>

#include <algorithm>
#include <numeric>

#include "core/base/text.h"
#include "core/models/families/users/estimate.h"
#include "jobcast/v1/users.pb.h"

namespace jobcast::users {
namespace {

using Stored = v1::UsersModel;

// A bin of runtimes spans at most a tenth of its least, and holds at most 1/256 of the jobs unless
// they all ran equally long. So peaks at the limits stay, and the distribution moves by under
// 0.004.
constexpr uint32_t kBinWidthDivisor = 10;
constexpr size_t kBinJobsDivisor = 256;

std::vector<RuntimeBin> AddRuntimeBins(const History& history, Stored& model) {
  std::vector<uint32_t> sorted_s(history.jobs.size());
  std::ranges::transform(history.jobs, sorted_s.begin(), &LoggedJob::runtime_s);
  std::ranges::sort(sorted_s);
  std::vector<RuntimeBin> bins = CutIntoBins(sorted_s, [&](uint32_t low_s, uint32_t high_s,
                                                           size_t jobs) {
    return high_s - low_s <= low_s / kBinWidthDivisor && jobs <= sorted_s.size() / kBinJobsDivisor;
  });
  for (const RuntimeBin& bin : bins) {
    model.add_runtime_low_s(bin.low_s);
    model.add_runtime_high_s(bin.high_s);
  }
  return bins;
}

// 0 for a burst within one second, and then by octaves of the mean gap, from 1/256 s.
uint32_t GapTypeOf(const LoggedBurst& burst) {
  if (burst.last_time == burst.first_time) return 0;
  const uint64_t scaled = 256 * (burst.last_time - burst.first_time) / (burst.jobs.size() - 1);
  return 1 + std::bit_width(scaled);
}

void AddBurstGaps(const History& history, Stored& model) {
  std::vector<double> counts(size_t{kGapTypes} * kBurstGaps);
  for (const LoggedBurst& burst : history.bursts) {
    for (uint32_t i = burst.jobs.begin + 1; i < burst.jobs.end; ++i) {
      ++counts[GapTypeOf(burst) * kBurstGaps + history.jobs[i].submit_time -
               history.jobs[i - 1].submit_time];
    }
  }
  for (auto row = counts.begin(); row != counts.end(); row += kBurstGaps) {
    if (std::accumulate(row, row + kBurstGaps, 0.0) == 0) *row = 1;  // No burst has this gap type.
  }
  model.mutable_burst_gaps()->Assign(counts.begin(), counts.end());
}

void AddGroups(const History& history, const LoggedCampaign& campaign,
               std::span<const RuntimeBin> ranges, Stored::Stint& stored) {
  struct Content {
    uint32_t runs = 0;
    std::vector<std::pair<std::vector<uint32_t>, uint32_t>> bursts;  // Bins and gap type.
  };
  absl::btree_map<uint32_t, Content> groups;
  uint32_t same_request = 0;
  uint32_t same_size = 0;
  for (uint32_t i = campaign.bursts.begin; i < campaign.bursts.end; ++i) {
    const LoggedBurst& burst = history.bursts[i];
    Content& group = groups[burst.kind];
    if (i == campaign.bursts.begin) {
      ++group.runs;
    } else if (const uint32_t last = history.bursts[i - 1].kind; last != burst.kind) {
      ++group.runs;
      same_request +=
          history.kinds[last].requested_s == history.kinds[burst.kind].requested_s ? 1 : 0;
      same_size += history.kinds[last].size == history.kinds[burst.kind].size ? 1 : 0;
    }
    std::vector<uint32_t> bins;
    for (uint32_t job = burst.jobs.begin; job < burst.jobs.end; ++job) {
      bins.push_back(BinOf(ranges, history.jobs[job].runtime_s));
    }
    std::ranges::sort(bins);
    group.bursts.emplace_back(std::move(bins), GapTypeOf(burst));
  }
  stored.set_same_size(same_size);
  stored.set_same_request(same_request);
  for (auto& [kind, content] : groups) {
    Stored::Group& group = *stored.add_groups();
    group.set_kind(kind);
    group.set_runs(content.runs);
    std::ranges::sort(content.bursts);
    for (const auto& [bins, gap_type] : content.bursts) {
      group.add_lengths(bins.size());
      group.add_tempos(gap_type);
      group.mutable_runtime_bins()->Add(bins.begin(), bins.end());
    }
  }
}

class UserWriter {
 public:
  UserWriter(const History& history, const Trace& trace, const Timing& timing, Stored& model)
      : history_(history),
        trace_(trace),
        timing_(timing),
        model_(model),
        bins_(AddRuntimeBins(history, model)) {}

  void Add(Rows campaigns) {
    struct Span {
      Rows campaigns;
      int64_t first_unit = 0;
      int64_t end_unit = 0;
      uint32_t jobs = 0;
    };
    std::vector<Span> active_periods;
    for (uint32_t i = campaigns.begin; i < campaigns.end; ++i) {
      const Rows bursts = history_.campaigns[i].bursts;
      const int64_t unit = SecondOf(bursts.begin) / model_.unit_s();
      if (active_periods.empty() || unit > active_periods.back().end_unit)
        active_periods.push_back({{i, i}, unit});
      Span& active_period = active_periods.back();
      ++active_period.campaigns.end;
      active_period.end_unit = SecondOf(bursts.end - 1) / model_.unit_s() + 1;
      active_period.jobs +=
          history_.bursts[bursts.end - 1].jobs.end - history_.bursts[bursts.begin].jobs.begin;
    }

    Stored::User& user = *model_.add_users();
    for (size_t i = 0; i < active_periods.size(); ++i) {
      const int64_t next = i + 1 < active_periods.size()
                               ? active_periods[i + 1].first_unit
                               : active_periods[0].first_unit + model_.round_units();
      user.add_absences(std::max<int64_t>(next - active_periods[i].end_unit, 0));
    }
    std::ranges::sort(*user.mutable_absences());
    std::ranges::stable_sort(active_periods, {}, [&](const Span& active_period) {
      return std::tuple(active_period.end_unit - active_period.first_unit, active_period.jobs,
                        SecondOf(history_.campaigns[active_period.campaigns.begin].bursts.begin) %
                            model_.unit_s());
    });
    for (const Span& active_period : active_periods) {
      Stored::Spell& stored = *user.add_spells();
      stored.set_units(active_period.end_unit - active_period.first_unit);
      for (uint32_t i = active_period.campaigns.begin; i < active_period.campaigns.end; ++i) {
        SetCampaign(i, active_period.first_unit, *stored.add_stints());
      }
    }
    for (const auto& clock : timing_.user_factors[history_.campaigns[campaigns.begin].user]) {
      user.mutable_factors()->Add(clock.begin(), clock.end());
    }
  }

 private:
  // Since the log's start, by the local clock.
  int64_t SecondOf(uint32_t burst) const {
    return std::clamp<int64_t>(trace_.calendar.LocalTime(history_.bursts[burst].first_time) -
                                   trace_.calendar.LocalTime(trace_.submit_time[0]),
                               0, (model_.round_units() + int64_t{1}) * model_.unit_s() - 1);
  }

  void SetCampaign(uint32_t index, int64_t first_unit, Stored::Stint& stored) const {
    const LoggedCampaign& campaign = history_.campaigns[index];
    const int64_t second =
        std::max<int64_t>(SecondOf(campaign.bursts.begin) - first_unit * model_.unit_s(), 0);
    const int64_t length_s = history_.bursts[campaign.bursts.end - 1].first_time -
                             history_.bursts[campaign.bursts.begin].first_time;
    // To whole minutes, so that a file holds no gap exactly.
    const auto rounded_up = [](int64_t seconds) { return (seconds + 59) / 60 * 60; };
    stored.set_opening_s(second / 60 * 60);
    stored.set_return_s(rounded_up(timing_.campaigns[index].return_s));
    stored.set_length_s(rounded_up(length_s));
    const auto bursts =
        std::span(history_.bursts).subspan(campaign.bursts.begin, campaign.bursts.size());
    stored.set_most_work(static_cast<float>(
        std::ranges::max(bursts, {}, &LoggedBurst::unfinished_work).unfinished_work));
    stored.set_opens_with_array(campaign.opens_with_array);
    const auto& factors = timing_.campaigns[index].factors;
    stored.mutable_factors()->Add(factors.begin(), factors.end());
    AddGroups(history_, campaign, bins_, stored);
  }

  const History& history_;
  const Trace& trace_;
  const Timing& timing_;
  Stored& model_;
  const std::vector<RuntimeBin> bins_;
};

}  // namespace

void EstimateWork(const History& history, const Trace& trace, const Timing& timing, Stored& model) {
  for (const BurstKind& kind : history.kinds) {
    Stored::Kind& stored = *model.add_kinds();
    stored.set_size(kind.size);
    stored.set_requested_s(kind.requested_s);
    stored.set_queue(kind.queue);
  }
  for (const std::string& name : history.queue_names) model.add_queue_names(Printable(name));
  AddBurstGaps(history, model);

  UserWriter writer(history, trace, timing, model);
  const std::vector<LoggedCampaign>& campaigns = history.campaigns;
  for (uint32_t begin = 0, end = 0; begin < campaigns.size(); begin = end) {
    while (end < campaigns.size() && campaigns[end].user == campaigns[begin].user) ++end;
    writer.Add({begin, end});
  }
}

}  // namespace jobcast::users
