#include <algorithm>

#include "core/simulation/site/passes.h"

namespace jobcast {

void EasyPass::Run() {
  using Step = SiteQueue::Step;
  plan_.Begin();
  promises_.clear();
  // A job that a start has brought to a limit loses its promise, so the pass begins anew.
  bool again = false;
  state_.queue.Walk([&](SiteJob& job) {
    if (again || state_.idle.procs == 0) return Step::kStop;
    const Blocker blocker = BlockerOf(job);
    if (blocker.IsFirm()) return Step::kSkipLane;
    if (!Start(job)) {
      if (blocker.count == nullptr && state_.IsSenior(job, rules_)) MakePromise(job);
      return Step::kSkipLane;
    }
    again = std::ranges::any_of(promises_,
                                [](const Promise& each) { return BlockerOf(*each.job).IsFirm(); });
    return Step::kRemove;
  });
  if (again) Run();
}

bool EasyPass::Start(SiteJob& job) {
  if (job.request.total.procs > state_.idle.procs) return false;
  NodeSet& allowed = state_.AllowedFor(job);
  while (state_.Place(job, allowed)) {
    if (const Promise* broken = BrokenBy(job)) {
      allowed -= broken->allowed;
      continue;
    }
    state_.Start(job);
    plan_.NodesChanged();
    for (Promise& promise : promises_) {
      if (job.expected_end_s > promise.start_s) promise.nodes.Take(job.placement);
    }
    return true;
  }
  return false;
}

const EasyPass::Promise* EasyPass::BrokenBy(const SiteJob& job) {
  for (Promise& promise : promises_) {
    if (state_.now_s + job.estimate_s <= promise.start_s) continue;
    promise.nodes.Take(job.placement);
    const bool kept = promise.nodes.Fits(promise.job->request, promise.allowed);
    promise.nodes.Release(job.placement);
    if (!kept) return &promise;
  }
  return nullptr;
}

void EasyPass::MakePromise(const SiteJob& job) {
  for (const Promise& promise : promises_) {
    if (promise.job->of->partition == job.of->partition) return;
  }
  const int64_t start_s = plan_.EarliestStartS(job);
  if (start_s == kNeverS) return;
  promises_.push_back({&job, start_s, plan_.future(), plan_.allowed()});
  promises_.back().nodes.Detach();
}

}  // namespace jobcast
