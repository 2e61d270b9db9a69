#include "core/forecast/waits/circumstances.h"

namespace jobcast::forecast {
namespace {

float AgeOfOldest(const Occupancy::Group& group, int64_t now_s) {
  if (group.waiting.empty()) return 0;
  return static_cast<float>(Since(group.waiting.begin()->second->since_s, now_s));
}

GroupView ViewOf(const QueuedJob& job, const Occupancy::Group& group, const StartHistory& history,
                 float procs, int64_t now_s) {
  GroupView view{.size = static_cast<float>(job.job.size),
                 .procs = procs,
                 .running = static_cast<float>(group.running),
                 .running_procs = static_cast<float>(group.running_procs),
                 .history = history,
                 .since_start_s = static_cast<float>(Since(history.started_s, now_s))};
  view.history.starts *= history.Left(StartHistory::kStartsHalfLifeS, now_s);
  view.history.usage *= history.Left(StartHistory::kUsageHalfLifeS, now_s);
  if (group.waiting.empty()) return view;
  const auto waiting = static_cast<float>(group.waiting.size());
  float share = 1;
  if (job.place > 0) {
    const uint64_t first = group.waiting.begin()->first;
    const uint64_t places = std::max<uint64_t>(group.waiting.rbegin()->first - first, 1);
    share = static_cast<float>(job.place - first) / static_cast<float>(places) * (1 - 1 / waiting);
  }
  view.ahead = share * waiting;
  view.procs_ahead = share * static_cast<float>(group.waiting_procs);
  view.work_ahead = share * static_cast<float>(group.waiting_work) / procs;
  view.runtime_ahead_s = share * static_cast<float>(group.waiting_runtime_s);
  view.oldest_s = AgeOfOldest(group, now_s);
  view.mean_age_s = static_cast<float>(
      Since(static_cast<int64_t>(group.since_sum_s / group.waiting.size()), now_s));
  return view;
}

}  // namespace

Circumstances Circumstances::Of(const QueuedJob& job, const Occupancy& occupancy,
                                const Slots<StartHistory>& histories, uint64_t machine,
                                int64_t now_s, uint32_t hour_of_week) {
  const GroupKeys keys = GroupKeysOf(job.job);
  const Occupancy::Group& site = occupancy.group(keys[kSite]);
  const StartHistory& peaks = histories.Get(keys[kSite]);
  Circumstances c{
      .job = job,
      .hour_of_week = hour_of_week,
      .waited_s = job.place > 0 ? static_cast<float>(Since(job.since_s, now_s)) : 0,
      .procs = static_cast<float>(machine),
      .free = static_cast<float>(machine - site.running_procs),
      .free_gpus = peaks.most_gpus - static_cast<float>(site.running_gpus),
      .free_memory_mib = peaks.most_memory_mib - static_cast<float>(site.running_memory_mib),
      .waiting_gpus = static_cast<float>(site.waiting_gpus)};
  for (size_t i = 0; i < kGroupings; ++i) {
    c.groups[i] = ViewOf(job, occupancy.group(keys[i]), histories.Get(keys[i]), c.procs, now_s);
  }
  if (site.waiting.empty()) return c;

  c.behind = static_cast<float>(site.waiting.size()) - c.groups[kSite].ahead;
  c.first_size = static_cast<float>(site.waiting.begin()->second->job.size);
  for (size_t size_class = 0; size_class <= LiveClass(machine); ++size_class) {
    const Occupancy::Group& group = occupancy.group(SizeClassKey(size_class));
    const float work = static_cast<float>(group.waiting_work) / c.procs;
    if (size_class > LiveClass(job.job.size)) {
      c.larger_work += work;
      continue;
    }
    c.smaller_work += work;
    c.smaller_procs += static_cast<float>(group.waiting_procs);
    c.oldest_smaller_s = Larger(c.oldest_smaller_s, AgeOfOldest(group, now_s));
  }
  return c;
}

void Circumstances::AddPlans(const Planner& planner) {
  for (const auto estimate : {Occupancy::kByRequest, Occupancy::kByForecast}) {
    plans[estimate] = planner.For(job, estimate);
  }
  if (plans[0].planned < kPlannedJobs) return;
  const float planned_s = static_cast<float>(plans[0].planned_work) / procs;
  unplanned_s = Larger(groups[kSite].work_ahead - planned_s, 0);
}

}  // namespace jobcast::forecast
