// How well the drain times of throughput.h have foretold a site's waits. For each class of them it
// keeps the recent errors, whose quantiles become the forecast's, and the loss of each of a few
// blends with the network's forecast, of which the best is used.
#pragma once

#include <array>
#include <cstdint>

#include "core/forecast/waits/throughput.h"
#include "core/forecast/waits/wait_distribution.h"

namespace jobcast::forecast {

class DrainCalibration {
 public:
  // What was said of a job when it began to wait.
  struct Issued {
    void Transfer(Serializer& state);

    uint8_t its_class = DrainTime::kClasses;  // This value stands for no forecast.
    float log_wait = 0, spread = 1;
    Quantiles network_s{};
  };

  WaitDistribution::Drain For(const DrainTime& time) const;
  void Learn(const Issued& issued, uint32_t wait_s, int64_t now_s);
  void Transfer(Serializer& state);

 private:
  static constexpr size_t kErrors = 256;
  static constexpr std::array<float, 4> kBlends = {1, 0.67F, 0.33F, 0};  // The drain time's share.

  struct Class {
    void FindQuantiles();

    std::array<float, kErrors> errors{};  // A ring, in units of the spread.
    uint64_t count = 0;
    int64_t learnt_s = 0;                                 // When the last was added.
    std::array<float, 3> quantiles = {-1.28F, 0, 1.28F};  // At first, a normal distribution's.
    std::array<float, kBlends.size()> losses{};
    float longest = 0;  // The longest wait, as LogWait.
  };

  std::array<Class, DrainTime::kClasses> classes_;
};

}  // namespace jobcast::forecast
