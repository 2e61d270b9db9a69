#include "core/trace/collect/survey.h"

#include <algorithm>
#include <functional>
#include <queue>
#include <utility>

namespace jobcast {
namespace {

struct Day {
  int64_t number = 0;
  size_t end = 0;  // Past its last job.
  uint64_t jobs = 0;
  Flurry busiest;
};

std::vector<Day> CountDays(const Trace& trace) {
  const int64_t day_s = trace.SpanS() < kWeekS ? kHourS : kDayS;
  std::vector<Day> days;
  std::vector<Flurry> of_user(trace.user_names.size());
  for (size_t begin = 0; begin < trace.jobs(); begin = days.back().end) {
    Day day{.number = trace.submit_time[begin] / day_s, .end = begin};
    for (; day.end < trace.jobs() && trace.submit_time[day.end] < (day.number + 1) * day_s;
         ++day.end) {
      const uint32_t user = trace.user[day.end];
      if (user == kUnknown) continue;
      Flurry& own = of_user[user];
      if (own.end <= begin) own = {.user = user, .begin = day.end};
      own.end = day.end + 1;
      if (++own.jobs > day.busiest.jobs) day.busiest = own;
    }
    day.jobs = day.end - begin;
    days.push_back(day);
  }
  return days;
}

}  // namespace

uint32_t PeakUse(const Trace& trace) {
  // Jobs come in order of submission, so nothing still to come starts before the latest one.
  using Change = std::pair<int64_t, int64_t>;  // Ends sort before starts.
  std::priority_queue<Change, std::vector<Change>, std::greater<>> changes;
  int64_t in_use = 0;
  int64_t peak = 0;
  const auto apply_before = [&](int64_t time) {
    for (; !changes.empty() && changes.top().first < time; changes.pop()) {
      peak = std::max(peak, in_use += changes.top().second);
    }
  };
  for (size_t i = 0; i < trace.jobs(); ++i) {
    const int64_t size = trace.size[i];
    peak = std::max(peak, size);
    if (trace.wait_s[i] == kUnknown || trace.runtime_s[i] == 0) continue;
    apply_before(trace.submit_time[i]);
    const int64_t start = trace.submit_time[i] + trace.wait_s[i];
    changes.emplace(start, size);
    changes.emplace(start + trace.runtime_s[i], -size);
  }
  apply_before(std::numeric_limits<int64_t>::max());
  return std::min<int64_t>(peak, kLargestValue);
}

std::vector<Flurry> FindFlurries(const Trace& trace) {
  constexpr uint64_t kTimesUsual = 5;
  constexpr uint64_t kLeastJobs = 500;
  constexpr uint64_t kPartsOfLog = 20;
  if (trace.user_names.size() < 2) return {};
  const std::vector<Day> days = CountDays(trace);
  std::vector<uint64_t> counts(days.size());
  std::ranges::transform(days, counts.begin(), &Day::jobs);
  const auto median = counts.begin() + (std::ssize(counts) - 1) / 2;
  std::ranges::nth_element(counts, median);

  std::vector<Flurry> flurries;
  int64_t last_day = 0;
  for (const Day& day : days) {
    if (day.busiest.jobs <= kTimesUsual * *median) continue;
    if (!flurries.empty() && flurries.back().user == day.busiest.user &&
        day.number == last_day + 1) {
      flurries.back().end = day.busiest.end;
      flurries.back().jobs += day.busiest.jobs;
    } else {
      flurries.push_back(day.busiest);
    }
    last_day = day.number;
  }
  std::erase_if(flurries, [&](const Flurry& flurry) {
    return flurry.jobs < std::max<uint64_t>(kLeastJobs, trace.jobs() / kPartsOfLog);
  });
  return flurries;
}

}  // namespace jobcast
