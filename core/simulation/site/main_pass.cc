#include <algorithm>

#include "core/simulation/site/passes.h"

namespace jobcast {

void MainPass::Run(int64_t depth, int64_t partition_depth) {
  using Step = SiteQueue::Step;
  closed_.Clear();
  closed_partitions_.clear();
  if (partition_depth != site::kNone) seen_.clear();
  bool all_closed = false;
  int64_t looked_at = 0;
  state_.queue.Walk([&](SiteJob& job) {
    const Blocker blocker = BlockerOf(job);
    if (blocker.count != nullptr && blocker.kind == Blocker::kJobs) return Step::kSkipLane;
    if (partition_depth != site::kNone && seen_[job.of->partition]++ >= partition_depth)
      return Step::kSkipLane;
    if (all_closed || looked_at++ >= depth) return Step::kStop;
    const size_t closed_before = closed_partitions_.size();
    if (job.lane->first == &job && Start(job, blocker)) return Step::kRemove;
    if (closed_partitions_.size() > closed_before) {
      all_closed = state_.preemption.enabled() ? state_.all_idle.idle().IsWithin(closed_)
                                               : state_.nodes.idle().IsWithin(closed_) &&
                                                     state_.nodes.partial().IsWithin(closed_);
    }
    // The jobs behind it count towards the depths.
    return std::min(depth, partition_depth) == site::kNone ? Step::kSkipLane : Step::kGoOn;
  });
}

bool MainPass::Start(SiteJob& job, const Blocker& blocker) {
  if (std::ranges::count(closed_partitions_, job.of->partition) > 0) return false;
  if (!blocker.IsFirm()) {
    NodeSet& allowed = state_.AllowedFor(job);
    allowed -= closed_;
    if (state_.Place(job, allowed) ||
        (state_.PreemptFor(job, allowed) && state_.Place(job, allowed))) {
      state_.Start(job);
      return true;
    }
    if (blocker.count == nullptr && state_.IsSenior(job, rules_) &&
        state_.all_idle.Fits(job.request, allowed)) {
      Close(job);
      return false;
    }
  }
  if (LacksOpenNodes(job)) Close(job);
  return false;
}

bool MainPass::LacksOpenNodes(const SiteJob& job) {
  if (closed_partitions_.empty() && !state_.closures.any_down()) return false;
  open_ = job.of->nodes->nodes;
  open_ -= closed_;
  open_ -= state_.closures.down();
  return open_.CountIn({0, state_.machine.nodes()}) < std::max(job.request.nodes, 1U);
}

void MainPass::Close(const SiteJob& job) {
  closed_ |= job.of->nodes->nodes;
  closed_partitions_.push_back(job.of->partition);
}

}  // namespace jobcast
