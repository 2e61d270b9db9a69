#include "core/simulation/site/passes.h"

namespace jobcast {

void BackfillPass::Run() {
  plan_.Begin();
  tests_ = starts_ = 0;
  full_ = false;
  if (!tested_.empty()) tested_.clear();
  unreserved_.clear();
  reserved_ = 0;
  state_.queue.Walk([&](SiteJob& job) { return Test(job); });
}

SiteQueue::Step BackfillPass::Test(SiteJob& job) {
  using Step = SiteQueue::Step;
  if (full_ || tests_ >= rules_.tests || starts_ >= rules_.starts) return Step::kStop;
  const Blocker blocker = BlockerOf(job);
  if ((blocker.count != nullptr && blocker.kind == Blocker::kJobs) || !CountTest(job))
    return Step::kSkipLane;
  ++tests_;
  if (blocker.IsFirm()) return rules_.tests == site::kNone ? Step::kSkipLane : Step::kGoOn;
  if (job.lane->first == &job && Start(job)) {
    ++starts_;
    return Step::kRemove;
  }
  if (blocker.count == nullptr && job.of->qos->reserves && state_.IsSenior(job, rules_))
    unreserved_.push_back(&job);
  return Step::kGoOn;
}

bool BackfillPass::CountTest(const SiteJob& job) {
  const JobClass& of = *job.of;
  const auto within = [&](int64_t most, int kind, uint32_t who, const site::Partition* where) {
    return most == site::kNone || tested_[{kind, who, where}]++ < most;
  };
  return within(rules_.tests_per_user_and_partition, 0, of.user, of.partition) &&
         within(rules_.tests_per_partition, 1, 0, of.partition) &&
         within(rules_.tests_per_association, 2, of.association, nullptr) &&
         within(rules_.tests_per_user, 3, of.user, nullptr);
}

bool BackfillPass::FindNodes(const SiteJob& job) {
  if (!plan_.MayStart(job)) return false;
  allowed_ = state_.AllowedFor(job);
  plan_.CloseFor(job, allowed_);
  return state_.nodes.Fits(job.request, allowed_);
}

bool BackfillPass::Start(SiteJob& job) {
  const bool preempts = state_.preemption.MayHelp(job);
  if (!(preempts || FindNodes(job)) || !ReserveAheadOf(job, preempts)) return false;
  if (preempts) {
    allowed_ = state_.AllowedFor(job);
    plan_.CloseFor(job, allowed_);
    if (!state_.nodes.Fits(job.request, allowed_)) state_.PreemptFor(job, allowed_);
    plan_.NodesChanged();
  }
  if (!state_.Place(job, allowed_)) return false;
  state_.Start(job);
  plan_.NodesChanged();
  return true;
}

bool BackfillPass::ReserveAheadOf(const SiteJob& job, bool preempts) {
  const int64_t end_s = state_.now_s + job.estimate_s;
  for (size_t rival = reserved_; reserved_ < unreserved_.size();) {
    // Each reservation adds at most two slots.
    const auto most_slots =
        static_cast<int64_t>(plan_.time_slots() + 2 * (unreserved_.size() - reserved_));
    if (!state_.preemption.enabled() && most_slots <= rules_.time_slots) {
      free_ = state_.nodes.idle();
      if (!job.request.needs_idle) free_ |= state_.nodes.partial();
      free_ &= allowed_;
      const int64_t reserved_s = plan_.AllReservedS(free_);
      const auto is_rival = [&](const SiteJob& other) {
        return plan_.MayReserveBefore(other, end_s, reserved_s) &&
               other.request.usable->nodes.Meets(free_);
      };
      rival = std::max(rival, reserved_);
      while (rival < unreserved_.size() && !is_rival(*unreserved_[rival])) ++rival;
      if (rival == unreserved_.size()) return true;
    }
    full_ = static_cast<int64_t>(plan_.time_slots()) >= rules_.time_slots;
    if (full_) return false;
    plan_.Reserve(*unreserved_[reserved_++]);
    if (!preempts && !FindNodes(job)) return false;
  }
  return true;
}

}  // namespace jobcast
