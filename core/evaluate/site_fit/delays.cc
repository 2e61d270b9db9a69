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
  delay.evidence = fmt::format("{:.0f} of {:.0f} such jobs waited with room and nobody ahead.",
                               sum.delayed, sum.jobs);
  return delay;
}

}  // namespace

std::vector<site::Delay> FindDelays(const Schedule& schedule, const site::Site& site,
                                    const Causes& causes, bool by_user) {
  const Trace& log = schedule.log;
  std::vector<int64_t> lengths_s;
  for (const auto& [run, delay_s] : causes.unexplained_s)
    lengths_s.push_back(std::llround(delay_s));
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
      if (counts(run)) ++cells[cell_of(schedule.runs[run])].jobs;
    }
    for (const auto& [run, delay_s] : causes.unexplained_s) {
      if (!counts(run)) continue;
      CellSum& sum = cells[cell_of(schedule.runs[run])];
      sum = {sum.jobs, sum.delayed + 1, sum.delay_s + std::min(delay_s, longest_s)};
    }
    std::erase_if(cells, [](const auto& each) { return each.second.delayed < kLeastDelayedJobs; });
    std::vector<std::pair<Cell, CellSum>> ranked(cells.begin(), cells.end());
    std::ranges::stable_sort(ranked, std::greater(),
                             [](const auto& each) { return each.second.delay_s; });
    ranked.resize(std::min(ranked.size(), most));
    // One for all partitions would hide those for one.
    std::ranges::stable_partition(ranked,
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
