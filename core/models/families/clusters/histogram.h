#pragma once

#include <cstdint>
#include <vector>

#include "core/base/status.h"
#include "core/stats/alias_table.h"
#include "core/stats/random.h"
#include "jobcast/v1/clusters.pb.h"

namespace jobcast {

using Histogram = v1::ClustersModel::Histogram;

// Gives a bin to each value that has at least `own_bin_share` of the jobs. The others share bins
// that are at most a sixteenth of their values wide, so the mean is kept to within 3%.
void FillHistogram(std::vector<uint32_t> values, double own_bin_share, Histogram& histogram);

// Many histograms in two arrays, ready to draw from.
class HistogramPool {
 public:
  struct Handle {
    uint32_t first = 0;
    uint32_t bins = 0;
  };

  // Refuses a malformed histogram, or one with values outside [least, most].
  StatusOr<Handle> Add(const Histogram& histogram, uint32_t least, uint32_t most);

  uint32_t Draw(Handle handle, uint64_t bits) const {
    const Bin bin = bins_[handle.first + DrawAlias(&cells_[handle.first], handle.bins, bits >> 32)];
    return bin.least + Below(static_cast<uint32_t>(bits), bin.values);
  }

 private:
  struct Bin {
    uint32_t least = 0;
    uint32_t values = 1;
  };

  std::vector<AliasCell> cells_;
  std::vector<Bin> bins_;
};

// The mean of a histogram that a pool has accepted.
double MeanOf(const Histogram& histogram);

}  // namespace jobcast
