// What runs and what waits on a site, and the steps that every pass of its scheduler takes.
#pragma once

#include <absl/container/btree_map.h>

#include <cstdint>
#include <utility>
#include <vector>

#include "core/simulation/scheduler.h"
#include "core/simulation/site/admission.h"
#include "core/simulation/site/closures.h"
#include "core/simulation/site/node_chooser.h"
#include "core/simulation/site/preemption.h"
#include "core/simulation/site/running_jobs.h"
#include "core/simulation/site/site_queue.h"

namespace jobcast {

class SiteState {
 public:
  // The site and the context outlive it.
  SiteState(const site::Site& site, const JobContext& context, bool preempts);

  // After `now_s` has moved: clears `started` and `stopped`, evicts the jobs whose grace is over,
  // and brings back those that were requeued or delayed. Returns whether any of that, a closure or
  // a limit's date has changed what can start.
  bool CatchUp();
  // When it next would.
  int64_t NextChangeS() const;

  void Enqueue(SiteJob& job);
  void EnqueueAt(SiteJob& job, int64_t time_s);
  // Those that are yet to join the queue, or to join it again.
  size_t delayed_jobs() const { return returns_.size(); }
  void End(SiteJob& job);

  // The nodes that the job could have from now on, but for other jobs. Valid until the next call.
  NodeSet& AllowedFor(const SiteJob& job);
  // Gives the job a placement on `allowed`, unless it does not fit or would pass a limit on nodes.
  bool Place(SiteJob& job, const NodeSet& allowed);
  // The job has been placed, and no firm limit blocks it. The caller takes it out of the queue.
  void Start(SiteJob& job);
  // For a job that has never been in the queue.
  void Occupy(SiteJob& job, int64_t start_s);
  // Preempts what keeps the job off `allowed`, if that is enough. Returns whether it fits by now.
  bool PreemptFor(const SiteJob& job, const NodeSet& allowed);

  // Whether it has the age and the priority to hold other jobs back.
  bool IsSenior(const SiteJob& job, const site::Backfill& rules) const {
    const auto least_priority = static_cast<double>(rules.reserve_from_priority);
    return (rules.reserve_from_age_s == 0 ||
            now_s - job.job->eligible_s >= rules.reserve_from_age_s) &&
           (least_priority == 0 || priorities.PriorityOf(job) >= least_priority);
  }
  WaitReason ReasonOf(const SiteJob& job);

  const site::Site& site;
  Machine machine;
  ShareTree shares;
  Admission admission;
  Closures closures;
  Priorities priorities;
  Preemption preemption;
  SiteQueue queue;
  RunningJobs running;
  Nodes nodes;
  const Nodes all_idle;
  Resources idle;
  int64_t now_s = 0;
  std::vector<const ClusterJob*> started;
  std::vector<Stop> stopped;

 private:
  using Timers = absl::btree_map<std::pair<int64_t, uint64_t>, SiteJob*>;  // By time and turn.

  void Hold(SiteJob& job, int64_t start_s);
  void Evict(SiteJob& job);

  uint64_t turns_ = 0;
  Timers evictions_;
  Timers returns_;
  NodeChooser chooser_;
  NodeSet allowed_;
};

}  // namespace jobcast
