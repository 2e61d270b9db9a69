// How a group's jobs have lately been started.
#pragma once

#include <array>
#include <cstdint>

#include "core/forecast/waits/occupancy.h"

namespace jobcast::forecast {

// Waits are kept as this.
inline float LogWait(double wait_s) { return Log2(static_cast<float>(kAtOnceS + wait_s)); }
inline float FineLogWait(double wait_s) { return FineLog2(static_cast<float>(kAtOnceS + wait_s)); }

struct StartHistory {
  // Of the last start, of the last few, and of the last few dozen.
  static constexpr std::array<float, 3> kWaitWeights = {1, 0.25F, 0.03F};
  static constexpr float kStartsHalfLifeS = 3 * 3600;
  // Slurm's default for fair share. Peaks fade alike.
  static constexpr float kUsageHalfLifeS = 7 * 86400;

  // What is left of a value with this half-life since the last start.
  float Left(float half_life_s, int64_t now_s) const {
    return Exp2(-static_cast<float>(Since(started_s, now_s)) / half_life_s);
  }

  // `group` already counts the job as running.
  void Add(const QueuedJob& job, uint32_t wait_s, const Occupancy::Group& group) {
    const bool first = started_s == 0;
    const auto follow = [first](float& mean, float value, float weight) {
      mean = FlushToZero(mean + (first ? 1 : weight) * (value - mean));
    };
    for (size_t i = 0; i < waits.size(); ++i) follow(waits[i], LogWait(wait_s), kWaitWeights[i]);
    follow(at_once, wait_s < kAtOnceS ? 1 : 0, kWaitWeights[1]);
    starts = 1 + starts * Left(kStartsHalfLifeS, job.since_s);
    const float left = Left(kUsageHalfLifeS, job.since_s);
    usage = usage * left + static_cast<float>(job.ExpectedWork());
    const auto peak = [left](float& most, uint64_t now) {
      most = Larger(FlushToZero(most * left), static_cast<float>(now));
    };
    peak(most_jobs, group.running);
    peak(most_procs, group.running_procs);
    peak(most_gpus, group.running_gpus);
    peak(most_memory_mib, group.running_memory_mib);
    started_s = job.since_s;
  }

  void Transfer(Serializer& state) {
    state.Number(started_s, 0, kClockEndS);
    state.Numbers(waits, 0, 64);
    for (float* value :
         {&at_once, &starts, &usage, &most_jobs, &most_procs, &most_gpus, &most_memory_mib}) {
      state.Number(*value, 0, 1e30F);
    }
  }

  int64_t started_s = 0;  // Of the last start; 0 before the first.
  std::array<float, 3> waits{};
  float at_once = 0;  // The share of the last few that started within a minute.
  float starts = 0;   // A decayed count.
  float usage = 0;    // The decayed work of the started jobs.
  // The most that ran at once, which shows the site's limits.
  float most_jobs = 0, most_procs = 0, most_gpus = 0, most_memory_mib = 0;
};

}  // namespace jobcast::forecast
