#include "core/evaluate/describe/describe.h"

#include <cmath>
#include <functional>

#include "core/stats/random.h"
#include "tests/support/testing.h"
#include "tests/support/toy_log.h"

namespace jobcast {
namespace {

using ::testing::Contains;
using ::testing::DoubleNear;
using ::testing::Each;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;
using v1::Description;

constexpr int64_t kMonday = 1'704'067'200;  // 2024-01-01, in UTC.

Description Described(const Trace& log, bool show_users = false) {
  v1::DescribeOptions options;
  options.set_show_users(show_users);
  Progress progress;
  return Describe(log, options, progress).value();
}

// The jobs of `log` for which `edit` returns true, as it leaves them.
Trace Edited(const Trace& log, const std::function<bool(Job&)>& edit) {
  Trace edited = log.Slice(0, 0);
  for (size_t i = 0; i < log.jobs(); ++i) {
    if (Job job = log.job(i); edit(job)) edited.Append(job);
  }
  return edited;
}

// A job of 20 minutes every 10 minutes, from a Monday.
Trace SteadyLog(int64_t days) {
  Trace log{.procs = 4};
  for (int64_t second = 0; second <= days * kDayS; second += 600) {
    log.Append({.submit_time = kMonday + second, .runtime_s = 1200});
  }
  return log;
}

TEST(Describe, GivesTheFiguresOfFourJobs) {
  Trace log{.user_names = {"ann", "idle", "bob"}, .queue_names = {"short"}, .procs = 10};
  log.Append({.submit_time = 0, .runtime_s = 100, .size = 1, .requested_s = 400, .user = 0});
  log.Append({.submit_time = 10, .runtime_s = 50, .size = 4, .requested_s = 100, .user = 2});
  log.Append({.submit_time = 40, .runtime_s = 100, .size = 6, .requested_s = 90, .user = 2});
  log.Append({.submit_time = 200, .runtime_s = 50, .size = 2, .queue = 0});
  const Description found = Described(log, /*show_users=*/true);
  EXPECT_DOUBLE_EQ(found.load(), 1000.0 / (10 * 200));
  EXPECT_EQ(found.serial_share(), 0.25);
  EXPECT_EQ(found.power_of_two_share(), 0.5);
  EXPECT_EQ(found.gap_s().p50(), 30);
  EXPECT_THAT(found.size().class_shares(), testing::ElementsAre(0.25, 0.25, 0.5));
  EXPECT_EQ(found.requested_s().count(), 3);
  EXPECT_DOUBLE_EQ(found.request_accuracy().mean(), (0.25 + 0.5 + 1) / 3);
  EXPECT_DOUBLE_EQ(found.request_accuracy().reached_share(), 1.0 / 3);
  EXPECT_EQ(found.users(), 2);
  EXPECT_EQ(found.heaviest_users(0).name(), "bob");
  EXPECT_EQ(found.heaviest_users(0).jobs(), 2);
  EXPECT_DOUBLE_EQ(found.heaviest_users(0).work_share(), 0.8);
  EXPECT_DOUBLE_EQ(found.heaviest_queues(0).work_share(), 0.1);
  // Sizes 4, 6, 2 follow gaps of 10, 30, 160.
  EXPECT_EQ(found.correlations(1).second(), "gap_s");
  EXPECT_DOUBLE_EQ(found.correlations(1).spearman(), -0.5);
}

TEST(Describe, NamesTheDistributionThatRuntimesWereDrawnFrom) {
  Random random(1);
  const Description found = Described(Edited(SteadyLog(60), [&](Job& job) {
    job.runtime_s = std::lround(5000 * std::pow(-std::log(random.Uniform()), 1 / 2.5));
    return true;
  }));
  EXPECT_EQ(found.runtime_s().fits(0).distribution(), "Weibull");
  EXPECT_LT(found.runtime_s().fits(0).ks(), 1.63 / std::sqrt(found.jobs()));
}

TEST(Describe, CyclesAreRatesInLocalTimeHoweverOftenAnHourWasSeen) {
  EXPECT_THAT(Described(SteadyLog(10)).weekly_cycle(), Each(DoubleNear(6, 1)));
  Trace log = Edited(SteadyLog(22), [](Job& job) { return job.submit_time % kDayS < kHourS; });
  log.calendar = Calendar::Fixed(-3 * kHourS);
  const Description found = Described(log);
  EXPECT_NEAR(found.daily_cycle(21), 6, 0.1);
  EXPECT_EQ(found.daily_cycle(0), 0);
}

TEST(Describe, FindsAnOutageButNotIdleWeekends) {
  const auto on_weekday = [](Job& job) { return SecondOfWeek(job.submit_time) < 5 * kDayS; };
  const Trace weekdays = Edited(SteadyLog(56), on_weekday);
  EXPECT_THAT(Described(weekdays).outages(), IsEmpty());

  // Submissions go on, but nothing starts for a Wednesday.
  const int64_t down = kMonday + 16 * kDayS;
  const Description found = Described(Edited(weekdays, [=](Job& job) {
    const bool held = job.submit_time >= down && job.submit_time < down + kDayS;
    job.wait_s = held ? down + kDayS - job.submit_time : 0;
    return true;
  }));
  ASSERT_EQ(found.outages_size(), 1);
  EXPECT_EQ(found.outages(0).start_time(), down + 600);
  EXPECT_EQ(found.outages(0).duration_s(), kDayS - 600);
  EXPECT_THAT(found.findings(), Contains("Outage or lull: no job ran for 24 h from 2024-01-17."));
}

TEST(Describe, FindsACapOnlyWhereRuntimesPileUp) {
  const Trace log = ToyLog(5000);
  EXPECT_THAT(Described(log).findings(), IsEmpty());
  for (const uint32_t limit_s : {7200, 5000}) {
    uint64_t stopped = 0;
    const Description found = Described(Edited(log, [&](Job& job) {
      if (job.runtime_s > limit_s) job.runtime_s = limit_s + stopped++ % 10;
      return true;
    }));
    ASSERT_EQ(found.runtime_caps_size(), 1);
    EXPECT_NEAR(found.runtime_caps(0).runtime_s(), limit_s, 10);
    EXPECT_NEAR(found.runtime_caps(0).jobs(), stopped, 0.05 * stopped);
  }
}

TEST(Describe, PointsOutHalvesThatDiffer) {
  const Trace log = ToyLog(4000);
  const Description found = Described(Edited(log, [&](Job& job) {
    if (job.submit_time >= log.submit_time[2000]) job.runtime_s *= 20;
    return true;
  }));
  EXPECT_LT(found.runtime_s().halves().mann_whitney().p_value(), 1e-9);
  EXPECT_LT(found.runtime_s().halves().welch().statistic(), 0);
  EXPECT_THAT(found.findings(), Contains(HasSubstr("halves differ in runtimes (KS")));
}

TEST(Describe, NamesNoUserUnlessAskedNotEvenInAFlurry) {
  Trace log = ToyLog(3000);
  for (std::string& name : log.user_names) name.insert(0, "secret\x1b[2J");
  const int64_t start = log.submit_time.back() + 2 * kDayS;
  for (int i = 0; i < 2000; ++i) log.Append({.submit_time = start + i / 100, .user = 19});
  const Description hidden = Described(log);
  ASSERT_EQ(hidden.flurries_size(), 1);
  EXPECT_EQ(hidden.flurries(0).jobs(), 2000);
  EXPECT_EQ(hidden.flurries(0).start_time(), start);
  EXPECT_EQ(hidden.heaviest_users(0).name(), "#1");
  EXPECT_THAT(hidden.SerializeAsString(), Not(HasSubstr("secret")));
  EXPECT_EQ(Described(log, /*show_users=*/true).flurries(0).user(), "secret\\x1b[2Ju19");
}

TEST(Describe, OddLogsGiveFiniteFiguresAndSayWhatIsLeftOut) {
  Random random(1);
  const auto extreme = [&](int kind) -> uint32_t {
    if (kind < 2) return kind == 0 ? 0 : kLargestValue;
    return kind == 2 ? random.Below(3) : kLargestValue >> random.Below(32);
  };
  for (const size_t jobs : {1, 2, 3, 5, 12, 100}) {
    for (int kinds = 0; kinds < 16; ++kinds) {
      Trace log{.procs = kLargestValue};
      for (int64_t time = 0; log.jobs() < jobs; time += extreme(kinds / 4)) {
        log.Append({time, extreme(kinds % 4), std::max(extreme(kinds % 3), 1U)});
      }
      const Description found = Described(log);
      EXPECT_THAT(found.DebugString(), Not(testing::ContainsRegex(": -?(nan|inf)")));
      EXPECT_THAT(found.omissions(), Contains(HasSubstr("no requests")));
      EXPECT_THAT(found.omissions(), Contains(HasSubstr("no users")));
    }
  }
  EXPECT_THAT(Described(SteadyLog(2)).omissions(), Contains(HasSubstr("Every size is 1,")));
}

TEST(Describe, StopsWhenCancelled) {
  struct Cancelled : Progress {
    Status Step(std::string_view, double fraction) override {
      return fraction > 0 ? absl::CancelledError("stop") : OkStatus();
    }
  } progress;
  EXPECT_TRUE(
      IsError(Describe(ToyLog(100), {}, progress).status(), absl::StatusCode::kCancelled, "stop"));
}

}  // namespace
}  // namespace jobcast
