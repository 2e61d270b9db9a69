#pragma once

// What the fit and the generator of attributes must mean alike. Stored models rest on all of it.

#include <algorithm>
#include <array>
#include <bit>
#include <compare>
#include <cstdint>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "core/models/streams/generator.h"
#include "core/stats/classes.h"
#include "core/trace/trace.h"

namespace jobcast::attributes {

// The places of a Combination: the resources, then the labels.
enum Place : uint8_t { kQueue, kNodes, kGpus, kMemory, kQos, kAccount, kApplication, kPlaces };
using Combination = std::array<uint32_t, kPlaces>;

struct Column {
  JobColumn id;
  std::string_view name;
  std::vector<uint32_t> Trace::*of_trace;
  std::span<uint32_t> JobBatch::*of_batch;
};

inline constexpr std::array<Column, kPlaces> kColumns = {{
    {JobColumn::queue, "queue", &Trace::queue, &JobBatch::queue},
    {JobColumn::nodes, "nodes", &Trace::nodes, &JobBatch::nodes},
    {JobColumn::gpus, "gpus", &Trace::gpus, &JobBatch::gpus},
    {JobColumn::memory_mib, "memory_mib", &Trace::memory_mib, &JobBatch::memory_mib},
    {JobColumn::qos, "qos", &Trace::qos, &JobBatch::qos},
    {JobColumn::account, "account", &Trace::account, &JobBatch::account},
    {JobColumn::application, "application", &Trace::application, &JobBatch::application},
}};

inline bool SameResources(const Combination& a, const Combination& b) {
  return std::equal(a.begin(), a.begin() + kAccount, b.begin());
}

// What the jobs of a group share. A user or a queue that the family lacks is 0.
struct GroupKey {
  uint32_t queue = 0;
  uint32_t size = 0;
  uint32_t user = 0;

  auto operator<=>(const GroupKey&) const = default;
  template <typename Hash>
  friend Hash AbslHashValue(Hash hash, const GroupKey& key) {
    // Two words, since each costs a multiplication.
    return Hash::combine(std::move(hash), uint64_t{key.user} << 32 | key.size, key.queue);
  }
};

// Runtimes are cut into octaves, one of which begins at a minute, and each octave into steps.
inline constexpr uint32_t kStepsPerOctave = 16;
inline constexpr uint32_t kSteps = kClasses * kStepsPerOctave;

inline uint32_t StepOf(uint32_t runtime_s) {
  const uint32_t scaled = std::max(runtime_s + runtime_s / 15, 1U);  // 60 becomes 64.
  // A double's exponent, less its bias, is the octave, and the next four bits are the step.
  return (std::bit_cast<uint64_t>(static_cast<double>(scaled)) >> 48) - 1023 * kStepsPerOctave;
}

// Each octave has two bands: its steps in which timeouts gather, second, and its other steps.
inline constexpr uint32_t kBands = 2 * kClasses;
inline constexpr uint32_t kEarlyBands = 2 * 6;  // Those below 2^6, which is a minute.

class Bands {
 public:
  Bands() : Bands(std::span<const uint32_t>()) {}
  // The steps are below kSteps.
  explicit Bands(std::span<const uint32_t> limit_steps) {
    for (uint32_t step = 0; step < kSteps; ++step) of_step_[step] = step / kStepsPerOctave * 2;
    for (const uint32_t step : limit_steps) of_step_[step] |= 1;
  }

  uint32_t Of(uint32_t runtime_s) const { return of_step_[StepOf(runtime_s)]; }

 private:
  std::array<uint8_t, kSteps> of_step_;
};

inline constexpr uint32_t kStates = static_cast<uint32_t>(JobState::kTimeout) + 1;
using StateWeights = std::array<double, kStates>;
// As AttributesModel.state_factors.
inline constexpr uint32_t kEarlyFailure = kStates;
using StateFactors = std::array<double, kStates + 1>;

inline StateWeights Weighted(StateWeights jobs, uint32_t band, const StateFactors& factors) {
  for (uint32_t state = 0; state < kStates; ++state) jobs[state] *= factors[state];
  if (band < kEarlyBands) jobs[static_cast<size_t>(JobState::kFailed)] *= factors[kEarlyFailure];
  return jobs;
}

// What tells the next job of an array from another job of the same group.
struct Timing {
  int64_t submit_time = 0;
  uint32_t runtime_s = 0;
  uint32_t requested_s = 0;  // 0 where the family makes no requests.
};

inline constexpr uint32_t kTransitions = 12;
inline constexpr uint32_t kCertain = 128;  // Chances of repetition are in these parts.

// How a job follows the one before it: within a second, a minute or later; with the same request
// or another; and with a runtime within a factor of two or not.
inline uint32_t TransitionOf(const Timing& last, const Timing& next) {
  const int64_t gap_s = next.submit_time - last.submit_time;
  // A family raises the request of a job that outruns its array's. No branches: they would often
  // be mispredicted.
  const uint32_t other_request = uint32_t{next.requested_s != last.requested_s} &
                                 uint32_t{next.runtime_s <= last.requested_s} &
                                 uint32_t{last.runtime_s <= next.requested_s};
  const uint32_t other_runtime =
      uint32_t{next.runtime_s / 2 > last.runtime_s} | uint32_t{last.runtime_s / 2 > next.runtime_s};
  return (uint32_t{gap_s > 1} + uint32_t{gap_s > 60}) * 4 + other_request * 2 + other_runtime;
}

}  // namespace jobcast::attributes
