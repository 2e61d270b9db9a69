#include "core/simulation/site/site_state.h"

#include <algorithm>

namespace jobcast {

SiteState::SiteState(const site::Site& site, const JobContext& context, bool preempts)
    : site(site),
      machine(site),
      shares(site),
      admission(site, context, machine, shares),
      closures(site, machine, context),
      priorities(site, machine, shares),
      preemption(site, machine, preempts),
      queue(priorities),
      nodes(machine),
      all_idle(machine),
      idle(CapacityOf(site)) {}

bool SiteState::CatchUp() {
  started.clear();
  stopped.clear();
  bool changed = closures.MoveTo(now_s);
  changed |= admission.MoveTo(now_s);
  const auto is_due = [&](const Timers& timers) {
    const bool due = !timers.empty() && timers.begin()->first.first <= now_s;
    changed |= due;
    return due;
  };
  while (is_due(evictions_)) Evict(*evictions_.begin()->second);
  for (; is_due(returns_); returns_.erase(returns_.begin())) Enqueue(*returns_.begin()->second);
  return changed;
}

int64_t SiteState::NextChangeS() const {
  int64_t next_s =
      queue.empty() ? kNeverS : std::min(closures.next_change_s(), admission.next_change_s());
  for (const Timers* timers : {&evictions_, &returns_}) {
    if (!timers->empty()) next_s = std::min(next_s, timers->begin()->first.first);
  }
  return next_s;
}

void SiteState::Enqueue(SiteJob& job) {
  job.turn = turns_++;
  priorities.Prepare(job);
  CountWaiting(job, now_s);
  queue.Add(job);
}

void SiteState::EnqueueAt(SiteJob& job, int64_t time_s) {
  if (time_s <= now_s) return Enqueue(job);
  returns_[{time_s, turns_++}] = &job;
}

NodeSet& SiteState::AllowedFor(const SiteJob& job) {
  allowed_ = job.request.usable->nodes;
  closures.Close(job, now_s, allowed_);
  return allowed_;
}

bool SiteState::Place(SiteJob& job, const NodeSet& allowed) {
  const auto place_on = [&](const NodeSet& among) {
    const NodeRanges& chosen = chooser_.Choose(nodes, job.request, among);
    if (!StaysWithinNodes(job, chosen)) return false;
    nodes.Divide(job.request, chosen, job.placement);
    return true;
  };
  if (job.request.total.procs > idle.procs || !nodes.Fits(job.request, allowed)) return false;
  if (place_on(allowed)) return true;
  const LimitCount* const full = BlockerOf(job).count;
  if (full == nullptr) return false;
  NodeSet counted(machine.nodes());
  for (const auto& [node, jobs] : full->nodes) counted.Set(node, allowed.Has(node));
  return nodes.Fits(job.request, counted) && place_on(counted);
}

void SiteState::Start(SiteJob& job) {
  UncountWaiting(job, now_s);
  Hold(job, now_s);
  started.push_back(job.job);
}

void SiteState::Occupy(SiteJob& job, int64_t start_s) {
  job.turn = turns_++;
  Hold(job, start_s);
}

void SiteState::Hold(SiteJob& job, int64_t start_s) {
  job.held = {};
  job.held_nodes = 0;
  for (const NodePart& part : job.placement) {
    const uint32_t count = part.range.count();
    const bool counts_memory = machine.KindOf(part.range.first).group->memory_mib != site::kNone;
    job.held += {count * part.each.procs, count * part.each.gpus,
                 counts_memory ? count * part.each.memory_mib : 0};
    job.held_nodes += count;
  }
  job.start_s = start_s;
  job.expected_end_s = start_s + job.estimate_s;
  idle -= job.held;
  nodes.Take(job.placement);
  running.Add(job);
  CountRunning(job);
  priorities.Start(job, now_s);
  preemption.Start(job);
}

void SiteState::End(SiteJob& job) {
  if (job.eviction_s != kNeverS)
    evictions_.erase({std::exchange(job.eviction_s, kNeverS), job.turn});
  idle += job.held;
  nodes.Release(job.placement);
  running.Remove(job);
  UncountRunning(job);
  priorities.End(job, now_s);
  preemption.End(job);
  job.placement.clear();
}

void SiteState::Evict(SiteJob& job) {
  End(job);
  const bool requeues = preemption.Requeues(job);
  stopped.push_back({job.job, requeues ? Stop::kRequeued : Stop::kCancelled, now_s - job.start_s});
  if (requeues) returns_[{now_s + site.preemption.requeue_delay_s, job.turn}] = &job;
}

bool SiteState::PreemptFor(const SiteJob& job, const NodeSet& allowed) {
  if (!preemption.MayHelp(job) || BlockerOf(job).count != nullptr) return false;
  for (SiteJob* victim : preemption.VictimsFor(job, nodes, allowed, now_s)) {
    if (victim->eviction_s != kNeverS) continue;
    if (const int64_t grace_s = preemption.GraceS(*victim); grace_s == 0) {
      Evict(*victim);
    } else {
      victim->eviction_s = now_s + grace_s;
      evictions_[{victim->eviction_s, victim->turn}] = victim;
    }
  }
  return nodes.Fits(job.request, allowed);
}

WaitReason SiteState::ReasonOf(const SiteJob& job) {
  if (const LimitCount* full = BlockerOf(job).count) return {WaitReason::kLimit, full->limit->name};
  const NodeSet& allowed = AllowedFor(job);
  NodeRequest request = job.request;
  if (nodes.Fits(request, allowed)) return {WaitReason::kBehindOthers};
  if (!all_idle.Fits(request, allowed) || nodes.Fits(request, request.usable->nodes))
    return {WaitReason::kOutage};
  if (request.total.gpus > 0 && nodes.FreeGpus(allowed) < request.total.gpus)
    return {WaitReason::kGpus};
  request.total.memory_mib = request.each.memory_mib = 0;
  if (nodes.Fits(request, allowed)) return {WaitReason::kMemory};
  request.each.gpus = 0;
  return {nodes.Fits(request, allowed) ? WaitReason::kGpus : WaitReason::kProcs};
}

}  // namespace jobcast
