// The bins of runtime that the families context and users store in place of the log's runtimes.
#pragma once

#include <absl/functional/function_ref.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/stats/random.h"

namespace jobcast {

// Both ends are runtimes that the log has.
struct RuntimeBin {
  uint32_t low_s = 0;
  uint32_t high_s = 0;

  // Uniformly, for random bits.
  uint32_t Draw(uint32_t bits) const { return low_s + Below(bits, high_s - low_s + 1); }
};

// Cuts sorted runtimes into bins, and never between equal ones. `takes(low_s, high_s, jobs)` says
// whether a bin may grow to that range, in which it would hold so many jobs.
inline std::vector<RuntimeBin> CutIntoBins(
    std::span<const uint32_t> sorted_s, absl::FunctionRef<bool(uint32_t, uint32_t, size_t)> takes) {
  std::vector<RuntimeBin> bins;
  for (auto first = sorted_s.begin(), next = first; next != sorted_s.end();) {
    const auto end = std::upper_bound(next, sorted_s.end(), *next);
    if (bins.empty() || !takes(*first, *next, end - first)) {
      first = next;
      bins.push_back({*first});
    }
    bins.back().high_s = *next;
    next = end;
  }
  return bins;
}

// The bin of one of those runtimes.
inline uint32_t BinOf(std::span<const RuntimeBin> bins, uint32_t runtime_s) {
  return std::ranges::lower_bound(bins, runtime_s, {}, &RuntimeBin::high_s) - bins.begin();
}

}  // namespace jobcast
