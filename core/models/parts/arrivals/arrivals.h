#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/base/status.h"
#include "core/models/family_model.h"
#include "core/models/parts/arrivals/weekly_cycle.h"
#include "core/stats/alias_table.h"

namespace jobcast {
namespace v1 {
class ArrivalsModel;
}

// Submit times that do not depend on the jobs: independent gaps, spent on a VirtualClock.
class Arrivals {
 public:
  static StatusOr<std::unique_ptr<const Arrivals>> Load(const v1::ArrivalsModel& stored,
                                                        const Calendar& calendar);

  const WeeklyCycle& cycle() const { return cycle_; }

  // Draws the next submit times, from one random word each. `clock` runs on cycle().
  void Fill(Random& random, VirtualClock& clock, std::span<int64_t> submit_time) const;

  // The gap that follows a submission at `time`; without one, averaged over the week's arrivals.
  ClassDistribution Gap(std::optional<int64_t> time) const;

  ParameterTable Parameters() const;

 private:
  struct Bin {
    double least_s = 0;
    double width_s = 0;
    double below = 0;  // The probability of the bins before it.
    double probability = 0;
  };

  double ProbabilityBelow(double virtual_s) const;

  WeeklyCycle cycle_;
  std::vector<Bin> bins_;
  AliasTable bin_table_;
  ClassDistribution usual_gap_{};
};

}  // namespace jobcast
