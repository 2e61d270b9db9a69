#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "core/stats/alias_table.h"
#include "core/trace/trace.h"

namespace jobcast {

// A continuous distribution of times, cut into bins of geometric width so that a draw is one
// look-up. Each bin has its exact probability, however far out in the tail, and is uniform within.
class TimeTable {
 public:
  struct Bin {
    float least_s = 0;
    float width_s = 0;
  };

  // A time is 0 with probability `zero_share`. Else it follows `cdf`, and is drawn again above
  // `cap_s`, which is positive. If nothing lies below the cap, it is the cap.
  TimeTable(const std::function<double(double)>& cdf, double cap_s, double zero_share);

  // 32 random bits pick the bin, and 16 the place in it.
  double Draw(uint32_t bits, uint16_t place) const {
    const Bin bin = bins_[DrawAlias(cells_.data(), kBins, bits)];
    return bin.least_s + bin.width_s * ((place + 0.5) * 0x1p-16);
  }

  // The exact mean of min(factor x, most_s) over the draws x. With `rounding`, of that plus
  // `rounding`, rounded down.
  double Mean(double factor, double most_s, std::optional<double> rounding = std::nullopt) const;

  std::span<const Bin> bins() const { return bins_; }
  std::span<const double> probabilities() const { return probabilities_; }

 private:
  static constexpr uint32_t kBins = 512;

  std::vector<Bin> bins_;
  std::vector<double> probabilities_;
  std::vector<AliasCell> cells_;
};

// What gives a drawn time the log's mean. The default only keeps it in range.
struct Correction {
  double Apply(double time_s) const { return std::min(time_s * factor, most_s); }

  double factor = 1;
  double most_s = kLargestValue;
};

}  // namespace jobcast
