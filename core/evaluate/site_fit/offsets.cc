#include "core/evaluate/site_fit/offsets.h"

#include <algorithm>
#include <cmath>

#include "core/stats/classes.h"

namespace jobcast::site_fit {
namespace {

// Tuned on the five logs of docs/site-fit.md.
constexpr double kHalfTrustedJobs = 30;
constexpr double kLargestOffset = 4;
constexpr size_t kMostUsers = 100;

}  // namespace

void Offsets::Correct(const Trial& trial, const std::vector<int64_t>& waits_s, bool of_users,
                      double step) {
  const Schedule& schedule = trial.schedule();
  const Trace& log = schedule.log;
  // The error that all jobs share is not the order's.
  const auto correct = [&](auto group_of, auto& offsets, auto name_of) {
    std::map<uint32_t, WaitSums> groups;
    for (const Run& run : schedule.runs) {
      const int64_t wait_s = trial.WaitOf(run, waits_s);
      if (wait_s >= 0 && group_of(run) != kUnknown) groups[group_of(run)].Add(run, wait_s);
    }
    double shared = 0;
    double weights = 0;
    std::vector<int64_t> counts;
    for (const auto& [group, sum] : groups) {
      shared += std::sqrt(sum.jobs) * trial.LogRatioOf(sum);
      weights += std::sqrt(sum.jobs);
      counts.push_back(std::llround(sum.jobs));
    }
    std::ranges::sort(counts, std::greater());
    const double too_few = counts.size() > kMostUsers ? static_cast<double>(counts[kMostUsers]) : 0;
    for (const auto& [group, sum] : groups) {
      if (sum.jobs <= too_few) continue;
      double& offset = offsets[name_of(group)];
      offset += step * sum.jobs / (sum.jobs + kHalfTrustedJobs) *
                std::clamp(trial.LogRatioOf(sum) - shared / weights, -1.5, 1.5);
      offset = std::clamp(offset, -kLargestOffset, kLargestOffset);
    }
  };
  const auto number = [](uint32_t group) { return static_cast<int>(group); };
  correct([](const Run& run) -> uint32_t { return ClassOf(run.size); }, sizes_, number);
  correct([](const Run& run) -> uint32_t { return ClassOf(run.estimate_s); }, requests_, number);
  correct([&](const Run& run) { return log.queue[run.job]; }, partitions_,
          [&](uint32_t queue) { return log.queue_names[queue]; });
  if (of_users)
    correct([](const Run& run) { return run.user; }, users_,
            [&](uint32_t user) { return log.user_names[user]; });
}

bool Offsets::AddTo(FoundOrder& order, bool of_users) const {
  order.size_classes = sizes_;
  order.request_classes = requests_;
  for (const auto& [partition, offset] : partitions_) order.partitions[partition] += offset;
  if (of_users) {
    for (const auto& [user, offset] : users_) order.users[user] += offset;
  }
  return !empty();
}

}  // namespace jobcast::site_fit
