// The order of a site's waiting jobs: Slurm's, or a policy's in its place.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <vector>

#include "core/simulation/policy.h"
#include "core/simulation/site/share_tree.h"
#include "core/simulation/site/site_job.h"

namespace jobcast {

// Slurm's order has the jobs that can preempt others first, then the higher tier, and then the
// higher priority of priority/multifactor.
class Priorities {
 public:
  Priorities(const site::Site& site, const Machine& machine, ShareTree& shares);

  // From here on the jobs go by `order`, or by their turns if it is null.
  void Replace(std::unique_ptr<Order> order);

  // Sets what a job keeps of its priority, when it joins the queue.
  void Prepare(SiteJob& job) const;
  // These charge the job's usage.
  void Start(const SiteJob& job, int64_t now_s);
  void End(const SiteJob& job, int64_t now_s);

  // Returns whether any rank may have changed.
  bool MoveTo(int64_t now_s);
  // When ranks next change although no job ends, or kNeverS.
  int64_t NextChangeS(int64_t now_s) const;

  // The least goes first.
  double RankOf(const SiteJob& job) const {
    if (replaced_) return order_ == nullptr ? 0 : order_->Rank(*job.job);
    return -(job.precedence * kAbovePriorities + PriorityOf(job));
  }
  // As sprio shows it.
  double PriorityOf(const SiteJob& job) const {
    const int64_t age_s = period_s_ - std::min(job.aging_from_s, period_s_);
    const double priority =
        job.fixed_priority +
        weight_of_second_ * static_cast<double>(std::min(age_s, rules_.max_age_s)) +
        rules_.fair_share_weight * shares_.FairShareOf(job.of->association);
    return static_cast<double>(
        static_cast<int64_t>(std::clamp(priority, 1.0, kAbovePriorities - 1)));
  }

 private:
  static constexpr double kAbovePriorities = 4'294'967'296;  // Slurm's have 32 bits.

  double SizeFactorOf(const SiteJob& job) const;
  double BillingOf(const SiteJob& job) const;

  const site::Site& site_;
  const site::Priority& rules_;
  ShareTree& shares_;
  const double nodes_;
  const double cpus_;
  const double weight_of_second_;
  double top_partition_ = 1;
  double top_qos_ = 1;
  std::vector<uint32_t> qos_levels_;  // How long a chain of QOS each can preempt.
  int64_t period_s_ = 0;
  bool replaced_ = false;
  std::unique_ptr<Order> order_;
};

}  // namespace jobcast
