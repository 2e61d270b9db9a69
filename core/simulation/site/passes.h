// The ways in which a site's scheduler goes through its queue. Each starts jobs, and passes over
// those that a limit blocks.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstdint>
#include <vector>

#include "core/simulation/site/node_plan.h"

namespace jobcast {

// Slurm's main pass. Jobs start in order. The first that finds its nodes busy closes those of its
// partition to the rest, and so does one whose partition has too few that are open and up. One that
// only a reservation shuts out does not.
class MainPass {
 public:
  MainPass(SiteState& state, const site::Backfill& rules)
      : state_(state), rules_(rules), closed_(state.machine.nodes()) {}

  // It looks at `depth` jobs, and at `partition_depth` of each partition.
  void Run(int64_t depth, int64_t partition_depth);

 private:
  bool Start(SiteJob& job, const Blocker& blocker);
  bool LacksOpenNodes(const SiteJob& job);
  void Close(const SiteJob& job);

  SiteState& state_;
  const site::Backfill& rules_;
  NodeSet closed_;
  NodeSet open_;
  std::vector<const site::Partition*> closed_partitions_;
  absl::flat_hash_map<const site::Partition*, int64_t> seen_;
};

// Slurm's sched/backfill. A job starts if it delays no reservation, and otherwise gets one.
//
// Reservations matter only to a job that could start, and most cannot take its nodes. So they are
// made late, and only as far as one of them might. That changes no result.
class BackfillPass {
 public:
  BackfillPass(SiteState& state, const site::Backfill& rules)
      : state_(state), rules_(rules), plan_(state, rules) {}

  void Run();

 private:
  SiteQueue::Step Test(SiteJob& job);
  bool CountTest(const SiteJob& job);
  bool Start(SiteJob& job);
  // Returns false if the job then cannot start.
  bool ReserveAheadOf(const SiteJob& job, bool preempts);
  bool FindNodes(const SiteJob& job);

  SiteState& state_;
  const site::Backfill& rules_;
  NodePlan plan_;
  int64_t tests_ = 0;
  int64_t starts_ = 0;
  bool full_ = false;  // Of time slots.
  absl::flat_hash_map<std::tuple<int, uint32_t, const site::Partition*>, int64_t> tested_;
  std::vector<const SiteJob*> unreserved_;  // In order. Those before `reserved_` have had theirs.
  size_t reserved_ = 0;
  NodeSet allowed_;
  NodeSet free_;
};

// EASY on nodes. The first job of each partition that cannot start is promised a time, but no
// nodes. A later job starts if each of those could still be placed at its time.
class EasyPass {
 public:
  // Of `rules`, it heeds only which jobs may hold others back.
  EasyPass(SiteState& state, const site::Backfill& rules)
      : state_(state), rules_(rules), plan_(state, endless_) {}

  void Run();

 private:
  struct Promise {
    const SiteJob* job = nullptr;
    int64_t start_s = 0;
    Nodes nodes;  // As they will be then.
    NodeSet allowed;
  };

  bool Start(SiteJob& job);
  const Promise* BrokenBy(const SiteJob& job);
  void MakePromise(const SiteJob& job);

  SiteState& state_;
  const site::Backfill& rules_;
  const site::Backfill endless_ = {.window_s = site::kNone, .resolution_s = 0};
  NodePlan plan_;
  std::vector<Promise> promises_;
};

}  // namespace jobcast
