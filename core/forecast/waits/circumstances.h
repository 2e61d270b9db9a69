// All that is known of a job's place in the queue at one moment.
#pragma once

#include <array>
#include <cstdint>

#include "core/forecast/online/slots.h"
#include "core/forecast/waits/plan.h"
#include "core/forecast/waits/start_history.h"

namespace jobcast::forecast {

// Of one of the job's groups. Times are seconds, and work is seconds of the whole machine.
struct GroupView {
  float size = 1, procs = 1;  // The job's and the machine's.
  // Of the waiting jobs. For a job that waits already, those ahead are estimated from its place.
  float ahead = 0, procs_ahead = 0, work_ahead = 0, runtime_ahead_s = 0, oldest_s = 0,
        mean_age_s = 0;
  float running = 0, running_procs = 0;
  StartHistory history;  // Its counts have decayed until now.
  float since_start_s = 0;
};

struct Circumstances {
  // All but the plans, which take far longer and need no more of the tracker than a Planner.
  static Circumstances Of(const QueuedJob& job, const Occupancy& occupancy,
                          const Slots<StartHistory>& histories, uint64_t machine, int64_t now_s,
                          uint32_t hour_of_week);
  void AddPlans(const Planner& planner);

  // The start that a backfill plan from the requests gives. The work beyond the plan's depth is
  // spread over the machine.
  float PlannedWaitS(Occupancy::Estimate estimate) const {
    return static_cast<float>(plans[estimate].after_all_s) + unplanned_s;
  }

  QueuedJob job;
  uint32_t hour_of_week = 0;
  float waited_s = 0;
  float procs = 1;
  float free = 0;
  float free_gpus = 0, free_memory_mib = 0, waiting_gpus = 0;  // By the most that were in use.
  float behind = 0;                                            // Jobs that began to wait later.
  float unplanned_s = 0;
  float first_size = 0;  // Of the oldest waiting job.
  // Of the waiting jobs in its class of size and the smaller ones; and in the larger ones.
  float oldest_smaller_s = 0, smaller_procs = 0, smaller_work = 0, larger_work = 0;
  std::array<Plan, 2> plans;  // By Occupancy::Estimate.
  std::array<GroupView, kGroupings> groups;
};

}  // namespace jobcast::forecast
