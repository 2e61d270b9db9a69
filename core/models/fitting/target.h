#pragma once

#include <cstdint>
#include <set>

namespace jobcast {

// A property of a log that a fit can aim at, by estimating it or by tuning until it is met. A
// scorecard marks those lines, since agreement on the fitted log is no test of them.
enum class Target : uint8_t {
  kSizes,
  kRuntimes,
  kSizeWithRuntime,
  kAutocorrelation,  // Of sizes and of runtimes.
  kWork,
  kAttributes,  // Every fit aims at these, so no family lists them.
  // These depend on the submit times.
  kGaps,
  kDailyCycle,
  kBursts,
  kEasyWaits,
  kAllWaits,    // Under any policy.
  kUserHabits,  // How many are active, their sessions, repetition and reaction.
  kWeeklySwing,
};

using Targets = std::set<Target>;

}  // namespace jobcast
