// What a job that starts now may use, and for how long.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "core/simulation/cluster_job.h"

namespace jobcast {

// The least that is free from now until each later time, beside the running jobs and the
// reservations. It is a staircase that only falls. Under EASY it has at most two steps: what is
// free now, and what the one reservation leaves over.
class Room {
 public:
  // Longer times count as this.
  static constexpr uint32_t kLongestS = std::numeric_limits<uint32_t>::max() - 1;

  const Resources& free() const { return free_; }

  const Resources& LeastUntil(int64_t time_s) const {
    size_t next = later_.size();
    while (next > 0 && later_[next - 1].from_s > time_s) --next;
    return next == 0 ? free_ : later_[next - 1].free;
  }

  // The first time at which no processor is free, or kNeverS.
  int64_t ClosesAtS() const {
    if (free_.procs == 0) return now_s_;
    return later_.empty() || later_.back().free.procs > 0 ? kNeverS : later_.back().from_s;
  }

  // The longest estimate with which a job of this need fits, which is 0 if none does.
  uint32_t LongestS(const Resources& need) const {
    if (!free_.Covers(need)) return 0;
    for (const Step& step : later_) {
      if (!step.free.Covers(need)) return std::min<int64_t>(step.from_s - now_s_, kLongestS);
    }
    return kLongestS;
  }
  bool Fits(const ClusterJob& job) const { return job.estimate_s <= LongestS(job.need); }

  void Reset(int64_t now_s, const Resources& free) {
    now_s_ = now_s;
    free_ = free;
    later_.clear();
  }
  // No step may be due by then.
  void MoveTo(int64_t now_s) { now_s_ = now_s; }
  // At `time_s`, no more than `free` is free.
  void Lower(int64_t time_s, const Resources& free);
  // The job starts now.
  void Take(const ClusterJob& job) {
    free_ = Left(free_, job.need);
    if (!later_.empty()) TakeLater(job);
  }

 private:
  struct Step {
    int64_t from_s = 0;
    Resources free;
  };

  void TakeLater(const ClusterJob& job);
  // Lowers the steps from `first` on to the one before them, and drops those that then add nothing.
  void Settle(size_t first);

  int64_t now_s_ = 0;
  Resources free_;
  std::vector<Step> later_;
};

}  // namespace jobcast
