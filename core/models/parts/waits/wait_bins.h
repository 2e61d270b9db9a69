// The bins in which waits are counted and forecast. Stored models and trackers depend on them.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

namespace jobcast {

inline constexpr size_t kWaitBins = 40;
// A scheduler's own cycle takes up to a minute, so waits are compared as ln(this + wait).
inline constexpr uint32_t kAtOnceS = 60;
inline constexpr size_t kAtOnceBins = 4;

// Bin k holds the waits in [edge k, edge k + 1). From a minute on, kAtOnceS + wait grows by a third
// in each. The last ends at 44 days, and holds all longer waits too.
inline constexpr std::array<uint32_t, kWaitBins + 1> kWaitEdgesS = [] {
  std::array<uint32_t, kWaitBins + 1> edges = {0, 1, 10, 30, kAtOnceS};
  for (size_t k = kAtOnceBins; k < kWaitBins; ++k) edges[k + 1] = edges[k] * 4 / 3 + kAtOnceS / 3;
  return edges;
}();

inline size_t WaitBinOf(uint32_t wait_s) {
  return std::upper_bound(kWaitEdgesS.begin(), kWaitEdgesS.end() - 1, wait_s) -
         kWaitEdgesS.begin() - 1;
}

}  // namespace jobcast
