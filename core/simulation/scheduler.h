// What a Cluster asks of a scheduler. PooledScheduler serves a machine whose resources are pools,
// and SiteScheduler one with nodes, partitions and Slurm's rules.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "core/simulation/cluster_job.h"
#include "core/simulation/orders/usage.h"

namespace jobcast {

// Why a job has not started: the first of these that holds.
struct WaitReason {
  enum Cause : uint8_t {
    kHeld,          // It is not eligible yet.
    kLimit,         // It would pass `limit`.
    kProcs,         // The running jobs leave too few processors,
    kGpus,          // too few GPUs,
    kMemory,        // or too little memory.
    kOutage,        // An outage has what it needs, now or before its estimate would end.
    kPlacement,     // Enough is free, but the allocator cannot place it.
    kBehindOthers,  // It could run now, but other waiting jobs come first.
  };

  Cause cause = kHeld;
  std::string_view limit;  // Valid for as long as the cluster is.
};

// A job that a scheduler has taken off its nodes, or out of the queue.
struct Stop {
  enum Kind : uint8_t {
    kRequeued,   // It waits again, and will run from its beginning.
    kCancelled,  // It was preempted, and is gone.
    kGivenUp,    // It waited, found no time in which to run, and is gone.
  };

  const ClusterJob* job = nullptr;
  Kind kind = kRequeued;
  int64_t ran_s = 0;
};

class Scheduler {
 public:
  Scheduler(const Scheduler&) = delete;
  Scheduler& operator=(const Scheduler&) = delete;
  virtual ~Scheduler() = default;

  const Resources& capacity() const { return capacity_; }
  const Resources& largest() const { return largest_; }
  const Resources& idle() const { return idle_; }
  const Usage& usage() const { return usage_; }
  // When it would decide again although no job ends or joins the queue, or kNeverS.
  int64_t next_decision_s() const { return next_decision_s_; }
  // By the last decision. None of them started in it.
  std::span<const Stop> stopped() const { return stopped_; }

  // Takes over jobs that run or wait, in the order of their turns, before the first decision. Those
  // with a start_s must fit the capacity together. Returns those of them that wait all the same.
  virtual ClusterJobs Restore(int64_t now_s, ClusterJobs jobs) = 0;
  // Both lists are in the order of the turns. Returns the jobs that start, until the next call.
  virtual ClusterJobs Decide(int64_t now_s, ClusterJobs ended, ClusterJobs joined) = 0;
  // For jobs in its queue. A decision must not be due.
  virtual std::vector<WaitReason> ReasonsOf(int64_t now_s, ClusterJobs jobs) = 0;

 protected:
  Scheduler(const Resources& capacity, Usage usage)
      : capacity_(capacity), largest_(capacity), idle_(capacity), usage_(std::move(usage)) {}

  const Resources capacity_;
  Resources largest_;
  Resources idle_;
  Usage usage_;
  int64_t next_decision_s_ = kNeverS;
  std::vector<Stop> stopped_;
};

}  // namespace jobcast
