#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

#include "core/forecast/online/hash.h"
#include "core/forecast/state/serializer.h"

namespace jobcast::forecast {

// The learners' clock counts seconds from about here, and never runs backwards. So a time of 0, in
// a blank record, reads as long ago.
inline constexpr int64_t kClockStartS = int64_t{1} << 26;
inline constexpr int64_t kClockEndS = int64_t{1} << 52;

// Seconds from `then_s` to `now_s`, up to 48 days: anything longer is just long ago.
inline constexpr uint32_t kLongAgoS = 1U << 22U;
inline uint32_t Since(int64_t then_s, int64_t now_s) {
  return static_cast<uint32_t>(std::clamp<int64_t>(now_s - then_s, 0, kLongAgoS));
}

// What a scheduler may say of a job besides its user, size and request. Each is 0 where it does
// not.
struct JobDetails {
  // Of the queue and the amounts; 0 if there are none.
  uint32_t Resources() const {
    return (queue | nodes | gpus | memory_mib) == 0 ? 0 : ShortKey(queue, nodes, gpus, memory_mib);
  }
  void Transfer(Serializer& state) {
    if (state.format() < 2) return;
    for (uint32_t* value : {&queue, &name, &nodes, &gpus, &memory_mib}) state.Number(*value);
  }

  uint32_t queue = 0;  // A hash,
  uint32_t name = 0;   // as is this, of the name without its counters.
  uint32_t nodes = 0;
  uint32_t gpus = 0;
  uint32_t memory_mib = 0;
};

// A job as it is known when it is submitted.
struct Submission {
  uint32_t KindKey() const { return ShortKey(user, size, requested_s); }
  // The hour of a working day, or 24 more at the weekend.
  size_t HourOfDay() const { return hour_of_week % 24U + (hour_of_week >= 5 * 24 ? 24 : 0); }
  void Transfer(Serializer& state);

  int64_t at_s = 0;   // On the learners' clock.
  uint32_t user = 0;  // A hash of the name.
  uint32_t size = 1;
  uint32_t requested_s = 0;  // 0 when there is none.
  uint8_t hour_of_week = 0;  // In the site's time, from Monday.
  JobDetails details;
};

// What a user, a kind of job (one user, size and request) or the whole site has been doing.
struct Activity {
  enum Period : uint8_t { kHour, kDay, kFiveMinutes };  // Roughly.

  // This activity once `job` has been added to it.
  Activity With(const Submission& job) const;
  void Start(int64_t at_s);
  void Stop(int64_t started_s);
  void End(const Submission& job, std::optional<uint32_t> runtime_s, int64_t at_s);
  // The mean time for which the unfinished jobs have been known, and the started ones have run.
  float MeanAge(int64_t now_s) const;
  float MeanRun(int64_t now_s) const;
  void Transfer(Serializer& state);

  Submission last;
  std::array<uint32_t, 2> earlier_kinds{};  // Of the two jobs before `last`, newest first.
  std::array<uint32_t, 3> gaps_s{};         // Before `last` and those two.
  uint32_t streak = 0;                      // Jobs in a row of the kind of `last`.
  uint32_t burst = 0;                       // Jobs since the last pause.
  uint32_t last_burst = 0;
  std::array<float, 3> rates{};  // Decayed counts of the jobs up to `last`, by Period.
  uint32_t unfinished = 0;
  uint32_t running = 0;
  double submit_sum_s = 0;  // Over the unfinished jobs.
  double start_sum_s = 0;   // Over the running jobs.
  int64_t finished_at_s = 0;
  std::array<uint32_t, 2> runtimes_s{};  // Of the last two jobs to finish, newest first.
  uint8_t runtimes_known = 0;
};

// The activities that bear on one job, with that job added.
struct Situation {
  // Whether the site's job before this one was its user's too.
  bool InARow() const { return site.earlier_kinds[0] == user.earlier_kinds[0]; }

  Submission job;
  Activity site;
  Activity user;
  Activity kind;
};

}  // namespace jobcast::forecast
