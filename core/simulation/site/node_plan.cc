#include "core/simulation/site/node_plan.h"

#include <algorithm>

#include "core/base/wide.h"

namespace jobcast {
namespace {

constexpr int64_t kFarthestPlanS = 10 * 365 * kDayS;  // Ends a search among recurring reservations.

}  // namespace

NodePlan::NodePlan(SiteState& state, const site::Backfill& rules)
    : state_(state),
      rules_(rules),
      all_cpus_(state.idle.procs),
      gap_s_(rules.resolution_s > 0 ? 1 : 0),
      sets_(1, NodeSet(state.machine.nodes())),
      steps_(1, {-kNeverS, sets_.front()}),
      releases_(state.running, state.machine),
      future_(state.machine),
      scratch_(state.machine.nodes()) {}

void NodePlan::Begin() {
  state_.running.MoveTo(state_.now_s);
  window_end_s_ = state_.now_s + std::min(rules_.window_s, kFarthestPlanS);
  slots_.assign(1, {.from_s = state_.now_s, .free_cpus = all_cpus_});
  sets_.front().Clear();
  step_count_ = 1;
  open_ = state_.preemption.enabled() ? state_.all_idle.idle() : state_.nodes.idle();
  open_ |= state_.nodes.partial();
  NodesChanged();
}

void NodePlan::NodesChanged() {
  for (size_t step = 0; step < step_count_; ++step) steps_[step].counted = false;
  releases_.Reset(state_.now_s, state_.idle.procs);
}

size_t NodePlan::StepBefore(int64_t time_s) const {
  size_t step = step_count_ - 1;
  while (steps_[step].from_s >= time_s) --step;
  return step;
}

JOBCAST_WIDE bool NodePlan::MayStart(const SiteJob& job) {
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

int64_t NodePlan::FirstChanceS(const SiteJob& job, int64_t time_s, size_t first) {
  if (state_.preemption.enabled()) return time_s;
  const uint32_t cpus = job.request.total.procs;
  while (first + 1 < slots_.size() && slots_[first + 1].from_s <= time_s) ++first;
  bool is_first = true;
  for (size_t at = first;
       at < slots_.size() && slots_[at].from_s < time_s + job.estimate_s + gap_s_; ++at) {
    const Slot& slot = slots_[at];
    if (slot.reserved_cpus + cpus > slot.free_cpus) {
      time_s = slots_[at + 1].from_s;
      is_first = true;
    } else if (std::exchange(is_first, false) && slot.reserved_cpus > 0) {
      // Within the resolution, the reserved nodes may still be busy.
      const int64_t enough_s = releases_.EnoughCpusS(slot.reserved_cpus + cpus);
      if (enough_s >= slot.from_s + rules_.resolution_s)
        time_s = std::max(time_s, std::min(enough_s, slots_[at + 1].from_s));
    }
  }
  return time_s;
}

bool NodePlan::MayReserveBefore(const SiteJob& job, int64_t end_s, int64_t reserved_s) {
  if (state_.now_s + job.estimate_s + gap_s_ > reserved_s) return false;
  const int64_t start_s = releases_.EnoughCpusS(job.request.total.procs);
  return Rounded(start_s) < end_s + gap_s_ && start_s + job.estimate_s + gap_s_ <= reserved_s;
}

int64_t NodePlan::Rounded(int64_t time_s) const {
  return rules_.resolution_s > 0 ? RoundedDown(time_s, rules_.resolution_s) : time_s;
}

// Nodes can only become allowed when a slot or a site's reservation ends. In between, it is enough
// to look again when the jobs that have ended would give enough of those that were allowed.
JOBCAST_WIDE int64_t NodePlan::EarliestStartS(const SiteJob& job) {
  const NodeRequest& request = job.request;
  const bool preempts = state_.preemption.MayHelp(job);
  const auto gives_way = [&](const RunningJobs::Entry& entry) {
    return preempts && state_.preemption.CanPreempt(job, *entry.job, state_.now_s);
  };
  int64_t time_s =
      preempts ? state_.now_s : FirstChanceS(job, releases_.EnoughCpusS(request.total.procs), 0);
  if (time_s > window_end_s_) return kNeverS;
  if (state_.closures.any_down()) {  // No plan knows when those come back.
    allowed_ = request.usable->nodes;
    allowed_ -= state_.closures.down();
    if (!state_.all_idle.Fits(request, allowed_)) return kNeverS;
  }
  future_.Fork(state_.nodes);
  for (auto each = state_.running.begin(); preempts && each != state_.running.end(); ++each) {
    if (gives_way(*each)) future_.Release(each->job->placement);
  }
  auto next = releases_.ReleaseUntil(time_s, future_);
  const auto last = state_.running.end();
  const NodeRange span = {request.usable->kinds.front()->range.first,
                          request.usable->kinds.back()->range.end};
  for (size_t first = 0, end = 0; time_s <= window_end_s_;) {
    for (; next != last && next->end_s <= time_s; ++next) {
      if (!gives_way(*next)) future_.Release(next->job->placement);
    }
    while (first + 1 < slots_.size() && slots_[first + 1].from_s <= time_s) ++first;
    while (end < slots_.size() && slots_[end].from_s < time_s + job.estimate_s + gap_s_) ++end;
    allowed_ = request.usable->nodes;
    const auto set = [&](size_t slot) -> const NodeSet& {
      return sets_[slots_[std::min(slot, end - 1)].nodes];
    };
    for (size_t slot = first; slot < end; slot += 4)
      allowed_.RemoveAround(span, set(slot), set(slot + 1), set(slot + 2), set(slot + 3));
    state_.closures.Close(job, time_s, allowed_);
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
    if (time_s != kNeverS) time_s = FirstChanceS(job, time_s, first);
  }
  return kNeverS;
}

size_t NodePlan::SplitAt(int64_t time_s) {
  const size_t slot = std::ranges::upper_bound(slots_, time_s, {}, &Slot::from_s) - slots_.begin();
  if (slots_[slot - 1].from_s == time_s) return slot - 1;
  const size_t set = slots_.size();
  if (sets_.size() == set) sets_.emplace_back();
  sets_[set] = sets_[slots_[slot - 1].nodes];
  slots_.insert(slots_.begin() + static_cast<ptrdiff_t>(slot),
                {time_s, set, slots_[slot - 1].reserved_cpus, slots_[slot - 1].free_cpus});
  slots_[slot - 1].free_cpus = releases_.CpusBefore(time_s);
  return slot;
}

JOBCAST_WIDE void NodePlan::Reserve(const SiteJob& job) {
  const int64_t start_s = EarliestStartS(job);
  if (start_s == kNeverS) return;
  const int64_t from_s = std::max(Rounded(start_s), state_.now_s);
  const int64_t until_s = std::min(Rounded(start_s + job.estimate_s), window_end_s_);
  if (until_s <= from_s) return;
  const NodeRanges& chosen = chooser_.Choose(future_, job.request, allowed_);
  scratch_.Clear();
  NodeRange span = chosen.front();
  for (const NodeRange range : chosen) {
    scratch_.Add(range);
    span = {std::min(span.first, range.first), std::max(span.end, range.end)};
  }
  const size_t first = SplitAt(from_s);
  const size_t end = SplitAt(until_s);
  for (size_t slot = first; slot < end; ++slot) {
    sets_[slots_[slot].nodes].AddAround(span, scratch_);
    if (start_s < until_s) slots_[slot].reserved_cpus += job.request.total.procs;
  }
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
