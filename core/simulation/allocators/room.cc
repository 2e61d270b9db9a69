#include "core/simulation/allocators/room.h"

namespace jobcast {

void Room::Lower(int64_t time_s, const Resources& free) {
  if (time_s <= now_s_) {
    free_ = Least(free_, free);
    return Settle(0);
  }
  size_t next = later_.size();
  while (next > 0 && later_[next - 1].from_s > time_s) --next;
  const Resources before = next == 0 ? free_ : later_[next - 1].free;
  if (before.procs == 0 || free.Covers(before)) return;
  if (next > 0 && later_[next - 1].from_s == time_s) {
    later_[next - 1].free = Least(before, free);
    return Settle(next);
  }
  later_.insert(later_.begin() + next, {time_s, Least(before, free)});
  Settle(next + 1);
}

void Room::TakeLater(const ClusterJob& job) {
  for (Step& step : later_) {
    if (step.from_s >= now_s_ + job.estimate_s) break;
    step.free -= job.need;
  }
  Settle(0);
}

void Room::Settle(size_t first) {
  Resources least = first == 0 ? free_ : later_[first - 1].free;
  size_t kept = first;
  for (size_t step = first; step < later_.size() && least.procs > 0; ++step) {
    if (later_[step].free.Covers(least)) continue;
    least = Least(least, later_[step].free);
    later_[kept++] = {later_[step].from_s, least};
  }
  later_.resize(kept);
}

}  // namespace jobcast
