#include "core/evaluate/site_fit/delays.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "core/base/text.h"
#include "core/stats/classes.h"

namespace jobcast::site_fit {
namespace {

constexpr size_t kMostOfUsers = 25;
constexpr size_t kMostOfClasses = 25;
constexpr double kLeastDelayedJobs = 5;  // Fewer are accidents.

// A class spans a factor of 4 in size and in request. A user's has all requests.
struct Cell {
  auto operator<=>(const Cell&) const = default;

  uint32_t user = kUnknown;
  uint32_t queue = kUnknown;
  uint32_t size = 0;
  uint32_t request = 0;
};

struct CellSum {
  double jobs = 0;
  double delayed = 0;
  double delay_s = 0;
  double simulated_jobs = 0;
  double short_s = 0;  // Their recorded waits less the simulated ones.
};

site::Delay DelayOf(const Trace& log, const Cell& cell, const CellSum& sum, size_t number) {
  const auto last_below = [](uint32_t fours) { return (int64_t{1} << 2 * fours) - 1; };
  site::Delay delay = {.name = fmt::format("unexplained-{}", number),
                       .jobs = {last_below(cell.size), last_below(cell.size + 1)},
                       .share = std::ceil(1000 * sum.delayed / sum.jobs) / 1000};
  delay.duration_s = std::llround(sum.delay_s / sum.jobs / delay.share);
  if (cell.queue != kUnknown) delay.partitions = {log.queue_names[cell.queue]};
  if (cell.user != kUnknown) {
    delay.users = {log.user_names[cell.user]};
  } else {
    delay.jobs.longer_than_s = last_below(cell.request);
    delay.jobs.no_longer_than_s = std::min<int64_t>(last_below(cell.request + 1), kLargestValue);
  }
  delay.evidence = fmt::format("{:.0f} of {:.0f} such jobs looked held.", sum.delayed, sum.jobs);
  return delay;
}

}  // namespace

HeldTimes PassedOverS(const Schedule& schedule, HeldTimes unexplained_s) {
  constexpr size_t kStartsLookedAt = 200;
  const std::vector<uint32_t>& order = schedule.by_start;
  for (size_t at = 0; at < order.size(); ++at) {
    const Run& run = schedule.runs[order[at]];
    for (size_t before = at; before-- > at - std::min(at, kStartsLookedAt);) {
      const Run& other = schedule.runs[order[before]];
      if (other.start_s <= run.eligible_s) break;
      if (other.start_s == run.start_s || other.eligible_s <= run.eligible_s ||
          other.size < run.size || other.estimate_s < run.estimate_s)
        continue;
      double& held_s = unexplained_s[order[at]];
      held_s = std::max(held_s, static_cast<double>(other.start_s - run.eligible_s));
      break;
    }
  }
  return unexplained_s;
}

std::vector<site::Delay> FindDelays(const Schedule& schedule, const site::Site& site,
                                    const HeldTimes& held_s, bool by_user,
                                    const std::vector<int64_t>& simulated_s) {
  const Trace& log = schedule.log;
  std::vector<int64_t> lengths_s;
  for (const auto& [run, delay_s] : held_s) lengths_s.push_back(std::llround(delay_s));
  const auto longest_s = static_cast<double>(QuantileOf(lengths_s, 0.99));
  std::vector<uint32_t> queues;
  for (const std::string& name : log.queue_names)
    queues.push_back(site.partitions.size() > 1 && site::Find(site.partitions, name) != nullptr
                         ? queues.size()
                         : kUnknown);

  std::vector<site::Delay> delays;
  std::vector<bool> is_taken(schedule.runs.size());
  const auto add = [&](bool of_users, size_t most) {
    const auto cell_of = [&](const Run& run) -> Cell {
      const uint32_t size = ClassOf(run.size) / 2;
      if (of_users) return {run.user, kUnknown, size};
      return {kUnknown, log.queue[run.job] == kUnknown ? kUnknown : queues[log.queue[run.job]],
              size, static_cast<uint32_t>(ClassOf(run.estimate_s) / 2)};
    };
    const auto counts = [&](uint32_t run) {
      return !is_taken[run] && schedule.runs[run].job != kUnknown &&
             (!of_users || schedule.runs[run].user != kUnknown);
    };
    std::map<Cell, CellSum> cells;
    for (uint32_t run = 0; run < schedule.runs.size(); ++run) {
      if (!counts(run)) continue;
      const Run& recorded = schedule.runs[run];
      CellSum& sum = cells[cell_of(recorded)];
      ++sum.jobs;
      const size_t first = schedule.jobs - simulated_s.size();
      if (recorded.job < first || simulated_s[recorded.job - first] < 0) continue;
      ++sum.simulated_jobs;
      sum.short_s += static_cast<double>(recorded.WaitS() - simulated_s[recorded.job - first]);
    }
    for (const auto& [run, delay_s] : held_s) {
      if (!counts(run)) continue;
      CellSum& sum = cells[cell_of(schedule.runs[run])];
      ++sum.delayed;
      sum.delay_s += std::min(delay_s, longest_s);
    }
    for (auto& [cell, sum] : cells) {
      if (!simulated_s.empty())
        sum.delay_s =
            std::min(sum.delay_s, sum.short_s * sum.jobs / std::max(sum.simulated_jobs, 1.0));
    }
    std::erase_if(cells, [](const auto& each) {
      return each.second.delayed < kLeastDelayedJobs || each.second.delay_s < each.second.jobs;
    });
    std::vector<std::pair<Cell, CellSum>> ranked(cells.begin(), cells.end());
    std::ranges::stable_sort(ranked, std::greater(),
                             [](const auto& each) { return each.second.delay_s; });
    ranked.resize(std::min(ranked.size(), most));
    // One for all partitions would hide those for one.
    std::stable_partition(ranked.begin(), ranked.end(),
                          [](const auto& each) { return each.first.queue != kUnknown; });
    for (const auto& [cell, sum] : ranked)
      delays.push_back(DelayOf(log, cell, sum, delays.size() + 1));
    cells = {ranked.begin(), ranked.end()};
    for (uint32_t run = 0; run < schedule.runs.size(); ++run) {
      if (counts(run)) is_taken[run] = cells.contains(cell_of(schedule.runs[run]));
    }
  };
  if (by_user) add(true, kMostOfUsers);
  add(false, kMostOfClasses);
  return delays;
}

}  // namespace jobcast::site_fit
