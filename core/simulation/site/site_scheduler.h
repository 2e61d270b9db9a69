// The scheduler of a site with nodes, partitions and limits: Slurm's, by the site's settings, or a
// Policy in its place. It decides when each of the passes runs.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <string>
#include <vector>

#include "core/simulation/policy.h"
#include "core/simulation/scheduler.h"
#include "core/simulation/site/passes.h"

namespace jobcast {

class SiteScheduler final : public Scheduler {
 public:
  // The site has no Fault. It and the context outlive the scheduler. Another policy, with the
  // weights and depth of `options`, replaces the site's priorities, tiers, passes and preemption.
  SiteScheduler(const site::Site& site, const JobContext& context,
                const Policy& policy = SitePolicy(), const ClusterOptions& options = {});

  // Why the job can never run, as a phrase. Only a job for which it is empty may be submitted.
  std::string RefusalOf(const Job& job, uint32_t estimate_s);
  // How many jobs a fitted or a dated rule would have refused, and that were admitted instead.
  uint64_t excepted_jobs() const { return excepted_jobs_; }
  // Where a running job is.
  const Placement& PlacementOf(const ClusterJob& job) const { return jobs_[job.slot].placement; }
  // Calls count(reason, jobs) until all jobs in the queue are counted. A decision must not be due.
  void CountReasons(int64_t now_s, const std::function<void(const WaitReason&, uint64_t)>& count);

  ClusterJobs Restore(int64_t now_s, ClusterJobs jobs) override;
  ClusterJobs Decide(int64_t now_s, ClusterJobs ended, ClusterJobs joined) override;
  std::vector<WaitReason> ReasonsOf(int64_t now_s, ClusterJobs jobs) override;

 private:
  // A pass that runs at the multiples of an interval, if something has changed since its last run.
  struct Cycle {
    int64_t interval_s = 0;
    bool pending = false;

    bool IsDue(int64_t now_s) const;
    int64_t NextS(int64_t now_s) const;
  };

  SiteJob& Admit(const ClusterJob& job);
  int64_t DelayS(const SiteJob& job);
  bool AnyMayStart() const;
  void RunPasses();
  void GiveUpIfStuck();
  void SetNextDecision();

  const Policy* const policy_;  // Null for the site's own.
  const site::Scheduling scheduling_;
  const site::Backfill backfill_rules_;
  SiteState state_;
  MainPass main_;
  BackfillPass backfill_;
  EasyPass easy_;
  std::deque<SiteJob> jobs_;  // By slot.
  std::vector<const ClusterJob*> unplaced_;
  uint64_t excepted_jobs_ = 0;
  std::vector<double> delays_due_;  // For each of the site's: a job gets it once this reaches 1.

  int64_t short_pass_s_ = kNeverS;  // When the main pass next runs, to its depth.
  int64_t last_pass_s_ = -kNeverS;
  Cycle full_pass_;
  Cycle backfill_pass_;
  int64_t next_period_s_ = kNeverS;
  int64_t last_running_s_ = 0;
  int64_t last_busy_s_ = 0;  // The same, but a dated reservation or outage to come counts too.
};

}  // namespace jobcast
