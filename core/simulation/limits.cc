#include "core/simulation/limits.h"

#include <algorithm>

#include "core/base/invariant.h"

namespace jobcast {

LimitCounts::LimitCounts(std::span<const Limit> limits, const Resources& capacity)
    : largest_(capacity) {
  for (Limit limit : limits) {
    const auto keep_if_binding = [&](auto Resources::*pool) {
      auto& most = limit.most.*pool;
      if (most >= capacity.*pool) most = 0;
      if (most > 0) largest_.*pool = std::min(largest_.*pool, most);
    };
    keep_if_binding(&Resources::procs);
    keep_if_binding(&Resources::gpus);
    keep_if_binding(&Resources::memory_mib);
    if (limit.most_jobs >= capacity.procs) limit.most_jobs = 0;
    if (limit.most != Resources() || limit.most_jobs > 0) counted_.push_back({std::move(limit)});
  }
}

uint32_t LimitCounts::GroupOf(const ClusterJob& job) {
  if (counted_.empty()) return 0;
  uint32_t group = job.*counted_.front().limit.per;
  for (const Counted& each : std::span(counted_).subspan(1)) {
    group = groups_.try_emplace({group, job.*each.limit.per}, groups_.size()).first->second;
  }
  return group;
}

bool LimitCounts::Counted::Passes(const Count& count, const ClusterJob& job) const {
  const auto passes = [&](auto Resources::*pool) {
    return limit.most.*pool > 0 && job.need.*pool > Left(limit.most, count.held).*pool;
  };
  return (limit.most_jobs > 0 && count.jobs >= limit.most_jobs) || passes(&Resources::procs) ||
         passes(&Resources::gpus) || passes(&Resources::memory_mib);
}

bool LimitCounts::Counted::Blocks(const ClusterJob& job) const {
  const auto found = counts.find(job.*limit.per);
  return found != counts.end() && Passes(found->second, job);
}

const Limit* LimitCounts::Blocking(const ClusterJob& job) const {
  for (const Counted& each : counted_) {
    if (each.Blocks(job)) return &each.limit;
  }
  return nullptr;
}

bool LimitCounts::Block(const ClusterJob& job) {
  for (Counted& each : counted_) {
    if (!each.Blocks(job)) continue;
    each.counts[job.*each.limit.per].blocked.push_back(&job);
    return true;
  }
  return false;
}

void LimitCounts::Start(const ClusterJob& job) {
  for (Counted& each : counted_) {
    Count& count = each.counts[job.*each.limit.per];
    count.held += job.need;
    ++count.jobs;
  }
}

ClusterJobs LimitCounts::End(const ClusterJob& job) {
  unblocked_.clear();
  for (Counted& each : counted_) {
    const auto found = each.counts.find(job.*each.limit.per);
    Count& count = found->second;
    count.held -= job.need;
    --count.jobs;
    std::erase_if(count.blocked, [&](const ClusterJob* blocked) {
      if (each.Passes(count, *blocked)) return false;
      unblocked_.push_back(blocked);
      return true;
    });
    if (count.jobs > 0) continue;
    JOBCAST_INVARIANT(count.blocked.empty());
    each.counts.erase(found);
  }
  return unblocked_;
}

}  // namespace jobcast
