#pragma once

#include <absl/functional/function_ref.h>

#include <cstdint>
#include <list>
#include <memory>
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

// The arrivals and the load that a model offers one machine in the long run.
struct Offer {
  double load = 0;
  double mean_gap_s = 0;
  std::vector<double> cycle;  // Weights for a WeeklyCycle.
};

// What a model offers any machine.
struct Demand {
  // With the sizes scaled from one machine to the other.
  Offer On(uint32_t from_procs, uint32_t to_procs) const;

  double mean_gap_s = 0;
  std::vector<double> cycle;
  // For each size, ascending: the seconds that jobs of that size run, per second of the stream.
  std::vector<std::pair<uint32_t, double>> running_by_size;
};

// A family's model from ForMachine, and what it offers that machine.
struct ResizedFamily {
  std::unique_ptr<const FamilyModel> model;
  Offer offer;
};

// What no family has to work out for itself: it is measured on a long run of the model with a fixed
// seed, when first needed. Streams with a target load rest on it, so the run may never change.
class Pilot {
 public:
  explicit Pilot(const Model& model) : model_(model) {}

  const NextJob& marginals() const;
  // These two take seconds at first. One that is cancelled leaves the measuring to the next caller.
  StatusOr<const Demand*> demand(Progress& progress) const;
  // Null if the family has no rule for other machines. The last kKeptMachines answers are kept.
  StatusOr<std::shared_ptr<const ResizedFamily>> Resized(uint32_t procs, Progress& progress) const;

  // Enough for a sweep over machines. Clients choose `procs`, so there must be a bound.
  static constexpr size_t kKeptMachines = 16;

 private:
  struct Machine;

  // As std::call_once, but both the work and the wait for another thread's can be cancelled.
  class Once {
   public:
    Status Run(Progress& progress, absl::FunctionRef<Status()> work);

   private:
    std::timed_mutex mutex_;
    bool done_ = false;
  };

  StatusOr<Demand> DemandOf(const FamilyModel* resized, Progress& progress) const;
  std::shared_ptr<Machine> FindOrAdd(uint32_t procs) const;

  const Model& model_;
  mutable std::once_flag marginals_once_;
  mutable Once demand_once_;
  mutable NextJob marginals_;
  mutable Demand demand_;
  mutable std::mutex machines_mutex_;
  mutable std::list<std::shared_ptr<Machine>> machines_;  // The last used first.
};

}  // namespace jobcast
