#include "core/evaluate/simulate/demand.h"

#include <set>

#include "core/stats/random.h"
#include "tests/support/testing.h"

namespace jobcast {
namespace {

// Ten and a half weeks, with jobs only in working hours. The second queue has a tenth of them.
Trace OfficeLog() {
  Trace log = {.user_names = {"a", "b", "c", "d", "e"}, .queue_names = {"cpu", "gpu"}, .procs = 64};
  Random random(1);
  for (int64_t time = 4 * kDayS; time < 77 * kDayS;
       time += 1 + static_cast<int64_t>(random.Below(900))) {
    if (SecondOfWeek(time) > 5 * kDayS || time % kDayS < 9 * kHourS || time % kDayS > 17 * kHourS)
      continue;
    log.Append({.submit_time = time,
                .runtime_s = static_cast<uint32_t>(1 + random.Below(5000)),
                .wait_s = 7,
                .user = static_cast<uint32_t>(random.Below(5)),
                .queue = random.Below(10) == 0 ? 1U : 0U});
  }
  return log;
}

double WorkOfQueue(const Trace& log, uint32_t queue) {
  double work = 0;
  for (size_t job = 0; job < log.jobs(); ++job)
    work += log.queue[job] == queue ? log.runtime_s[job] : 0;
  return work;
}

TEST(ScaleDemand, ScalesEachQueueOverTheSameSpanAndKeepsTheCycles) {
  const Trace log = OfficeLog();
  std::set<std::pair<int64_t, uint32_t>> fewer;
  for (const double factor : {0.5, 1.0, 1.2, 2.0, 3.5}) {
    const ScaledLog scaled = ScaleDemand(log, factor);
    const Trace& jobs = scaled.jobs;
    for (const uint32_t queue : {0, 1})  // To within the three jobs that may be too many.
      EXPECT_NEAR(WorkOfQueue(jobs, queue), factor * WorkOfQueue(log, queue), 3 * 5000);
    EXPECT_EQ(jobs.SpanS(), log.SpanS());
    EXPECT_TRUE(std::ranges::is_sorted(jobs.submit_time));
    std::set<std::pair<int64_t, uint32_t>> all;
    for (size_t job = 0; job < jobs.jobs(); ++job) {
      const int64_t time = jobs.submit_time[job];
      all.emplace(time, jobs.runtime_s[job]);
      ASSERT_TRUE(SecondOfWeek(time) <= 5 * kDayS && time % kDayS >= 9 * kHourS &&
                  time % kDayS <= 17 * kHourS);
      ASSERT_EQ(jobs.wait_s[job] == kUnknown, scaled.originals[jobs.user[job]] != jobs.user[job]);
    }
    EXPECT_TRUE(std::ranges::includes(all, std::exchange(fewer, all))) << factor;
  }
}

}  // namespace
}  // namespace jobcast
