// How promptly a log's scheduler started jobs, and how far out of their order.
#pragma once

#include <cstdint>

#include "core/evaluate/site_fit/schedule.h"

namespace jobcast::site_fit {

struct Timing {
  // The median wait of the jobs that had nothing to wait for, and their number.
  int64_t latency_s = 0;
  uint64_t unhindered_jobs = 0;
  // So long before its start, a job was still waiting for something other than the scheduler.
  int64_t lead_s = 1;

  // The share of the starts that passed an older waiting job.
  double passing_share = 0;
  // Of those, 99% passed fewer than this many,
  int64_t depth = 0;
  // and the median one came half this time after a job had ended.
  int64_t backfill_interval_s = 0;
  // The 85th and the 98th percentile of the waits, in whole minutes.
  int64_t long_wait_s = 0;
  int64_t longest_wait_s = 0;
  // Of the moments at which a job started that had waited, the share when no job had just ended.
  double unprompted_share = 0;
};

Timing TimingOf(const Schedule& schedule);

}  // namespace jobcast::site_fit
