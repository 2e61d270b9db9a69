// Which running jobs give way to a waiting one, after Slurm's preempt/partition_prio and
// preempt/qos.
#pragma once

#include <absl/container/btree_map.h>

#include <cstdint>
#include <tuple>
#include <vector>

#include "core/simulation/site/site_job.h"

namespace jobcast {

class Preemption {
 public:
  // Unless `enabled`, no job is preempted.
  Preemption(const site::Site& site, const Machine& machine, bool enabled);

  bool enabled() const { return by_tier_ || by_qos_; }
  // Whether any running job might give way to this one.
  bool MayHelp(const SiteJob& job) const;
  bool CanPreempt(const SiteJob& job, const SiteJob& victim, int64_t now_s) const;
  bool Requeues(const SiteJob& victim) const { return ModeOf(victim) == "requeue"; }
  int64_t GraceS(const SiteJob& victim) const { return RulesOf(victim).grace_s; }

  void Start(SiteJob& job);
  void End(const SiteJob& job);

  // Jobs without which `job` fits on the `allowed` nodes, or none. Those of the lowest tier or QOS
  // go first, and among them those with the fewest nodes. None of them could be spared.
  std::vector<SiteJob*> VictimsFor(const SiteJob& job, const Nodes& nodes, const NodeSet& allowed,
                                   int64_t now_s);

 private:
  const site::Preempted& RulesOf(const SiteJob& victim) const;
  const std::string& ModeOf(const SiteJob& victim) const;
  std::tuple<int64_t, uint32_t, uint64_t> PlaceOf(const SiteJob& victim) const;

  const site::Preemption& rules_;
  const bool by_tier_;
  const bool by_qos_;
  int64_t top_tier_ = 0;
  site::Names preempted_qos_;
  absl::btree_map<std::tuple<int64_t, uint32_t, uint64_t>, SiteJob*> candidates_;
  Nodes without_;
};

}  // namespace jobcast
