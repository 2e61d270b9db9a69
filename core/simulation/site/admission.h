// Finds which of a site's rules hold for a job, and whether it can ever run.
#pragma once

#include <absl/container/node_hash_map.h>

#include <array>
#include <cstdint>
#include <string>
#include <tuple>

#include "core/simulation/site/share_tree.h"
#include "core/simulation/site/site_limits.h"

namespace jobcast {

class Admission {
 public:
  // All four outlive it.
  Admission(const site::Site& site, const JobContext& context, Machine& machine, ShareTree& shares);

  // Sets the class, request and estimate of `admitted`. Returns why the job can never run, as a
  // phrase, or nothing. A job without a queue goes to the default partition, or else to the first
  // that can take it. One that asked for too much time, but did not need it, asks for less.
  std::string Admit(const Job& job, uint32_t estimate_s, SiteJob& admitted);

  // Puts limits in force by their dates. Returns whether any may have changed.
  bool MoveTo(int64_t now_s);
  int64_t next_change_s() const { return dates_s_.empty() ? kNeverS : dates_s_.back(); }

 private:
  std::string AdmitToOwn(const Job& job, uint32_t estimate_s, SiteJob& admitted);
  bool IsInForce(const site::Limit& limit) const;
  std::string AdmitTo(const site::Partition& partition, const Job& job, uint32_t estimate_s,
                      SiteJob& admitted);
  Ask AskOf(const Job& job, const JobClass& of) const;
  const JobClass& ClassOf(const Job& job, const site::Partition& partition);
  void AddLimits(JobClass& of);

  const site::Site& site_;
  const JobContext& context_;
  Machine& machine_;
  ShareTree& shares_;
  site::Partition all_nodes_;  // It is fitted if any other is.
  int64_t now_s_ = -kNeverS;
  std::vector<int64_t> dates_s_;  // Of limits, that are yet to come. The next is last.
  std::vector<const site::Partition*> by_queue_;
  std::vector<const site::Partition*> without_queue_;
  std::vector<site::Qos> unlisted_qos_;  // By the jobs' numbers, and then one for those without.
  absl::node_hash_map<std::pair<std::array<uint32_t, 4>, const site::Partition*>, JobClass>
      classes_;
  absl::node_hash_map<std::tuple<const site::Limit*, uint32_t, std::string>, LimitCount> counts_;
};

}  // namespace jobcast
