#include "core/evaluate/site_fit/timing.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>

namespace jobcast::site_fit {
namespace {

// The longest cycle of the schedulers that we know, LoadLeveler's and Moab's, is a few minutes.
constexpr int64_t kLongestLatencyS = 600;
constexpr size_t kLeastUnhindered = 20;

// By run: the time from the last end of any job until its start.
std::vector<int64_t> SinceLastEndS(const Schedule& schedule) {
  std::vector<int64_t> since_s(schedule.runs.size());
  int64_t last_end_s = -kLatestTime;
  schedule.Sweep([&](uint32_t run, int change) {
    if (change < 0) last_end_s = schedule.runs[run].end_s;
    if (change > 0) since_s[run] = schedule.runs[run].start_s - last_end_s;
  });
  return since_s;
}

// The waits of the jobs whose user had no other, on a machine with twice their size free. Those
// that started as another job ended may have been waiting for that.
std::vector<int64_t> UnhinderedWaitsS(const Schedule& schedule,
                                      const std::vector<int64_t>& since_end_s) {
  const std::vector<Run>& runs = schedule.runs;
  std::vector<int64_t> waits_s;
  absl::flat_hash_map<uint32_t, int64_t> unfinished;
  int64_t busy = 0;
  auto started = schedule.by_start.begin();
  auto ended = schedule.by_end.begin();
  for (const uint32_t place : schedule.by_eligible) {
    const Run& run = runs[place];
    for (; runs[*started].start_s < run.eligible_s; ++started) busy += runs[*started].size;
    for (; runs[*ended].end_s <= run.eligible_s; ++ended) {
      busy -= runs[*ended].size;
      --unfinished[runs[*ended].user];
    }
    const bool is_alone = unfinished[run.user]++ == 0 || run.user == kUnknown;
    if (is_alone && busy + 2 * int64_t{run.size} <= schedule.log.procs &&
        run.WaitS() <= kLongestLatencyS &&
        since_end_s[place] > std::min<int64_t>(run.WaitS() - 1, 2))
      waits_s.push_back(run.WaitS());
  }
  return waits_s;
}

// By run: how many older jobs were still waiting after it had started.
std::vector<uint32_t> JobsPassed(const Schedule& schedule) {
  const size_t count = schedule.runs.size();
  std::vector<uint32_t> turns(count);
  for (uint32_t turn = 0; turn < count; ++turn) turns[schedule.by_eligible[turn]] = turn;
  std::vector<uint32_t> started(count + 1);  // A Fenwick tree over the turns.
  std::vector<uint32_t> passed(count);
  auto counted = schedule.by_start.begin();
  for (const uint32_t run : schedule.by_start) {
    for (; counted != schedule.by_start.end() &&
           schedule.runs[*counted].start_s == schedule.runs[run].start_s;
         ++counted) {
      for (size_t at = turns[*counted] + 1; at <= count; at += at & -at) ++started[at];
    }
    passed[run] = turns[run];
    for (size_t at = turns[run]; at > 0; at -= at & -at) passed[run] -= started[at];
  }
  return passed;
}

}  // namespace

Timing TimingOf(const Schedule& schedule) {
  const std::vector<Run>& runs = schedule.runs;
  const std::vector<int64_t> since_end_s = SinceLastEndS(schedule);
  std::vector<int64_t> delays_s = UnhinderedWaitsS(schedule, since_end_s);
  Timing timing;
  if (delays_s.size() >= kLeastUnhindered) {
    timing.unhindered_jobs = delays_s.size();
    timing.latency_s = QuantileOf(delays_s, 0.5);
  } else {
    delays_s.clear();
    for (size_t run = 0; run < runs.size(); ++run)
      delays_s.push_back(std::min({runs[run].WaitS(), since_end_s[run], kLongestLatencyS}));
  }
  // The tail holds jobs that did wait for something.
  timing.lead_s = 2 + std::min(QuantileOf(delays_s, 0.9), 4 * QuantileOf(delays_s, 0.5) + 3);

  const std::vector<uint32_t> passed = JobsPassed(schedule);
  std::vector<int64_t> depths;
  std::vector<int64_t> gaps_s;
  double moments = 0;
  int64_t last_s = -kLatestTime;
  for (const uint32_t run : schedule.by_start) {
    if (runs[run].start_s > schedule.until_s) break;
    if (passed[run] > 0) depths.push_back(passed[run]);
    if (runs[run].WaitS() < 2 * timing.lead_s + 60) continue;
    if (passed[run] > 0 && since_end_s[run] <= kLongestLatencyS) gaps_s.push_back(since_end_s[run]);
    if (runs[run].start_s - std::exchange(last_s, runs[run].start_s) <= timing.lead_s) continue;
    ++moments;
    timing.unprompted_share += since_end_s[run] > timing.lead_s + 60 ? 1 : 0;
  }
  timing.passing_share = static_cast<double>(depths.size()) / static_cast<double>(runs.size());
  timing.depth = QuantileOf(depths, 0.99) + 1;
  timing.backfill_interval_s = std::min(2 * QuantileOf(gaps_s, 0.5), timing.lead_s + 60);
  timing.unprompted_share /= std::max(moments, 1.0);
  std::vector<int64_t> waits_s;
  waits_s.reserve(runs.size());
  for (const Run& run : runs) waits_s.push_back(run.WaitS());
  timing.long_wait_s = QuantileOf(waits_s, 0.85) / 60 * 60;
  timing.longest_wait_s = QuantileOf(waits_s, 0.98) / 60 * 60;
  return timing;
}

}  // namespace jobcast::site_fit
