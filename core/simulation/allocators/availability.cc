#include "core/simulation/allocators/availability.h"

#include <algorithm>

#include "core/base/invariant.h"

namespace jobcast {

Resources Availability::Step::Free() const {
  return {static_cast<uint32_t>(idle.procs - std::min<uint64_t>(idle.procs, booked_procs)),
          static_cast<uint32_t>(idle.gpus - std::min<uint64_t>(idle.gpus, booked_gpus)),
          idle.memory_mib - std::min(idle.memory_mib, booked_memory_mib)};
}

Resources Availability::Step::Beside(const Resources& need) const {
  return {static_cast<uint32_t>(need.procs + booked_procs),
          static_cast<uint32_t>(need.gpus == 0 ? 0 : need.gpus + booked_gpus),
          need.memory_mib == 0 ? 0 : need.memory_mib + booked_memory_mib};
}

void Availability::Reset(const Releases& releases, const Release& now, const Resources& capacity) {
  releases_ = &releases;
  capacity_ = capacity;
  steps_.resize(1);
  steps_.front() = {.time_s = now.time_s, .idle = now.idle, .last_idle = capacity};
  latest_step_ = 0;
}

Release Availability::Earliest(const Resources& need, int64_t duration_s, int64_t latest_s) {
  JOBCAST_INVARIANT(need.procs > 0 && capacity_.Covers(need));
  const bool no_less = need.Covers(latest_need_) && duration_s >= latest_duration_s_;
  const Step* const first = steps_.data();
  const Step* const last = first + steps_.size() - 1;
  for (const Step* step = first + (no_less ? latest_step_ : 0);;) {
    while (step->time_s <= latest_s && !step->EverHas(need)) ++step;
    if (step->time_s > latest_s) return {kNeverS};
    const Release start =
        step->Has(need) ? Release{step->time_s} : releases_->FirstWith(step->Beside(need));
    const int64_t end_s = start.time_s + duration_s;
    const Step* next = step + 1;
    while (next <= last && next->time_s < end_s && next->Has(need)) ++next;
    if (next > last || next->time_s >= end_s) {
      latest_need_ = need;
      latest_duration_s_ = duration_s;
      latest_step_ = step - first;
      return start;
    }
    step = next;
  }
}

std::span<const Availability::Step> Availability::Book(const Release& start, int64_t until_s,
                                                       const Resources& amount) {
  const Resources taken = Least(amount, capacity_);
  const auto take = [&](Step& step) {
    step.booked_procs += taken.procs;
    step.booked_gpus += taken.gpus;
    step.booked_memory_mib += taken.memory_mib;
  };
  std::span<Step> steps(steps_);
  size_t begin = steps[latest_step_].time_s <= start.time_s ? latest_step_ : 0;
  while (begin + 1 < steps.size() && steps[begin + 1].time_s <= start.time_s) ++begin;
  if (steps[begin].time_s < start.time_s) steps = Split(begin++, start);
  size_t end = begin;
  while (end + 1 < steps.size() && steps[end + 1].time_s <= until_s) take(steps[end++]);
  if (const Step& last = steps[end]; last.time_s < until_s) {
    steps = Split(end, last.idle == last.last_idle ? Release{until_s, last.idle, last.idle}
                                                   : releases_->At(until_s));
    take(steps[end++]);
  }
  return steps.subspan(begin, end - begin);
}

std::span<Availability::Step> Availability::Split(size_t step, const Release& at) {
  steps_.emplace_back();
  const std::span<Step> steps(steps_);
  std::copy_backward(steps.begin() + step, steps.end() - 1, steps.end());
  steps[step].last_idle = at.idle_before;
  steps[step + 1].time_s = at.time_s;
  steps[step + 1].idle = at.idle;
  return steps;
}

}  // namespace jobcast
