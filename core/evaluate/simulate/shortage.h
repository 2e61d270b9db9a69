#pragma once

#include <absl/container/btree_map.h>

#include <algorithm>
#include <cstdint>

namespace jobcast {

// For one pool, the seconds that waiting jobs spend needing more of it than is free.
class Shortage {
 public:
  [[gnu::noinline]] void Add(uint64_t need) {
    if (need == 0) return;
    ++jobs_by_need_[need];
    short_jobs_ += need > free_ ? 1 : 0;
  }

  [[gnu::noinline]] void Remove(uint64_t need) {
    if (need == 0) return;
    if (const auto found = jobs_by_need_.find(need); --found->second == 0)
      jobs_by_need_.erase(found);
    short_jobs_ -= need > free_ ? 1 : 0;
  }

  // It visits only the needs between what was free and what is.
  [[gnu::noinline]] void Pass(double duration_s, uint64_t free) {
    const auto [low, high] = std::minmax(free, free_);
    for (auto need = jobs_by_need_.upper_bound(low);
         need != jobs_by_need_.end() && need->first <= high; ++need) {
      short_jobs_ += free < free_ ? need->second : -need->second;
    }
    free_ = free;
    total_s_ += duration_s * static_cast<double>(short_jobs_);
  }

  double total_s() const { return total_s_; }

 private:
  absl::btree_map<uint64_t, int64_t> jobs_by_need_;
  uint64_t free_ = 0;
  int64_t short_jobs_ = 0;
  double total_s_ = 0;
};

}  // namespace jobcast
