#include "core/models/families/resample/resample.h"

#include <algorithm>
#include <functional>

#include "core/models/fitting/fit.h"
#include "core/models/streams/stream.h"
#include "jobcast/v1/model_info.pb.h"
#include "jobcast/v1/resample.pb.h"
#include "jobcast/v1/stored_model.pb.h"
#include "tests/support/real_logs.h"
#include "tests/support/testing.h"
#include "tests/support/toy_log.h"

namespace jobcast {
namespace {

using Stored = v1::ResampleModel;
using testing::Contains;
using testing::HasSubstr;

constexpr int64_t kMonday = 1'704'067'200;  // 2024-01-01 00:00, as a local time.

StatusOr<ModelPtr> Fit(const Trace& trace) {
  Progress progress;
  return FitModel(trace, "resample", {}, progress, kAnyLoad);
}

// A job every `step_s` on the local clock, on the days that have a size. Its runtime is its day's
// number times a day, plus its second of the day, so a replayed job says where it came from.
Trace DatedLog(
    int64_t days, int64_t step_s,
    const std::function<uint32_t(int64_t)>& size_on = [](int64_t) { return 1; }) {
  Trace trace{.procs = 1000, .calendar = Calendar::ForZone("Europe/Stockholm").value()};
  for (int64_t second = 0; second < days * kDayS; second += step_s) {
    const Job job{.submit_time = trace.calendar.UnixTime(kMonday + second),
                  .runtime_s = static_cast<uint32_t>(second),
                  .size = size_on(second / kDayS)};
    const bool exists = trace.calendar.LocalTime(job.submit_time) == kMonday + second;
    if (exists && job.size > 0) trace.Append(job);
  }
  return trace;
}

std::vector<uint32_t> Sorted(std::vector<uint32_t> values) {
  std::sort(values.begin(), values.end());
  return values;
}

TEST(Resample, GivesEveryJobOnceInAnOrderThatDependsOnTheSeed) {
  const Trace log = DatedLog(70, 4 * kHourS, [](int64_t day) { return day % 10 == 3 ? 0 : 1; });
  const ModelPtr model = Fit(log).value();
  const Trace made = GenerateTrace(model, 2 * log.jobs(), 1);
  EXPECT_EQ(Sorted(made.Slice(0, log.jobs()).runtime_s), log.runtime_s);
  EXPECT_EQ(Sorted(made.Slice(log.jobs(), made.jobs()).runtime_s), log.runtime_s);
  EXPECT_NE(made.Slice(0, log.jobs()).runtime_s, log.runtime_s);
  EXPECT_NE(made.runtime_s, GenerateTrace(model, made.jobs(), 2).runtime_s);
  EXPECT_NEAR(made.SpanS(), 140 * kDayS, 2 * kDayS);
  EXPECT_THAT(model->info().notes(), Contains(HasSubstr("Days without jobs (7 of 70)")));
  EXPECT_THAT(model->info().warnings(), Contains(HasSubstr("can read the log")));
}

TEST(Resample, KeepsWeekdaysAndClockTimesThroughDaylightSaving) {
  const Trace log = DatedLog(364, 1200);
  const Trace made = GenerateTrace(Fit(log).value(), 2 * log.jobs(), 1);
  size_t moved = 0;
  for (size_t i = 0; i < made.jobs(); ++i) {
    ASSERT_TRUE(i == 0 || made.submit_time[i] > made.submit_time[i - 1]);
    const int64_t late_s =
        SecondOfWeek(log.calendar.LocalTime(made.submit_time[i])) - made.runtime_s[i] % kWeekS;
    ASSERT_TRUE(late_s >= 0 && late_s <= kHourS) << i;
    moved += late_s > 0 ? 1 : 0;
  }
  // Only the six jobs from 02:00 to 04:00 on each of two nights in spring.
  EXPECT_LE(moved, 12);
}

TEST(Resample, FollowsBusyDaysAsTheLogDoes) {
  // Two days in ten, at random, are heavy, and each is followed by a day of size 2.
  Random random(1);
  std::vector<uint32_t> sizes = {1};
  while (sizes.size() < 700)
    sizes.push_back(sizes.back() == 1000 ? 2 : random.Below(4) == 0 ? 1000 : 1);
  Trace log = DatedLog(700, kDayS / 2, [&](int64_t day) { return sizes[day]; });
  std::ranges::fill(log.runtime_s, 100);
  const Trace made = GenerateTrace(Fit(log).value(), log.jobs(), 1);
  double heavy = 0;
  double followed = 0;
  for (size_t i = 2; i < made.jobs(); ++i) {
    heavy += made.size[i - 2] == 1000 ? 1 : 0;
    followed += made.size[i - 2] == 1000 && made.size[i] == 2 ? 1 : 0;
  }
  EXPECT_GT(followed / heavy, 0.6);  // A blind shuffle gives 0.2.
}

TEST(Resample, StartsAtAnyTime) {
  const Trace log = DatedLog(35, kHourS);
  const int64_t start_time = log.calendar.UnixTime(kMonday + 2000 * kDayS + 13 * kHourS - 1);
  const Trace made = GenerateTrace(Fit(log).value(), 1, 1, start_time);
  EXPECT_EQ(made.submit_time[0], start_time + 1);
  EXPECT_EQ(made.runtime_s[0] % kWeekS, 2000 % 7 * kDayS + 13 * kHourS);
}

TEST(Resample, KeepsTheRateOfShortLogsAndWarns) {
  for (const int64_t span_s : {1, 15, 3000, 60'000, 80'000, 130'000, 215'000, 400'000}) {
    Trace log{.procs = 1};
    for (int64_t i = 0; i <= 200; ++i)
      log.Append({.submit_time = kMonday + 5000 + span_s * i / 200});
    const ModelPtr model = Fit(log).value();
    EXPECT_NEAR(GenerateTrace(model, 20'100, 1).SpanS() / 100.0, span_s, 0.21 * span_s);
    EXPECT_THAT(model->info().warnings(), Contains(testing::ContainsRegex("spans only|one day")));
  }
}

TEST(Resample, KeepsUsersQueuesAndRequestsThatCoverTheRuntime) {
  Trace log = DatedLog(28, kHourS);
  log.user_names = {"idle", "even", "odd"};
  log.queue_names = {"day", "night\n"};
  for (uint32_t i = 0; i < log.jobs(); ++i) {
    log.runtime_s[i] = i;
    log.user[i] = 1 + i % 2;
    log.queue[i] = i / 12 % 2;
    log.requested_s[i] = i == 70 ? kUnknown : 600;
  }
  const ModelPtr model = Fit(log).value();
  const Trace made = GenerateTrace(model, log.jobs(), 1);
  for (size_t i = 0; i < made.jobs(); ++i) {
    const uint32_t row = made.runtime_s[i];
    ASSERT_EQ(model->user_names()[made.user[i]], row % 2 == 0 ? "even" : "odd");
    ASSERT_EQ(made.queue[i], log.queue[row]);
    ASSERT_EQ(made.requested_s[i], row == 70 ? 120 : row <= 600 ? 600 : (row + 59) / 60 * 60);
  }
}

std::vector<int64_t> NextTimes(Generator& generator, size_t jobs) {
  std::vector<int64_t> times(jobs);
  std::vector<uint32_t> rest(jobs);
  generator.Fill({.submit_time = times,
                  .runtime_s = rest,
                  .size = rest,
                  .requested_s = rest,
                  .user = rest,
                  .queue = rest});
  return times;
}

TEST(Resample, ResumesAnywhereAndSurvivesADamagedToken) {
  const ModelPtr model = Fit(ToyLog(8000)).value();
  const StreamStart start{.seed = 3, .start_time = model->start_time()};
  const std::vector<int64_t> whole = NextTimes(*model->family_model().NewGenerator(start), 20'000);
  Checkpoint saved;
  std::vector<int64_t> pieces;
  while (pieces.size() < whole.size()) {
    const std::unique_ptr<Generator> generator = model->family_model().NewGenerator(start);
    if (!pieces.empty()) {
      Checkpoint restore(saved.words());
      generator->Sync(restore);
      ASSERT_TRUE(restore.restored());
    }
    for (const int64_t time : NextTimes(*generator, 250)) pieces.push_back(time);
    saved = Checkpoint();
    generator->Sync(saved);
  }
  EXPECT_EQ(pieces, whole);

  Random random(1);
  for (int round = 0; round < 300; ++round) {
    std::vector<uint64_t> words = saved.words();
    words[random.Below(words.size())] = random.Bits() >> random.Below(64);
    Checkpoint restore(words);
    const std::unique_ptr<Generator> generator = model->family_model().NewGenerator(start);
    generator->Sync(restore);
    if (restore.restored()) {
      EXPECT_TRUE(std::ranges::is_sorted(NextTimes(*generator, 500)));
    }
  }
}

TEST(Resample, RefusesALogThatIsNearlyAllEmptyDays) {
  Trace log = ToyLog(60);
  log.submit_time[0] = 0;
  EXPECT_TRUE(IsInvalid(Fit(log), "from 1970-01-01"));
}

TEST(Resample, RefusesADamagedModel) {
  v1::StoredModel sound;
  ASSERT_TRUE(sound.ParseFromString(Fit(ToyLog(2000)).value()->bytes()));
  const auto damaged = [&](void (*damage)(Stored&)) {
    Stored stored = sound.resample();
    damage(stored);
    return ResampleFamily().load(stored, {.procs = 64});
  };
  EXPECT_OK(damaged([](Stored&) {}));
  EXPECT_TRUE(IsInvalid(damaged([](Stored& m) { m.set_day_length_s(0); }), "day_length_s 0"));
  EXPECT_TRUE(IsInvalid(damaged([](Stored& m) { m.clear_days(); }), "has no days"));
  EXPECT_TRUE(IsInvalid(damaged([](Stored& m) { m.set_group_of_weekday(0, 7); }), "group 7"));
  EXPECT_TRUE(IsInvalid(damaged([](Stored& m) { m.set_users(1); }), "one of the 1 users"));
  EXPECT_TRUE(IsInvalid(damaged([](Stored& m) { m.mutable_kinds(0)->set_size(65); }), "size 65"));
  EXPECT_TRUE(IsInvalid(damaged([](Stored& m) { m.mutable_days(1)->set_group(6); }), "days[1]"));
  EXPECT_TRUE(IsInvalid(damaged([](Stored& m) { m.mutable_days(1)->add_kind(0); }), "each job"));
  EXPECT_TRUE(IsInvalid(damaged([](Stored& m) { m.mutable_days(1)->set_kind(0, 9999); }), "9999"));
  EXPECT_TRUE(
      IsInvalid(damaged([](Stored& m) { m.mutable_days(1)->set_gap_s(0, 86400); }), "86400"));
  EXPECT_TRUE(
      IsInvalid(damaged([](Stored& m) { m.mutable_days(1)->set_runtime_s(0, 99999); }), "limit"));
  EXPECT_TRUE(IsInvalid(damaged([](Stored& m) {
                          for (Stored::Day& day : *m.mutable_days()) {
                            day.clear_gap_s();
                            day.clear_runtime_s();
                            day.clear_kind();
                          }
                        }),
                        "for 0 jobs"));
}

TEST(Resample, StoresARealLogInAFewBytesAJob) {
  SKIP_WITHOUT_REAL_LOGS();
  const Trace log = RealLog("ricc.swf.gz");
  const ModelPtr model = Fit(log).value();
  EXPECT_LT(model->bytes().size(), 6 * log.jobs());
  EXPECT_NEAR(GenerateTrace(model, 3 * log.jobs(), 1).Load() / log.Load(), 1, 0.03);
}

}  // namespace
}  // namespace jobcast
