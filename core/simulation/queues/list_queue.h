// A plain list of waiting jobs in the order of their turns, for a scheduler that has no limits and
// looks at no more than the first `depth` jobs. It is several times quicker to walk than an
// IndexedQueue, which says what each function does.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/simulation/allocators/room.h"
#include "core/simulation/cluster_job.h"

namespace jobcast {

class ListQueue {
 public:
  explicit ListQueue(uint32_t depth) : depth_(depth) {}

  void Add(const ClusterJob& job) {
    if (jobs_.size() == jobs_.capacity() && 2 * first_ >= jobs_.size()) {
      jobs_.erase(jobs_.begin(), jobs_.begin() + first_);
      first_ = 0;
    }
    jobs_.push_back({job.need.procs, job.estimate_s, &job});
  }

  bool MayHaveJobFor(const Room& room) {
    if (room.free().procs == 0) return false;
    const auto fits = [&](const Entry& entry) {
      return entry.estimate_s <= room.LongestS({entry.procs}) && room.Fits(*entry.job);
    };
    const Entry* const jobs = jobs_.data() + first_;
    const size_t seen = std::min(jobs_.size() - first_, depth_);
    size_t unfit = std::max(unfit_, skipped_);
    while (unfit < seen && !fits(jobs[unfit])) ++unfit;
    unfit_ = unfit;
    return unfit < seen;
  }

  const ClusterJob* First() const {
    return first_ + skipped_ < jobs_.size() ? jobs_[first_ + skipped_].job : nullptr;
  }

  void Remove() {
    const auto first = jobs_.begin() + first_++;
    if (skipped_ > 0) std::copy_backward(first, first + skipped_, first + skipped_ + 1);
    unfit_ = skipped_;
    if (const size_t soon = first_ + skipped_ + 4; soon < jobs_.size()) jobs_[soon].job->Prefetch();
  }

  void Skip() { ++skipped_; }
  void Rewind() { skipped_ = unfit_ = 0; }

 private:
  struct Entry {
    // Copies of the job's fields, which spare a search its cache misses.
    uint32_t procs = 0;
    uint32_t estimate_s = 0;
    const ClusterJob* job = nullptr;
  };

  const size_t depth_;
  std::vector<Entry> jobs_;
  size_t first_ = 0;    // The places before it are vacant.
  size_t skipped_ = 0;  // The first so many jobs have been skipped,
  size_t unfit_ = 0;    // and the first so many are known not to fit.
};

}  // namespace jobcast
