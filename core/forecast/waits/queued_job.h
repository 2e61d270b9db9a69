// An unfinished job, as the forecasts of waits see it. Times are on the learners' clock.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "core/forecast/learner/activity.h"
#include "core/forecast/learner/calibration.h"
#include "core/models/parts/waits/wait_counts.h"

namespace jobcast::forecast {

// Jobs that a scheduler may treat alike. Each job is in one group of each row.
enum Grouping : uint8_t { kSite, kUser, kKind, kLike, kSizeClass, kPartition, kGroupings };
inline constexpr std::array<std::string_view, kGroupings> kGroupingNames = {
    "site", "user", "kind", "like", "size", "partition"};
using GroupKeys = std::array<uint32_t, kGroupings>;

inline uint32_t SizeClassKey(size_t size_class) { return ShortKey(kSizeClass, size_class); }

inline GroupKeys GroupKeysOf(const Submission& job) {
  const auto [size_class, request_class] = WaitCounts::ClassesOf(job.size, job.requested_s);
  return {ShortKey(kSite),
          ShortKey(kUser, job.user),
          ShortKey(kKind, job.KindKey(), job.details.Resources()),
          ShortKey(kLike, size_class / 2, request_class, job.details.queue),
          SizeClassKey(LiveClass(job.size)),
          ShortKey(kPartition, job.details.queue, job.details.gpus > 0,
                   job.details.queue == 0 ? request_class : 0)};
}

struct QueuedJob {
  enum Stage : uint8_t { kHeld, kWaiting, kRunning };

  uint32_t PlannedS() const { return job.requested_s > 0 ? job.requested_s : runtime_s[2]; }
  // In processor-seconds. Whole, so that sums do not depend on their order.
  uint64_t ExpectedWork() const { return uint64_t{job.size} * std::min(mean_s, kLongAgoS); }

  Submission job;
  Quantiles runtime_s{1, 1, 1};  // As forecast at its submission,
  uint32_t mean_s = 1;           // as is this.
  uint8_t stage = kHeld;
  int64_t since_s = 0;  // When it reached that stage.
  uint64_t place =
      0;  // Counts the jobs that began to wait, from 1; 0 for one that is only planned.
};

}  // namespace jobcast::forecast
