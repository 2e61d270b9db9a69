#include "core/simulation/site/node_plan.h"

#include <algorithm>

namespace jobcast {
namespace {

constexpr int64_t kFarthestPlanS = 10 * 365 * kDayS;  // Ends a search among recurring reservations.

}  // namespace

NodePlan::NodePlan(SiteState& state, const site::Backfill& rules)
    : state_(state),
      rules_(rules),
      gap_s_(rules.resolution_s > 0 ? 1 : 0),
      sets_(1, NodeSet(state.machine.nodes())),
      steps_(1, {-kNeverS, sets_.front()}),
      back_(sets_.front()),
      future_(state.machine) {}

void NodePlan::Begin() {
  state_.running.MoveTo(state_.now_s);
  window_end_s_ = state_.now_s + std::min(rules_.window_s, kFarthestPlanS);
  slots_.assign(1, {state_.now_s, 0});
  sets_.front().Clear();
  step_count_ = 1;
  open_ = state_.preemption.enabled() ? state_.all_idle.idle() : state_.nodes.idle();
  open_ |= state_.nodes.partial();
  NodesChanged();
}

void NodePlan::NodesChanged() {
  for (size_t step = 0; step < step_count_; ++step) steps_[step].counted = false;
  free_cpus_.clear();
}

size_t NodePlan::StepBefore(int64_t time_s) const {
  size_t step = step_count_ - 1;
  while (steps_[step].from_s >= time_s) --step;
  return step;
}

bool NodePlan::MayStart(const SiteJob& job) {
  if (job.request.total.procs > state_.idle.procs) return false;
  Step& step = steps_[StepBefore(state_.now_s + job.estimate_s + gap_s_)];
  if (!std::exchange(step.counted, true)) {
    scratch_ = open_;
    scratch_ -= step.reserved;
    step.idle = scratch_.CountWith(state_.nodes.idle(), {0, state_.machine.nodes()});
    step.partial = scratch_.CountWith(state_.nodes.partial(), {0, state_.machine.nodes()});
  }
  return job.request.least_nodes <= step.idle + (job.request.needs_idle ? 0 : step.partial);
}

int64_t NodePlan::AllReservedS(const NodeSet& nodes) const {
  for (size_t step = 1; step < step_count_; ++step) {
    if (nodes.IsWithin(steps_[step].reserved)) return steps_[step].from_s;
  }
  return kNeverS;
}

int64_t NodePlan::EnoughCpusS(uint32_t cpus) {
  if (free_cpus_.empty()) {
    free_cpus_.emplace_back(state_.idle.procs, state_.now_s);
    uncounted_ = state_.running.begin();
  }
  for (; free_cpus_.back().first < cpus; ++uncounted_)
    free_cpus_.emplace_back(free_cpus_.back().first + uncounted_->cpus, uncounted_->end_s);
  return std::ranges::lower_bound(free_cpus_, cpus, {}, &std::pair<uint32_t, int64_t>::first)
      ->second;
}

bool NodePlan::MayReserveBefore(const SiteJob& job, int64_t end_s, int64_t reserved_s) {
  if (state_.now_s + job.estimate_s + gap_s_ > reserved_s) return false;
  const int64_t start_s = EnoughCpusS(job.request.total.procs);
  return Rounded(start_s) < end_s + gap_s_ && start_s + job.estimate_s + gap_s_ <= reserved_s;
}

int64_t NodePlan::Rounded(int64_t time_s) const {
  return rules_.resolution_s > 0 ? RoundedDown(time_s, rules_.resolution_s) : time_s;
}

void NodePlan::CloseSlots(size_t first, size_t end) {
  if (slots_.size() == 1) return void(allowed_ -= sets_.front());
  if (first >= front_end_) {
    if (unions_.size() < end) unions_.resize(end);
    for (size_t slot = end; slot-- > first;) {
      unions_[slot] = sets_[slots_[slot].nodes];
      if (slot + 1 < end) unions_[slot] |= unions_[slot + 1];
    }
    front_end_ = back_end_ = end;
    back_.Clear();
  }
  for (; back_end_ < end; ++back_end_) back_ |= sets_[slots_[back_end_].nodes];
  allowed_ -= unions_[first];
  allowed_ -= back_;
}

// Nodes can only become allowed when a slot or a site's reservation ends. In between, it is enough
// to look again when the jobs that have ended would give enough of those that were allowed.
int64_t NodePlan::EarliestStartS(const SiteJob& job) {
  const NodeRequest& request = job.request;
  const bool preempts = state_.preemption.MayHelp(job);
  const auto gives_way = [&](const RunningJobs::Entry& entry) {
    return preempts && state_.preemption.CanPreempt(job, *entry.job, state_.now_s);
  };
  int64_t time_s = preempts ? state_.now_s : EnoughCpusS(request.total.procs);
  future_.Fork(state_.nodes);
  for (auto each = state_.running.begin(); preempts && each != state_.running.end(); ++each) {
    if (gives_way(*each)) future_.Release(each->job->placement);
  }
  auto next = state_.running.begin();
  const auto last = state_.running.end();
  front_end_ = 0;
  for (size_t first = 0, end = 0; time_s <= window_end_s_;) {
    for (; next != last && next->end_s <= time_s; ++next) {
      if (!gives_way(*next)) future_.Release(next->job->placement);
    }
    while (first + 1 < slots_.size() && slots_[first + 1].from_s <= time_s) ++first;
    while (end < slots_.size() && slots_[end].from_s < time_s + job.estimate_s + gap_s_) ++end;
    allowed_ = request.usable->nodes;
    CloseSlots(first, end);
    state_.closures.Close(*job.of, time_s, time_s + job.estimate_s, allowed_);
    uint64_t supply = future_.Supply(request, allowed_);
    if (supply >= request.needed()) return time_s;
    const int64_t change_s =
        std::min(first + 1 < slots_.size() ? slots_[first + 1].from_s : kNeverS,
                 state_.closures.NextEndS(time_s));
    for (; supply < request.needed() && next != last && next->end_s < change_s; ++next) {
      if (!gives_way(*next)) supply += future_.Release(next->job->placement, request, allowed_);
      time_s = next->end_s;
    }
    if (supply < request.needed()) time_s = change_s;
  }
  return kNeverS;
}

size_t NodePlan::SplitAt(int64_t time_s) {
  const size_t slot = std::ranges::upper_bound(slots_, time_s, {}, &Slot::from_s) - slots_.begin();
  if (slots_[slot - 1].from_s == time_s) return slot - 1;
  const size_t set = slots_.size();
  if (sets_.size() == set) sets_.emplace_back();
  sets_[set] = sets_[slots_[slot - 1].nodes];
  slots_.insert(slots_.begin() + static_cast<ptrdiff_t>(slot), {time_s, set});
  return slot;
}

void NodePlan::Reserve(const SiteJob& job) {
  const int64_t start_s = EarliestStartS(job);
  if (start_s == kNeverS) return;
  const int64_t from_s = std::max(Rounded(start_s), state_.now_s);
  const int64_t until_s = std::min(Rounded(start_s + job.estimate_s), window_end_s_);
  if (until_s <= from_s) return;
  const NodeRanges& chosen = chooser_.Choose(future_, job.request, allowed_);
  scratch_ = back_;
  scratch_.Clear();
  for (const NodeRange range : chosen) scratch_.Add(range);
  const size_t first = SplitAt(from_s);
  const size_t end = SplitAt(until_s);
  for (size_t slot = first; slot < end; ++slot) sets_[slots_[slot].nodes] |= scratch_;
  scratch_ &= open_;
  AddSteps(from_s, scratch_);
}

void NodePlan::AddSteps(int64_t from_s, const NodeSet& reserved) {
  size_t step = StepBefore(from_s + 1);
  if (reserved.IsWithin(steps_[step].reserved)) return;
  if (steps_[step].from_s < from_s) {
    if (steps_.size() == step_count_) steps_.emplace_back();
    const auto place = steps_.begin() + static_cast<ptrdiff_t>(++step);
    const auto spare = steps_.begin() + static_cast<ptrdiff_t>(step_count_++);
    std::rotate(place, spare, spare + 1);
    place->from_s = from_s;
    place->reserved = place[-1].reserved;
  }
  for (; step < step_count_; ++step) {
    steps_[step].reserved |= reserved;
    steps_[step].counted = false;
  }
}

}  // namespace jobcast
