#include "core/evaluate/simulate/site_tally.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/simulation/site/site_scheduler.h"

namespace jobcast {
namespace {

// The queue is sampled at steps of this part of the time so far, so a run takes some thousands.
constexpr int64_t kSampleShare = 1000;
// With fewer jobs, one that waits long is no sign of saturation.
constexpr uint64_t kLeastQueueJobs = 100;

const char* NameOfCause(WaitReason::Cause cause) {
  switch (cause) {
    case WaitReason::kHeld:
      return "delay";
    case WaitReason::kLimit:
      return "limit";
    case WaitReason::kGpus:
      return "gpus";
    case WaitReason::kMemory:
      return "memory";
    case WaitReason::kOutage:
      return "maintenance";
    case WaitReason::kBehindOthers:
      return "behind others";
    default:
      return "nodes";
  }
}

double WorkOfJob(const ClusterJob& job) {
  return static_cast<double>(job.need.procs) * job.runtime_s;
}

}  // namespace

void SiteTally::CountWaiting(int64_t from_s, int64_t until_s, SiteScheduler& scheduler) {
  queued_s_ += until_s - from_s;
  const int64_t sampled_s = next_sample_s_;
  while (next_sample_s_ < queued_s_) next_sample_s_ += 1 + next_sample_s_ / kSampleShare;
  if (next_sample_s_ == sampled_s) return;
  scheduler.CountReasons(from_s, [&](const WaitReason& reason, uint64_t jobs) {
    waited_s_[{reason.cause, reason.limit}] +=
        static_cast<double>(jobs) * static_cast<double>(next_sample_s_ - sampled_s);
  });
}

void SiteTally::CountPreemption(const Stop& stop) {
  ++preemptions_;
  lost_work_ += static_cast<double>(stop.job->size) * static_cast<double>(stop.ran_s);
}

void SiteTally::Join(const ClusterJob& job, int64_t now_s) {
  Queue& queue = queues_[job.queue];
  ++queue.jobs;
  if (queue.waiting++ == 0) queue.queued_since_s = now_s;
  queue.backlog.work += WorkOfJob(job);
  queue.backlog.waiting_work += WorkOfJob(job);
}

void SiteTally::Leave(const ClusterJob& job) {
  Queue& queue = queues_[job.queue];
  --queue.waiting;
  queue.backlog.waiting_work -= WorkOfJob(job);
}

bool SiteTally::IsAnySaturated(int64_t now_s) const {
  return std::ranges::any_of(queues_, [&](const auto& entry) {
    const Queue& queue = entry.second;
    Backlog backlog = queue.backlog;
    backlog.span_s = now_s;
    backlog.queued_s = now_s - queue.queued_since_s;
    return queue.waiting > 0 && queue.jobs >= kLeastQueueJobs && backlog.IsSaturated();
  });
}

void SiteTally::Write(double work, bool preempts, v1::SimulationRow& row) const {
  double all_s = 0;
  for (const auto& [reason, waited_s] : waited_s_) all_s += waited_s;
  for (const auto& [reason, waited_s] : waited_s_) {
    v1::SimulationRow::Reason& shown = *row.add_reasons();
    shown.set_cause(NameOfCause(reason.first));
    shown.set_limit(Printable(reason.second));
    shown.set_share(waited_s / all_s);
  }
  for (const auto& [cause, jobs] : refusals_) {
    v1::SimulationRow::Refusal& refusal = *row.add_refusals();
    refusal.set_cause(cause);
    refusal.set_jobs(jobs);
  }
  if (!preempts) return;
  row.set_preemptions(preemptions_);
  row.set_lost_work_share(work > 0 ? lost_work_ / work : 0);
}

}  // namespace jobcast
