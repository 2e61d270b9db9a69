#include "core/simulation/service_metrics.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>

namespace jobcast {
namespace {

constexpr double kSaturatedWorkShare = 0.05;

// These three are as a cluster runs the job.
int64_t EligibleTime(const Trace& jobs, size_t job) {
  return Job{.submit_time = jobs.submit_time[job], .held_s = ValueAt(jobs.held_s, job)}
      .EligibleTime();
}

Resources NeedOn(const Resources& capacity, const Trace& jobs, size_t job) {
  return Least(NeedOf({.size = jobs.size[job], .gpus = ValueAt(jobs.gpus, job)}, capacity),
               capacity);
}

uint32_t RuntimeS(const Trace& jobs, size_t job) { return std::max(jobs.runtime_s[job], 1U); }

bool IsSaturated(const Trace& jobs, const Resources& capacity, std::span<const int64_t> wait_s) {
  std::vector<uint32_t> by_eligibility(jobs.HasHolds() ? jobs.jobs() : 0);
  std::iota(by_eligibility.begin(), by_eligibility.end(), 0);
  std::ranges::stable_sort(by_eligibility, {},
                           [&](uint32_t job) { return EligibleTime(jobs, job); });
  const int64_t last_submit_s = jobs.submit_time.back();
  int64_t queued_since_s = jobs.submit_time.front();
  int64_t queued_until_s = queued_since_s;
  Backlog procs = {.span_s = jobs.SpanS()};
  Backlog gpus = procs;
  for (size_t turn = 0; turn < jobs.jobs(); ++turn) {
    const size_t job = by_eligibility.empty() ? turn : by_eligibility[turn];
    const int64_t eligible_s = EligibleTime(jobs, job);
    if (eligible_s > last_submit_s) break;
    if (eligible_s > queued_until_s) queued_since_s = eligible_s;
    const int64_t start_s = eligible_s + wait_s[job];
    queued_until_s = std::max(queued_until_s, start_s);
    const auto add = [&](Backlog& pool, double amount) {
      pool.work += amount * RuntimeS(jobs, job);
      if (start_s > last_submit_s) pool.waiting_work += amount * RuntimeS(jobs, job);
    };
    const Resources need = NeedOn(capacity, jobs, job);
    add(procs, need.procs);
    add(gpus, need.gpus);
  }
  procs.queued_s = gpus.queued_s = last_submit_s - queued_since_s;
  return procs.IsSaturated() || gpus.IsSaturated();
}

}  // namespace

bool Backlog::IsSaturated() const {
  return waiting_work > kSaturatedWorkShare * work && IsLasting();
}

ServiceMetrics MeasureService(const Trace& jobs, const Resources& capacity,
                              std::span<const int64_t> wait_s) {
  if (wait_s.empty()) return {};
  double runtimes = 0;
  double waits = 0;
  double work = 0;
  double waiting_width = 0;
  double queued = 0;
  double slowdowns = 0;
  int64_t last_end_s = jobs.submit_time.front();
  for (size_t job = 0; job < wait_s.size(); ++job) {
    const double size = NeedOn(capacity, jobs, job).procs;
    const double runtime = RuntimeS(jobs, job);
    const auto wait = static_cast<double>(wait_s[job]);
    runtimes += runtime;
    waits += wait;
    work += size * runtime;
    waiting_width += size * wait;
    queued += wait > 0 ? 1 : 0;
    slowdowns += BoundedSlowdown(wait, runtime);
    last_end_s = std::max(last_end_s, EligibleTime(jobs, job) + wait_s[job] + RuntimeS(jobs, job));
  }
  const auto count = static_cast<double>(wait_s.size());
  const auto span_s = static_cast<double>(last_end_s - jobs.submit_time.front());
  return {.runtime_s = runtimes / count,
          .running_jobs = runtimes / span_s,
          .busy_procs = work / span_s,
          .wait_s = waits / count,
          .queued_wait_s = queued > 0 ? waits / queued : 0,
          .queued_share = queued / count,
          .queue_length = waits / span_s,
          .queue_width = waiting_width / span_s,
          .system_time_s = (waits + runtimes) / count,
          .system_length = (waits + runtimes) / span_s,
          .system_width = (waiting_width + work) / span_s,
          .bounded_slowdown = slowdowns / count,
          .saturated = IsSaturated(jobs, capacity, wait_s)};
}

ServiceMetrics SimulateService(const Trace& jobs, const Resources& capacity, const Policy& policy,
                               std::span<const uint32_t> estimates_s) {
  return MeasureService(jobs, capacity, SimulateWaits(jobs, capacity, policy, estimates_s));
}

double Dev(const ServiceMetrics& model, const ServiceMetrics& reference) {
  double squares = 0;
  int compared = 0;
  for (const NamedServiceMetric& metric : kGaevoyMetrics) {
    if (reference.*metric.value == 0) continue;
    const double error = (model.*metric.value / reference.*metric.value) - 1;
    squares += error * error;
    ++compared;
  }
  return compared == 0 ? 0 : std::sqrt(squares / compared);
}

}  // namespace jobcast
