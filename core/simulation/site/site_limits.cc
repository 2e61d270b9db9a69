#include "core/simulation/site/site_limits.h"

#include <algorithm>

namespace jobcast {
namespace {

bool Passes(const Resources& amounts, const site::Limit& limit) {
  return amounts.procs > limit.cpus || amounts.gpus > limit.gpus ||
         static_cast<int64_t>(amounts.memory_mib) > limit.memory_mib;
}

bool PassesAlone(const SiteJob& job, const site::Limit& limit) {
  return limit.jobs == 0 || Passes(CountedFor(job), limit) || job.request.least_nodes > limit.nodes;
}

bool Binds(const JobClass::Counted& counted, const SiteJob& job) {
  return counted.binds && counted.count->in_force &&
         !(job.is_excepted && PassesAlone(job, *counted.count->limit));
}

bool LimitsAging(const JobClass::Counted& counted) {
  return counted.count->limit->aging_jobs != site::kNone;
}

bool MayAge(const SiteJob& job) {
  return std::ranges::none_of(job.of->counts, [](const JobClass::Counted& counted) {
    return counted.binds && counted.count->aging_jobs >= counted.count->limit->aging_jobs;
  });
}

void BeginAging(SiteJob& job, int64_t now_s) {
  job.aging_from_s = now_s;
  for (const JobClass::Counted& counted : job.of->counts) {
    if (!LimitsAging(counted)) continue;
    ++counted.count->aging_jobs;
    counted.count->not_aging.erase(job.turn);
  }
}

template <typename Visit>
void ForEachNode(const SiteJob& job, Visit visit) {
  for (const NodePart& part : job.placement) {
    for (uint32_t node = part.range.first; node < part.range.end; ++node) visit(node);
  }
}

}  // namespace

Resources CountedFor(const SiteJob& job) {
  Resources counted = job.request.total;
  if (!job.request.whole) return counted;
  uint64_t of_node = kLargestValue;
  for (const NodeKind* kind : job.request.usable->kinds)
    of_node = std::min<uint64_t>(of_node, kind->each.procs);
  counted.procs = std::max<uint64_t>(counted.procs, of_node * job.request.least_nodes);
  return counted;
}

const site::Limit* LimitBelow(const SiteJob& job) {
  for (const site::Limit* limit : job.of->job_limits) {
    if (PassesAlone(job, *limit)) return limit;
  }
  const site::Limit* below = nullptr;
  for (const auto& [count, binds] : job.of->counts) {
    if (!binds || !PassesAlone(job, *count->limit)) continue;
    below = count->limit;
    if (below->Refuses()) break;
  }
  return below;
}

Blocker BlockerOf(const SiteJob& job) {
  Blocker blocker;
  for (const JobClass::Counted& counted : job.of->counts) {
    if (!Binds(counted, job)) continue;
    const LimitCount* const count = counted.count;
    const site::Limit& limit = *count->limit;
    if (count->jobs >= limit.jobs) return {count, Blocker::kJobs};
    if (blocker.IsFirm()) continue;
    if (Passes(count->held + CountedFor(job), limit)) {
      blocker = {count, Blocker::kAmount};
    } else if (std::ssize(count->nodes) + job.request.least_nodes > limit.nodes) {
      blocker = {count, job.request.needs_idle ? Blocker::kAmount : Blocker::kNewNodes};
    }
  }
  return blocker;
}

bool StaysWithinNodes(const SiteJob& job, const NodeRanges& chosen) {
  for (const JobClass::Counted& counted : job.of->counts) {
    const LimitCount* const count = counted.count;
    if (count->limit->nodes == site::kNone || !Binds(counted, job)) continue;
    int64_t nodes = std::ssize(count->nodes);
    for (const NodeRange range : chosen) {
      for (uint32_t node = range.first; node < range.end; ++node)
        nodes += count->nodes.contains(node) ? 0 : 1;
    }
    if (nodes > count->limit->nodes) return false;
  }
  return true;
}

void CountWaiting(SiteJob& job, int64_t now_s) {
  if (MayAge(job)) return BeginAging(job, now_s);
  job.aging_from_s = kNeverS;
  for (const JobClass::Counted& counted : job.of->counts) {
    if (counted.binds && LimitsAging(counted)) counted.count->not_aging[job.turn] = &job;
  }
}

void UncountWaiting(SiteJob& job, int64_t now_s) {
  for (const JobClass::Counted& counted : job.of->counts) {
    if (!LimitsAging(counted)) continue;
    counted.count->not_aging.erase(job.turn);
    counted.count->aging_jobs -= job.aging_from_s == kNeverS ? 0 : 1;
  }
  if (job.aging_from_s == kNeverS) return;
  for (const JobClass::Counted& counted : job.of->counts) {
    LimitCount& count = *counted.count;
    auto next = count.not_aging.begin();
    while (next != count.not_aging.end() && count.aging_jobs < count.limit->aging_jobs) {
      SiteJob& other = *next->second;
      if (MayAge(other)) BeginAging(other, now_s);
      next = count.not_aging.upper_bound(other.turn);
    }
  }
}

void CountRunning(const SiteJob& job) {
  for (const JobClass::Counted& counted : job.of->counts) {
    LimitCount& count = *counted.count;
    ++count.jobs;
    count.held += CountedFor(job);
    if (count.limit->nodes != site::kNone)
      ForEachNode(job, [&](uint32_t node) { ++count.nodes[node]; });
  }
}

void UncountRunning(const SiteJob& job) {
  for (const JobClass::Counted& counted : job.of->counts) {
    LimitCount& count = *counted.count;
    --count.jobs;
    count.held -= CountedFor(job);
    if (count.limit->nodes == site::kNone) continue;
    ForEachNode(job, [&](uint32_t node) {
      if (--count.nodes[node] == 0) count.nodes.erase(node);
    });
  }
}

}  // namespace jobcast
