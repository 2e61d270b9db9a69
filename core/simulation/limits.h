// Limits on what the running jobs of one user, account, queue or QOS hold together.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "core/simulation/cluster_job.h"

namespace jobcast {

// As in Slurm, a job that would pass a limit is passed over: it gets no reservation, and holds no
// other job back. Waiting jobs do not count.
struct Limit {
  std::string name;                 // Given as the reason that a job waits.
  uint32_t Job::*per = &Job::user;  // Jobs count together if they are equal in this field.
  Resources most;                   // 0 is no limit, here and below.
  uint32_t most_jobs = 0;
};

// Counts the running jobs against some limits.
class LimitCounts {
 public:
  // A limit of a whole pool or more cannot bind, and is dropped.
  LimitCounts(std::span<const Limit> limits, const Resources& capacity);

  bool empty() const { return counted_.empty(); }
  // The most that one job may need, by the limits and the machine.
  const Resources& largest() const { return largest_; }
  // Jobs of one group and one need are always blocked together.
  uint32_t GroupOf(const ClusterJob& job);

  // The first limit that the job would pass if it started now, or null.
  const Limit* Blocking(const ClusterJob& job) const;
  // The same. If there is one, End gives the job back once that limit's count has fallen.
  bool Block(const ClusterJob& job);

  void Start(const ClusterJob& job);
  // Returns the blocked jobs that are worth another look, valid until the next call.
  ClusterJobs End(const ClusterJob& job);

 private:
  struct Count {
    Resources held;
    uint32_t jobs = 0;
    std::vector<const ClusterJob*> blocked;
  };

  struct Counted {
    Limit limit;
    absl::flat_hash_map<uint32_t, Count> counts;  // Only where a job runs.

    bool Passes(const Count& count, const ClusterJob& job) const;
    bool Blocks(const ClusterJob& job) const;
  };

  std::vector<Counted> counted_;
  Resources largest_;
  absl::flat_hash_map<std::pair<uint32_t, uint32_t>, uint32_t> groups_;
  std::vector<const ClusterJob*> unblocked_;
};

}  // namespace jobcast
