// The one scheduler, which a Policy puts together from an order, a depth and an allocator.
//
// A decision is one pass through the waiting jobs, in order. A job that a limit blocks is passed
// over. Any other starts if the allocator can place it without delaying a reservation. If not, it
// gets a reservation itself, until as many are made as the depth allows. From there on the pass
// either stops, or backfills: it starts each job that still fits. One reservation with backfilling
// is EASY (Lifka, 1995), one without is first come, first served, and many are conservative
// backfilling (Mu'alem and Feitelson, 2001). flux-sched treats them as one algorithm in this way.
//
// Two things save time and change no result. A pass pauses as soon as no later job could fit, so it
// makes no reservation that nothing would test. And while jobs only arrive, behind those that have
// reservations, the next decision goes on with that pass and does not begin another.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "core/simulation/policy.h"
#include "core/simulation/queues/indexed_queue.h"
#include "core/simulation/queues/list_queue.h"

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

class Scheduler {
 public:
  Scheduler(const Resources& capacity, const Policy& policy, const ClusterOptions& options,
            Usage usage);

  const Resources& largest() const { return limits_.largest(); }
  const Resources& idle() const { return idle_; }
  const Usage& usage() const { return usage_; }

  // Takes over jobs that run or wait, in the order of their turns, before the first decision. Those
  // with a start_s must fit the machine together.
  void Restore(int64_t now_s, ClusterJobs jobs);

  // Both lists are in the order of the turns. Returns the jobs that start, until the next call.
  ClusterJobs Decide(int64_t now_s, ClusterJobs ended, ClusterJobs joined);
  // When it would decide again although no job ends or joins the queue, or kNeverS.
  int64_t NextDecisionS(int64_t now_s) const {
    return waiting_ > 0 && timed_ ? NextTimeS(now_s) : kNeverS;
  }

  // For jobs in its queue. A decision must not be due.
  std::vector<WaitReason> ReasonsOf(int64_t now_s, ClusterJobs jobs);

 private:
  int64_t NextTimeS(int64_t now_s) const;
  bool Reserves() const { return reserved_.size() < depth_.reservations; }
  bool RanksAfterReserved(const ClusterJob& job) const;
  void Enqueue(const ClusterJob& job);
  void Occupy(const ClusterJob& job, int64_t start_s);
  void BeginPass();
  // Returns whether the pass had to begin anew.
  bool Start(const ClusterJob& job);

  // These are the same for both sorts of queue.
  template <typename Queue>
  void ContinuePass(Queue& queue);
  template <typename Queue>
  void Consider(const ClusterJob& job, Queue& queue);
  template <typename Queue>
  void ConsiderLast(const ClusterJob& job, Queue& queue);

  const Depth full_depth_;
  const int64_t cycle_s_;
  const bool timed_;
  const bool keeps_usage_;
  Usage usage_;
  LimitCounts limits_;
  Outages outages_;
  const std::unique_ptr<Order> order_;  // Null for the order of the turns.
  const std::unique_ptr<Allocator> allocator_;
  const Room& room_;
  std::optional<ListQueue> list_;  // The queue, where a plain list serves.
  IndexedQueue indexed_;           // The queue otherwise.

  int64_t now_s_ = 0;
  Resources idle_;
  uint64_t waiting_ = 0;
  bool has_pass_ = false;  // The next decision may go on with the last one's.
  Depth depth_;            // Of that pass.
  std::vector<const ClusterJob*> reserved_;
  std::vector<const ClusterJob*> started_;
};

}  // namespace jobcast
