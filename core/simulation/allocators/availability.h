// What will be free from now on, beside the running jobs and the reservations.
//
// This is the availability profile of conservative backfilling (Mu'alem and Feitelson, 2001). The
// usual profile has a step for each running job, which on a large machine is most of its cost. This
// one has steps only where a booking begins or ends. In between, running jobs only end, so the
// least that is free is at a step, and it asks a Releases for the rest.
#pragma once

#include <absl/container/inlined_vector.h>

#include <cstddef>
#include <cstdint>
#include <span>

#include "core/simulation/cluster_job.h"

namespace jobcast {

// A time, and what no running job holds at it and in the second before.
struct Release {
  int64_t time_s = 0;
  Resources idle;
  Resources idle_before;
};

// When the running jobs are expected to give their resources back.
class Releases {
 public:
  virtual Release At(int64_t time_s) const = 0;
  // The first time at which this much is idle. It is not idle now, and the machine has it.
  virtual Release FirstWith(const Resources& need) const = 0;

 protected:
  ~Releases() = default;
};

class Availability {
 public:
  // It lasts until the next one.
  struct Step {
    int64_t time_s = 0;
    Resources idle;       // At its start,
    Resources last_idle;  // and in its last second.
    // Outages that overlap may book more than the machine has.
    uint64_t booked_procs = 0;
    uint64_t booked_gpus = 0;
    uint64_t booked_memory_mib = 0;

    Resources Free() const;
    // What must be idle for `need` to be free.
    Resources Beside(const Resources& need) const;
    bool Has(const Resources& need) const { return Leaves(idle, need); }
    bool EverHas(const Resources& need) const { return Leaves(last_idle, need); }
    // An outage may have booked more of a pool than is idle, which is no matter to a job that
    // needs none of it.
    bool Leaves(const Resources& whole, const Resources& need) const {
      return need.procs + booked_procs <= whole.procs &&
             (need.gpus == 0 || need.gpus + booked_gpus <= whole.gpus) &&
             (need.memory_mib == 0 || need.memory_mib + booked_memory_mib <= whole.memory_mib);
    }
  };

  // Drops all bookings. `releases` must not change until the next call.
  void Reset(const Releases& releases, const Release& now, const Resources& capacity);
  // No step or release may be due by then.
  void MoveTo(int64_t now_s) { steps_.front().time_s = now_s; }

  // The first time from which `need` is free for `duration_s`. It has a processor, and the machine
  // has that much.
  // Its time is kNeverS if that would be after `latest_s`.
  Release Earliest(const Resources& need, int64_t duration_s, int64_t latest_s = kNeverS);
  // Takes `amount`, or as much of it as there is. What is idle at the start matters only where no
  // step has that time. Returns the steps that changed, valid until the next call.
  std::span<const Step> Book(const Release& start, int64_t until_s, const Resources& amount);

 private:
  // Returns all steps.
  std::span<Step> Split(size_t step, const Release& at);

  const Releases* releases_ = nullptr;
  Resources capacity_;
  // Nothing is booked in the last. There is room for the plans of forecasts, which must be quick.
  absl::InlinedVector<Step, 72> steps_;

  // The latest answer of Earliest. A job that needs no less, for no less time, begins no earlier.
  Resources latest_need_;
  int64_t latest_duration_s_ = 0;
  size_t latest_step_ = 0;
};

}  // namespace jobcast
