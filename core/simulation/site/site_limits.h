// Counts the running and the aging jobs against a site's limits.
#pragma once

#include <absl/container/btree_map.h>
#include <absl/container/flat_hash_map.h>

#include <cstdint>

#include "core/simulation/site/site_job.h"

namespace jobcast {

// The jobs that count together under one limit.
struct LimitCount {
  const site::Limit* limit = nullptr;
  bool in_force = true;  // By its dates.
  int64_t jobs = 0;
  Resources held;
  // If nodes are limited, the jobs on each. As in Slurm, a node that they share counts once.
  absl::flat_hash_map<uint32_t, uint32_t> nodes;
  int64_t aging_jobs = 0;
  absl::btree_map<uint64_t, SiteJob*> not_aging;  // By turn.
};

// The first limit that a job would pass if it started now.
struct Blocker {
  enum Kind : uint8_t {
    kJobs,
    kAmount,
    kNewNodes,  // It may yet start on nodes that are counted already.
  };

  const LimitCount* count = nullptr;  // Null for none.
  Kind kind = kJobs;

  bool IsFirm() const { return count != nullptr && kind != kNewNodes; }
};

// What counts against limits: a job on whole nodes counts the CPUs of its smallest ones.
Resources CountedFor(const SiteJob& job);

// A limit that the job would pass even if it ran alone, or null.
// One that refuses the job goes before one that does not.
const site::Limit* LimitBelow(const SiteJob& job);
Blocker BlockerOf(const SiteJob& job);
// Whether the job can have these nodes within its limits on nodes.
bool StaysWithinNodes(const SiteJob& job, const NodeRanges& chosen);

// The job joins the queue, and gains age as soon as its limits allow.
void CountWaiting(SiteJob& job, int64_t now_s);
// It leaves the queue, so that others may gain age.
void UncountWaiting(SiteJob& job, int64_t now_s);
// It has its placement.
void CountRunning(const SiteJob& job);
void UncountRunning(const SiteJob& job);

}  // namespace jobcast
