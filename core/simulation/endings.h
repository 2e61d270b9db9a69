// The running jobs by when they really end.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include "core/simulation/cluster_job.h"

namespace jobcast {

// A binary heap. Unlike std::priority_queue it picks a child without a branch, which a CPU would
// often mispredict.
class Endings {
 public:
  // kNeverS if no job runs.
  int64_t FirstS() const { return ends_s_[1]; }

  void Add(int64_t end_s, const ClusterJob& job) {
    if (++count_ + 1 >= ends_s_.size()) {
      ends_s_.resize(4 * count_, kNeverS);
      jobs_.resize(4 * count_);
    }
    Raise(count_, end_s, &job);
  }

  // Any of the jobs that end first.
  const ClusterJob* TakeFirst() {
    const ClusterJob* const first = jobs_[1];
    const int64_t last_s = std::exchange(ends_s_[count_], kNeverS);
    const ClusterJob* const last = jobs_[count_];
    if (--count_ == 0) return first;
    size_t place = 1;
    for (size_t child = 2; child <= count_; place = child, child *= 2) {
      child += ends_s_[child + 1] < ends_s_[child] ? 1 : 0;
      Put(place, ends_s_[child], jobs_[child]);
    }
    Raise(place, last_s, last);
    return first;
  }

  // Slow, for the few jobs that are preempted.
  void Remove(const ClusterJob& job) {
    size_t place = 1;
    while (jobs_[place] != &job) ++place;
    Raise(place, std::numeric_limits<int64_t>::min(), &job);
    TakeFirst();
  }

 private:
  void Put(size_t place, int64_t end_s, const ClusterJob* job) {
    ends_s_[place] = end_s;
    jobs_[place] = job;
  }
  void Raise(size_t place, int64_t end_s, const ClusterJob* job) {
    for (; place > 1 && ends_s_[place / 2] > end_s; place /= 2)
      Put(place, ends_s_[place / 2], jobs_[place / 2]);
    Put(place, end_s, job);
  }

  size_t count_ = 0;
  // The heap has the places from 1 to count_, and all later ones have kNeverS.
  std::vector<int64_t> ends_s_ = std::vector<int64_t>(2, kNeverS);
  std::vector<const ClusterJob*> jobs_;
};

}  // namespace jobcast
