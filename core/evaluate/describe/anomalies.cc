#include "core/evaluate/describe/anomalies.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/evaluate/describe/cycles.h"
#include "core/stats/descriptive/sample.h"

namespace jobcast {
namespace {

std::vector<IdleStretch> IdleStretches(const Trace& trace) {
  std::vector<std::pair<int64_t, int64_t>> runs;
  runs.reserve(trace.jobs() + trace.carried_over.size());
  const auto add = [&](const Job& job) { runs.emplace_back(job.StartTime(), job.EndTime()); };
  for (size_t i = 0; i < trace.jobs(); ++i) add(trace.times(i));
  for (const Job& job : trace.carried_over) add(job);
  std::sort(runs.begin(), runs.end());
  std::vector<IdleStretch> stretches;
  int64_t busy_until = std::max(runs.front().first, trace.submit_time.front());
  for (const auto& [start, end] : runs) {
    const int64_t idle_s = std::min(start, trace.submit_time.back()) - busy_until;
    if (idle_s > 0) stretches.push_back({busy_until, idle_s});
    busy_until = std::max(busy_until, end);
  }
  return stretches;
}

double Sum(const WeekHours& hours) { return std::accumulate(hours.begin(), hours.end(), 0.0); }

// The share of the idle stretch `own` that the rest of the log would expect to be idle.
double UsualIdleShare(const WeekHours& own, const WeekHours& idle, const WeekHours& seen) {
  const double own_s = Sum(own);
  const double at_any_hour = (Sum(idle) - own_s) / std::max(Sum(seen) - own_s, 1.0);
  double expected_s = 0;
  for (size_t hour = 0; hour < kHoursOfWeek; ++hour) {
    const double others_s = seen[hour] - own[hour];
    const double share = others_s >= kHourS ? (idle[hour] - own[hour]) / others_s : at_any_hour;
    expected_s += own[hour] * share;
  }
  return expected_s / own_s;
}

int64_t MarginOf(int64_t limit_s) { return std::clamp<int64_t>(limit_s / 100, 30, 300); }

std::vector<int64_t> PossibleLimits(const std::vector<uint32_t>& sorted) {
  constexpr int64_t kStepS = kHourS / 2;
  constexpr int64_t kShortestS = 600;
  std::vector<int64_t> limits;
  for (const uint32_t runtime_s : sorted) {
    const int64_t nearest = (runtime_s + kStepS / 2) / kStepS * kStepS;
    if (nearest > 0 && (limits.empty() || limits.back() != nearest)) limits.push_back(nearest);
  }
  const int64_t longest = sorted.back();
  const bool covered =
      !limits.empty() && std::abs(longest - limits.back()) <= 2 * MarginOf(longest);
  if (longest >= kShortestS && !covered) limits.push_back(longest);
  return limits;
}

}  // namespace

std::vector<IdleStretch> FindOutages(const Trace& trace) {
  constexpr int64_t kShortestS = 6 * kHourS;
  constexpr double kMostUsualIdleShare = 0.2;
  if (trace.jobs() == 0) return {};
  std::vector<IdleStretch> outages = IdleStretches(trace);
  const auto add = [&](const IdleStretch& stretch, WeekHours& hours) {
    AddSeconds(trace.calendar, stretch.start_time, stretch.start_time + stretch.duration_s, hours);
  };
  WeekHours seen{};
  WeekHours idle{};
  add({trace.submit_time.front(), trace.SpanS()}, seen);
  for (const IdleStretch& stretch : outages) add(stretch, idle);

  std::erase_if(outages, [&](const IdleStretch& stretch) {
    if (stretch.duration_s < kShortestS) return true;
    // What is left of a hole in the log says nothing about the machine.
    const auto seam = std::ranges::lower_bound(trace.seams, stretch.start_time, {}, &Seam::time);
    if (seam != trace.seams.end() && seam->time <= stretch.start_time + stretch.duration_s)
      return true;
    WeekHours own{};
    add(stretch, own);
    return UsualIdleShare(own, idle, seen) > kMostUsualIdleShare;
  });
  std::stable_sort(outages.begin(), outages.end(), [](const IdleStretch& a, const IdleStretch& b) {
    return a.duration_s > b.duration_s;
  });
  return outages;
}

std::vector<RuntimeCap> FindRuntimeCaps(const Trace& trace) {
  constexpr size_t kFewestJobs = 20;
  constexpr size_t kRangesBelow = 5;
  constexpr size_t kTimesBelow = 5;
  if (trace.jobs() == 0) return {};
  const std::vector<uint32_t> sorted = Sorted(trace.runtime_s);
  std::vector<RuntimeCap> caps;
  for (const int64_t limit_s : PossibleLimits(sorted)) {
    const int64_t margin = MarginOf(limit_s);
    const int64_t least = limit_s - margin;
    const size_t pile = CountBetween(sorted, least, limit_s + margin);
    const size_t reached = CountBetween(sorted, least, kLargestValue);
    const size_t below = CountBetween(sorted, least - 2 * margin * int{kRangesBelow}, least - 1);
    if (pile >= kFewestJobs && 10 * pile >= reached && pile * kRangesBelow >= kTimesBelow * below) {
      caps.push_back({static_cast<uint32_t>(limit_s), pile});
    }
  }
  std::stable_sort(caps.begin(), caps.end(),
                   [](const RuntimeCap& a, const RuntimeCap& b) { return a.jobs > b.jobs; });
  return caps;
}

}  // namespace jobcast
