// When a backfilling scheduler would start a job, if nothing else were submitted. The running jobs
// give their processors back at their expected ends, and the oldest waiting jobs get reservations
// in the simulator's own Availability. A site's real policy is unknown, so the job's start is noted
// under three depths of reservations, and the network learns which of them to believe.
#pragma once

#include <absl/container/inlined_vector.h>

#include <cstddef>
#include <cstdint>

#include "core/forecast/waits/occupancy.h"

namespace jobcast::forecast {

// Bounds a plan's time, as Slurm's bf_max_job_test does.
inline constexpr size_t kPlannedJobs = 32;

// In seconds from now.
struct Plan {
  uint32_t alone_s = 0;        // If no other job waited.
  uint32_t after_first_s = 0;  // If only the oldest had a reservation, as under EASY.
  uint32_t after_all_s = 0;    // If each of the oldest kPlannedJobs had one.
  uint32_t first_s = 0;        // The oldest job's own.
  size_t planned = 0;          // The jobs ahead that have a reservation,
  double planned_work = 0;     // and their ExpectedWork.
};

// A copy of all that plans are made from: when processors come free, and the oldest waiting jobs.
class Planner {
 public:
  // From a time on, in seconds from now. In the last, all processors are free.
  struct Step {
    int64_t from_s;
    int64_t free;
  };
  using Steps = absl::InlinedVector<Step, 192>;

  Planner(const Occupancy& occupancy, uint64_t procs, int64_t now_s);

  // The jobs that began to wait before `job` are ahead of it.
  Plan For(const QueuedJob& job, Occupancy::Estimate estimate) const;

 private:
  struct Ahead {
    uint64_t place;
    uint64_t work;
    uint32_t size;
    std::array<uint32_t, 2> runtime_s;  // By Occupancy::Estimate.
  };

  std::array<Steps, 2> free_;
  absl::InlinedVector<Ahead, kPlannedJobs> oldest_;
};

}  // namespace jobcast::forecast
