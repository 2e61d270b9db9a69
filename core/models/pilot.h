#pragma once

#include <cstdint>
#include <mutex>
#include <utility>
#include <vector>

#include "core/models/family_model.h"

namespace jobcast {

class Model;

// Counts jobs by class, to estimate a NextJob.
class JobTally {
 public:
  void Add(uint32_t size, uint32_t runtime_s, int64_t gap_s);
  NextJob Shares() const;

 private:
  std::array<std::array<uint32_t, kClasses>, kClasses> kinds_{};
  std::array<uint32_t, kClasses> gaps_{};
  uint32_t jobs_ = 0;
};

// What a model offers a machine in the long run.
struct Demand {
  double mean_gap_s = 0;
  std::vector<double> cycle;  // Weights for a WeeklyCycle.
  // For each size, ascending: the seconds that jobs of that size run, per second of the stream.
  std::vector<std::pair<uint32_t, double>> running_by_size;
};

// What no family has to work out for itself: it is measured on a long run of the model with a fixed
// seed, when first needed. Streams with a target load rest on it, so the run may never change.
class Pilot {
 public:
  explicit Pilot(const Model& model) : model_(model) {}

  const NextJob& marginals() const;
  const Demand& demand() const;
  // The same for a model from ForMachine, measured anew.
  Demand DemandOf(const FamilyModel* resized) const;

 private:
  const Model& model_;
  mutable std::once_flag marginals_once_;
  mutable std::once_flag demand_once_;
  mutable NextJob marginals_;
  mutable Demand demand_;
};

}  // namespace jobcast
