// A site's running jobs, by when its scheduler expects them to end.
#pragma once

#include <absl/container/btree_set.h>

#include <algorithm>
#include <cstdint>

#include "core/simulation/site/site_job.h"

namespace jobcast {

class RunningJobs {
 public:
  struct Entry {
    int64_t end_s = 0;
    uint64_t turn = 0;
    uint32_t cpus = 0;  // A copy, which spares a search its cache misses.
    SiteJob* job = nullptr;

    bool operator<(const Entry& other) const {
      return end_s != other.end_s ? end_s < other.end_s : turn < other.turn;
    }
  };
  using Iterator = absl::btree_set<Entry>::const_iterator;

  bool empty() const { return entries_.empty(); }
  Iterator begin() const { return entries_.begin(); }
  Iterator end() const { return entries_.end(); }

  void Add(SiteJob& job) { entries_.insert({job.expected_end_s, job.turn, job.held.procs, &job}); }
  void Remove(const SiteJob& job) { entries_.erase({job.expected_end_s, job.turn}); }

  // As on a pooled machine, an estimate that is outlived doubles, and grows by at least a minute.
  void MoveTo(int64_t now_s) {
    while (!empty() && begin()->end_s <= now_s) {
      SiteJob& job = *begin()->job;
      Remove(job);
      job.expected_end_s += std::max<int64_t>(job.expected_end_s - job.start_s, 60);
      Add(job);
    }
  }

 private:
  absl::btree_set<Entry> entries_;
};

}  // namespace jobcast
