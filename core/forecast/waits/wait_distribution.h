#pragma once

#include <array>
#include <cstdint>

#include "core/forecast/waits/hazard_network.h"

namespace jobcast::forecast {

// The network's forecast, which is uniform in LogWait within a bin. Behind a long queue, each of
// its quantiles is moved towards that of the time which the queue takes to drain.
class WaitDistribution {
 public:
  struct Drain {
    std::array<float, 3> log_waits{};  // Its p10, p50 and p90, as LogWait.
    float share = 0;                   // Of the way.
    float least_s = 0;                 // No wait is shorter.
    bool only_lengthens = false;
  };

  // `levels` are those at which p10, p50 and p90 are read.
  WaitDistribution(const ByWaitBin& hazards, const std::array<float, 3>& levels);

  void MoveTowards(const Drain& drain) { drain_ = drain; }

  Quantiles quantiles_s() const;
  float ChanceAtOnce() const;
  // Of the wait plus the job's runtime, taken as independent.
  Quantiles UntilEndS(const QueuedJob& job) const;

 private:
  uint32_t NetworksQuantileS(float level) const;
  // The network's part is read at `networks_level`.
  uint32_t QuantileS(float level, float networks_level) const;

  std::array<float, kWaitBins + 1> below_{};  // The chance of a wait below each edge.
  std::array<float, 3> levels_;
  Drain drain_;
};

}  // namespace jobcast::forecast
