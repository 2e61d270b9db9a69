#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "core/base/text.h"
#include "core/models/parts/requests/requests.h"
#include "jobcast/v1/requests.pb.h"

namespace jobcast {
namespace {

constexpr size_t kFewestRequests = 30;
// So many of the commonest requests end a band, and so many keep their exact value.
constexpr size_t kBandEnds = 96;
constexpr size_t kExactRequests = 256;

// Jobs by their request.
using Tally = std::map<uint32_t, uint32_t>;

uint32_t RoundUp(uint32_t seconds, int64_t step_s) {
  const int64_t steps = std::max<int64_t>((seconds + step_s - 1) / step_s, 1);
  return std::min<int64_t>(steps * step_s, kLargestValue);
}

void AddBand(uint32_t most_runtime_s, const Tally& tally, v1::RequestsModel& stored) {
  v1::RequestsModel::Band& band = *stored.add_bands();
  band.set_most_runtime_s(most_runtime_s);
  for (const auto& [requested_s, weight] : tally) {
    band.add_requested_s(requested_s);
    band.add_weights(weight);
  }
}

// Tsafrir, Etsion and Feitelson (2005) found that about 20 round values serve 89% of jobs, that
// the first 15 here are among them in every log, and that the limit is the commonest, with 22%.
// A job picks among the values that cover it. Dividing by the root of the value is ours: it
// brings the mean of runtime / request into the range of real logs.
void AddDefaultBands(uint32_t limit_s, v1::RequestsModel& stored) {
  constexpr std::array<uint32_t, 19> kRoundMinutes = {
      5, 10, 15, 20, 30, 60, 120, 180, 240, 300, 360, 480, 600, 720, 1080, 1440, 2160, 2880, 4320};
  constexpr double kLimitShare = 22.0 / 89;
  const auto weight = [](double share, uint32_t requested_s) {
    return static_cast<uint32_t>(1e7 * share / std::sqrt(requested_s));
  };
  const auto shorter = std::ranges::count_if(
      kRoundMinutes, [&](uint32_t minutes) { return minutes * Requests::kMinuteS < limit_s; });
  Tally tally = {{limit_s, weight(kLimitShare, limit_s)}};
  for (const uint32_t minutes : std::span(kRoundMinutes).first(shorter)) {
    const uint32_t requested_s = minutes * Requests::kMinuteS;
    tally[requested_s] = weight((1 - kLimitShare) / shorter, requested_s);
  }
  for (; !tally.empty(); tally.erase(tally.begin())) AddBand(tally.begin()->first, tally, stored);
}

std::vector<uint32_t> Commonest(const Tally& tally, size_t count) {
  std::vector<std::pair<uint32_t, uint32_t>> ranked(tally.begin(), tally.end());
  std::stable_sort(ranked.begin(), ranked.end(),
                   [](const auto& a, const auto& b) { return a.second > b.second; });
  std::vector<uint32_t> commonest;
  for (size_t i = 0; i < std::min(count, ranked.size()); ++i) commonest.push_back(ranked[i].first);
  return commonest;
}

// Bands end at the popular requests, where the choice changes abruptly, and at round times between
// them. A family may make longer jobs than the log has, so the bands go on to the largest request.
std::vector<uint32_t> BandEnds(const Tally& tally) {
  const uint32_t last_s =
      RoundUp(std::min(tally.rbegin()->first, Requests::kLongestBandS), Requests::kMinuteS);
  std::set<uint32_t> ends = {last_s};
  for (const uint32_t requested_s : Commonest(tally, kBandEnds)) {
    ends.insert(std::max(requested_s - requested_s % Requests::kMinuteS, Requests::kMinuteS));
  }
  for (const int64_t unit_s : {int64_t{Requests::kMinuteS}, kHourS, kDayS}) {
    for (const int64_t units : {1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 30, 40, 60, 90, 120, 180}) {
      ends.insert(units * unit_s);
    }
  }
  return {ends.begin(), ends.upper_bound(last_s)};
}

void AddLearnedBands(const Trace& trace, const Tally& tally, v1::RequestsModel& stored) {
  const std::vector<uint32_t> ends = BandEnds(tally);
  // A rare request is raised to the next of these, which bounds the model's size.
  std::vector<uint32_t> kept = Commonest(tally, kExactRequests);
  kept.insert(kept.end(), ends.begin(), ends.end());
  kept.push_back(tally.rbegin()->first);
  std::sort(kept.begin(), kept.end());
  const auto raise = [&](uint32_t requested_s) {
    return *std::lower_bound(kept.begin(), kept.end(), requested_s);
  };

  std::vector<Tally> bands(ends.size());
  for (size_t job = 0; job < trace.jobs(); ++job) {
    if (trace.requested_s[job] == kUnknown || trace.runtime_s[job] > ends.back()) continue;
    const auto end = std::lower_bound(ends.begin(), ends.end(), trace.runtime_s[job]);
    ++bands[end - ends.begin()][raise(std::max(trace.requested_s[job], *end))];
  }
  for (size_t i = 0; i < ends.size(); ++i) {
    // Without jobs of its own, a band takes all the log's requests that cover it.
    if (bands[i].empty()) {
      for (auto entry = tally.lower_bound(ends[i]); entry != tally.end(); ++entry) {
        bands[i][raise(entry->first)] += entry->second;
      }
    }
    if (bands[i].empty()) bands[i][ends[i]] = 1;
    AddBand(ends[i], bands[i], stored);
  }
}

}  // namespace

uint32_t Requests::Covering(uint32_t requested_s, uint32_t runtime_s) {
  return requested_s != kUnknown && requested_s >= runtime_s ? requested_s
                                                             : RoundUp(runtime_s, kMinuteS);
}

void Requests::Fit(Fitting& fitting, v1::RequestsModel& stored) {
  const Trace& trace = fitting.trace;
  Tally tally;
  size_t known = 0;
  size_t outrun = 0;
  uint32_t longest_s = 0;
  for (size_t job = 0; job < trace.jobs(); ++job) {
    longest_s = std::max(longest_s, trace.runtime_s[job]);
    if (trace.requested_s[job] == kUnknown) continue;
    ++known;
    outrun += trace.requested_s[job] < trace.runtime_s[job] ? 1 : 0;
    ++tally[Covering(trace.requested_s[job], trace.runtime_s[job])];
  }

  if (known < kFewestRequests) {
    const uint32_t limit_s = std::min(RoundUp(longest_s, kHourS), kLongestBandS);
    AddDefaultBands(limit_s, stored);
    fitting.notes.push_back(fmt::format(
        "The log has {} requested walltimes, so requests follow the default after Tsafrir, Etsion "
        "and Feitelson, with a limit of {}.",
        known == 0 ? "no" : fmt::format("only {}", known), FormatDuration(limit_s)));
    return;
  }
  AddLearnedBands(trace, tally, stored);
  if (outrun * 100 >= known) {
    fitting.notes.push_back(fmt::format(
        "{:.0f}% of the log's jobs outran their request; generated requests cover the runtime.",
        100.0 * outrun / known));
  }
}

void Requests::Default(v1::RequestsModel& stored) { AddDefaultBands(48 * kHourS, stored); }

}  // namespace jobcast
