#include "core/forecast/waits/occupancy.h"

#include <bit>
#include <cmath>
#include <vector>

#include "core/base/invariant.h"

namespace jobcast::forecast {
namespace {

// An end is rounded up by at most this part of the runtime.
constexpr uint64_t kEndSteps = 16;

// A running job is expected to run for `runtime_s`, until it has run for `until_s`.
struct Expectation {
  int64_t until_s;
  int64_t runtime_s;
};

// By the forecast, about the median of what is left of it: once a job has run to its p30, p50 or
// p70, that is its p70, its p90 or its request. Past them all, the time by which it is late
// doubles.
Expectation ExpectationOf(const QueuedJob& job, Occupancy::Estimate estimate, int64_t ran_s) {
  const auto [p10_s, p50_s, p90_s] = job.runtime_s;
  const auto between = [](double a, double b) { return static_cast<int64_t>(std::sqrt(a * b)); };
  const int64_t planned_s = job.PlannedS();
  if (estimate == Occupancy::kByForecast) {
    const int64_t p70_s = between(p50_s, p90_s);
    for (const Expectation step : {Expectation{between(p10_s, p50_s), p50_s},
                                   {p50_s, p70_s},
                                   {p70_s, p90_s},
                                   {p90_s, between(p90_s, static_cast<double>(planned_s))}}) {
      if (ran_s < step.until_s) return step;
    }
  }
  if (ran_s < planned_s) return {planned_s, planned_s};
  const auto late_s = static_cast<int64_t>(std::bit_ceil<uint64_t>(ran_s - planned_s + kAtOnceS));
  return {planned_s + late_s - kAtOnceS + 1, planned_s + late_s};
}

}  // namespace

void Occupancy::Add(QueuedJob& job) { Count(job, 1); }
void Occupancy::Remove(QueuedJob& job) { Count(job, -1); }

void Occupancy::Count(QueuedJob& job, int sign) {
  if (job.stage == QueuedJob::kHeld) return;
  const auto add = [sign](auto& sum, auto term) { sum = sign > 0 ? sum + term : sum - term; };
  for (const uint32_t key : GroupKeysOf(job.job)) {
    Group& group = groups_[key];
    if (job.stage == QueuedJob::kWaiting) {
      JOBCAST_INVARIANT(group.waiting.contains(job.place) == (sign < 0));
      if (sign > 0) group.waiting.emplace_hint(group.waiting.end(), job.place, &job);
      if (sign < 0) group.waiting.erase(job.place);
      add(group.waiting_work, job.ExpectedWork());
      add(group.since_sum_s, job.since_s);
      add(group.waiting_procs, job.job.size);
      add(group.waiting_runtime_s, job.mean_s);
      add(group.waiting_gpus, job.job.details.gpus);
    } else {
      add(group.running, 1U);
      add(group.running_procs, job.job.size);
      add(group.running_gpus, job.job.details.gpus);
      add(group.running_memory_mib, job.job.details.memory_mib);
    }
    if (group.waiting_procs == 0 && group.running == 0) groups_.erase(key);
  }
  if (job.stage != QueuedJob::kRunning) return;
  for (const Estimate estimate : {kByRequest, kByForecast}) Expect(job, estimate, sign);
}

void Occupancy::Expect(const QueuedJob& job, Estimate estimate, int sign) {
  const auto [until_s, runtime_s] =
      ExpectationOf(job, estimate, std::max<int64_t>(now_s_ - job.since_s, 0));
  const auto step_s = static_cast<int64_t>(std::bit_floor(runtime_s / kEndSteps + 1));
  const int64_t end_s = (job.since_s + runtime_s + step_s - 1) & -step_s;
  const std::tuple review(job.since_s + until_s, estimate, &job);
  if (sign > 0) {
    releases_[estimate][end_s] += job.job.size;
    reviews_.insert(review);
  } else {
    if ((releases_[estimate][end_s] -= job.job.size) == 0) releases_[estimate].erase(end_s);
    reviews_.erase(review);
  }
}

void Occupancy::AdvanceTo(int64_t now_s) {
  JOBCAST_INVARIANT(now_s >= now_s_ || group(ShortKey(kSite)).running == 0);
  std::vector<std::pair<const QueuedJob*, Estimate>> due;
  while (!reviews_.empty() && std::get<0>(*reviews_.begin()) <= now_s) {
    const auto [time_s, estimate, job] = *reviews_.begin();
    due.emplace_back(job, estimate);
    Expect(*job, estimate, -1);
  }
  now_s_ = now_s;
  for (const auto& [job, estimate] : due) Expect(*job, estimate, 1);
}

const Occupancy::Group& Occupancy::group(uint32_t key) const {
  static const Group empty;
  const auto found = groups_.find(key);
  return found == groups_.end() ? empty : found->second;
}

}  // namespace jobcast::forecast
