// What a tracker forecasts, on sites whose truth is known.
#include "core/forecast/tracker.h"

#include <cmath>
#include <numeric>

#include "core/models/family_table.h"
#include "jobcast/v1/prediction_service.pb.h"
#include "tests/core/forecast/events.h"
#include "tests/support/testing.h"

namespace jobcast {
namespace {

// Numbers in [0, 1), the same everywhere.
double Luck(uint64_t index) {
  return static_cast<double>(forecast::Key(index, 99) >> 11U) * 0x1p-53;
}

// Submits jobs one at a time, each after the one before has finished.
class Site {
 public:
  v1::Forecast Run(const std::string& user, uint32_t requested_s, uint32_t runtime_s,
                   uint32_t size = 4) {
    const std::string id = std::to_string(jobs_++);
    v1::Forecast forecast = Answer(tracker, Submit(id, time_, user, requested_s, size));
    time_ += runtime_s;
    EXPECT_EQ(Send(tracker, Finish(id, time_, runtime_s)).problem, "");
    time_ += 100;
    return forecast;
  }

  Tracker tracker = NewTracker();

 private:
  int64_t time_ = kMonday;
  int jobs_ = 0;
};

void ExpectSound(const v1::Forecast& forecast) {
  const v1::RuntimeForecast& runtime = forecast.runtime();
  EXPECT_GE(runtime.point_s(), 1);
  EXPECT_GE(runtime.p10_s(), 1);
  EXPECT_LE(runtime.p10_s(), runtime.p50_s());
  EXPECT_LE(runtime.p50_s(), runtime.p90_s());
  for (const auto* p :
       {&forecast.next().size(), &forecast.next().runtime(), &forecast.next().gap()}) {
    EXPECT_NEAR(std::accumulate(p->begin(), p->end(), 0.0), 1, 1e-9);
    EXPECT_GT(*std::min_element(p->begin(), p->end()), 0);
  }
}

TEST(Tracker, StartsFromAModelOfEveryFamily) {
  const Trace log = ToyLog(1500);
  for (const Family& family : Families()) {
    SCOPED_TRACE(family.name);
    Tracker tracker(Fitted(log, family.name));
    const v1::Forecast forecast = Answer(tracker, Submit("1", kMonday));
    ExpectSound(forecast);
    EXPECT_LE(forecast.runtime().p90_s(), 3600);
    // The model's machine has 64 processors.
    EXPECT_GT(
        std::accumulate(forecast.next().size().begin(), forecast.next().size().begin() + 7, 0.0),
        0.95);
  }
}

TEST(Tracker, ItsFirstAnswerComesFromItsModel) {
  Trace log = ToyLog(1500);
  std::ranges::fill(log.size, 32);
  std::ranges::fill(log.runtime_s, 300);
  Tracker tracker(Fitted(log, "resample"));
  const v1::Forecast forecast = Answer(tracker, Submit("1", kMonday, "stranger", 0, 32));
  EXPECT_EQ(forecast.runtime().point_s(), 300);
  EXPECT_GT(forecast.next().size(5), 0.95);
}

TEST(Tracker, LearnsEachUsersRuntimeToTheSecond) {
  Site site;
  for (int i = 0; i < 100; ++i) {
    site.Run("ada", 86400, 617);
    site.Run("bob", 86400, 20011);
  }
  EXPECT_NEAR(site.Run("ada", 86400, 617).runtime().point_s(), 617, 1);
  EXPECT_NEAR(site.Run("bob", 86400, 20011).runtime().point_s(), 20011, 10);
}

TEST(Tracker, FollowsAChangeOfHabit) {
  Site site;
  for (int i = 0; i < 300; ++i) site.Run("ada", 7200, 60);
  for (int i = 0; i < 30; ++i) site.Run("ada", 7200, 5000);
  EXPECT_NEAR(site.Run("ada", 7200, 5000).runtime().point_s(), 5000, 50);
}

TEST(Tracker, LearnsWhoFollowsWhom) {
  Site site;
  for (int i = 0; i < 200; ++i) {
    site.Run("ada", 3600, 40, 1);
    site.Run("bob", 3600, 3000, 16);
    site.Run("eve", 3600, 500, 4);
  }
  const v1::NextJob next = site.Run("ada", 3600, 40, 1).next();
  EXPECT_GT(next.size(4), 0.95);
  EXPECT_GT(next.runtime(11), 0.9);
  EXPECT_GT(next.gap(7), 0.95);  // 140 s.
}

TEST(Tracker, ThePointIsTheMostAccurateGuessAndNotTheMedian) {
  // Guessing 10 s scores 0.45; the median, 1,000 s, scores 0.28.
  Site site;
  int shortest = 0;
  for (uint64_t i = 0; i < 3000; ++i) {
    const double luck = Luck(i);
    const v1::Forecast forecast = site.Run("ada", 0,
                                           luck < 0.45   ? 10
                                           : luck < 0.72 ? 1000
                                                         : 100'000);
    if (i >= 2000 && forecast.runtime().point_s() == 10) ++shortest;
  }
  EXPECT_GT(shortest, 850);
}

TEST(Tracker, QuantilesKeepTheirLevels) {
  Site site;
  constexpr int kJobs = 4000;
  std::array<double, 3> under{};
  for (int i = -kJobs; i < kJobs; ++i) {
    const auto runtime_s = static_cast<uint32_t>(std::exp2(6 + 9 * Luck(i) * Luck(i + 3 * kJobs)));
    const v1::RuntimeForecast said = site.Run("ada", 0, runtime_s).runtime();
    if (i < 0) continue;
    under[0] += runtime_s < said.p10_s() ? 1.0 / kJobs : 0;
    under[1] += runtime_s < said.p50_s() ? 1.0 / kJobs : 0;
    under[2] += runtime_s < said.p90_s() ? 1.0 / kJobs : 0;
  }
  for (size_t i = 0; i < under.size(); ++i) {
    const double level = 0.1 + 0.4 * static_cast<double>(i);
    EXPECT_NEAR(under[i], level, 3 * std::sqrt(level * (1 - level) / kJobs));
  }
}

TEST(Tracker, ForecastsStayWithinTheRequestPlusTheSitesOverrun) {
  Site site;
  for (int i = 0; i < 200; ++i) site.Run("ada", 86400, 80000);
  const v1::RuntimeForecast strict = site.Run("ada", 600, 600).runtime();
  EXPECT_LE(std::max(strict.point_s(), strict.p90_s()), 600);

  for (int i = 0; i < 200; ++i) site.Run("ada", 600, 645);
  EXPECT_NEAR(site.Run("ada", 600, 645).runtime().point_s(), 645, 1);
  EXPECT_LE(site.Run("ada", 60, 105).runtime().p90_s(), 105);
}

TEST(Tracker, ExtremeJobsGetSoundAnswers) {
  Tracker tracker = NewTracker();
  constexpr std::array<uint32_t, 4> kValues = {1, 2, 1U << 24U, kLargestValue};
  const auto pick = [&](uint64_t index) { return kValues[forecast::Key(index) % kValues.size()]; };
  int64_t time = 0;
  for (uint64_t i = 0; i < 3000 && !HasFailure(); ++i) {
    time = std::min(time + pick(4 * i) / 8, kLatestTime);
    const std::string id = std::to_string(i);
    ExpectSound(Answer(tracker, Submit(id, time, "ada", pick(4 * i + 1) - 1, pick(4 * i + 2))));
    Send(tracker, Finish(id, time, pick(4 * i + 3) - 1));
  }
  v1::Outlook outlook;
  ASSERT_OK(tracker.LookAhead(3600, {}, outlook));
  EXPECT_TRUE(std::isfinite(outlook.proc_hours().p90()));
  EXPECT_OK(Tracker::Restore(tracker.model(), tracker.Save()));
}

TEST(Tracker, PredictAnswersForAnyUserAndChangesNothing) {
  Site site;
  for (int i = 0; i < 100; ++i) {
    site.Run("ada", 86400, 617);
    site.Run("bob", 86400, 20011);
  }
  const std::string before = site.tracker.Save();
  v1::PredictRequest request;
  request.mutable_last_job()->set_size(4);
  request.mutable_last_job()->set_gap_s(100);
  request.set_requested_s(86400);
  for (const auto& [user, runtime_s] : {std::pair("ada", 617), std::pair("bob", 20011)}) {
    request.set_user(user);
    v1::PredictResponse response;
    ASSERT_OK(site.tracker.Predict(request, response));
    EXPECT_NEAR(response.runtime().point_s(), runtime_s, 10);
    EXPECT_EQ(response.likeliest(0).size_class(), 2);
  }
  EXPECT_TRUE(site.tracker.Save() == before);

  v1::PredictResponse response;
  request.set_samples(1);
  EXPECT_TRUE(IsInvalid(site.tracker.Predict(request, response), "no samples"));
}

TEST(Tracker, ScoresItselfAsAnOutsiderWould) {
  Tracker tracker = NewTracker();
  const Trace log = ToyLog(1500, 2);
  std::vector<v1::Forecast> said;
  for (const v1::Event& event : EventsOf(log)) {
    v1::Forecast forecast;
    if (tracker.Apply(event, forecast).answered) said.push_back(forecast);
  }
  const auto bits = [](double p) { return -std::log2(p * (1 - 1e-4) + 1e-4 / 32); };
  const auto accuracy = [](double a, double b) { return std::min(a, b) / std::max(a, b); };
  double point = 0, request = 0, size = 0, runtime = 0, gap = 0;
  for (size_t i = 0; i < log.jobs(); ++i) {
    point += accuracy(said[i].runtime().point_s(), std::max(log.runtime_s[i], 1U));
    request += accuracy(log.requested_s[i], std::max(log.runtime_s[i], 1U));
    if (i == 0) continue;
    const v1::NextJob& next = said[i - 1].next();
    size += bits(next.size(forecast::LiveClass(log.size[i])));
    runtime += bits(next.runtime(forecast::LiveClass(log.runtime_s[i])));
    gap += bits(next.gap(forecast::LiveClass(log.submit_time[i] - log.submit_time[i - 1])));
  }
  const v1::TrackerScores scores = Described(tracker).scores();
  EXPECT_EQ(scores.runtime().outcomes(), 1500);
  EXPECT_NEAR(scores.runtime().tracker_accuracy(), point / 1500, 1e-9);
  EXPECT_NEAR(scores.runtime().request_accuracy(), request / 1500, 1e-9);
  EXPECT_NEAR(scores.next_size().tracker_bits(), size / 1499, 1e-3);
  EXPECT_NEAR(scores.next_runtime().tracker_bits(), runtime / 1499, 1e-3);
  EXPECT_NEAR(scores.next_gap().tracker_bits(), gap / 1499, 1e-3);
}

TEST(Tracker, TheBaselinesScoreWhatTheirDefinitionsGive) {
  Site site;
  // Last-two says the request, 400; then 100; then 150; then 300 capped at 50.
  site.Run("ada", 400, 100);
  site.Run("ada", 400, 200);
  site.Run("ada", 400, 400);
  site.Run("ada", 50, 25);
  EXPECT_NEAR(Described(site.tracker).scores().runtime().last_two_accuracy(),
              (0.25 + 0.5 + 0.375 + 0.5) / 4, 1e-6);

  // Two sizes in turn cost the marginal a bit, and a chain nothing.
  for (int i = 0; i < 8000; ++i) site.Run("ada", 400, 100, i % 2 == 0 ? 1 : 8);
  const v1::TrackerScores::Loss loss = Described(site.tracker).recent_scores().next_size();
  EXPECT_NEAR(loss.marginal_bits(), 1, 0.1);
  EXPECT_NEAR(loss.chain_bits(), 0, 0.1);
  EXPECT_THAT(loss.outcomes(), testing::AllOf(testing::Ge(1000), testing::Lt(2000)));
}

TEST(Outlook, MatchesThePoissonIntervalOfADailyCycle) {
  // Nine weeks of 20 jobs an hour by day and 2 by night, each of 2 processor-hours.
  Trace log = ToyLog(1);
  log = log.Slice(0, 0);
  const Calendar calendar = log.calendar;
  const int64_t end = kMonday + 9 * kWeekS;
  uint64_t draws = 0;
  for (double time = kMonday; time < static_cast<double>(end);
       time -= 180 * std::log(1 - Luck(draws++))) {
    const int64_t hour = calendar.LocalTime(static_cast<int64_t>(time)) / kHourS % 24;
    if ((hour >= 8 && hour < 20) || Luck(draws++) < 0.1) {
      log.Append({.submit_time = static_cast<int64_t>(time), .runtime_s = 1800, .size = 4});
    }
  }
  Tracker tracker = NewTracker();
  Feed(tracker, EventsOf(log));
  v1::Outlook night, day;
  ASSERT_OK(tracker.LookAhead(4 * kHourS, {}, night));
  EXPECT_NEAR(night.jobs().p50(), 8, 2);
  ASSERT_OK(tracker.LookAhead(kDayS, {}, day));
  const double half_width = 1.28 * std::sqrt(264);
  EXPECT_NEAR(day.jobs().p50(), 264, half_width);
  EXPECT_NEAR((day.jobs().p90() - day.jobs().p10()) / 2, half_width, half_width / 2);
  EXPECT_NEAR(day.proc_hours().p50(), 2 * day.jobs().p50(), 5);
}

TEST(Outlook, ANewTrackerAnswersFromItsModel) {
  const Trace log = ToyLog(2000);
  const double jobs_a_week = 2000.0 * kWeekS / static_cast<double>(log.SpanS());
  v1::Outlook outlook;
  ASSERT_OK(NewTracker().LookAhead(kWeekS, kMonday, outlook));
  EXPECT_NEAR(outlook.jobs().p50(), jobs_a_week, 0.25 * jobs_a_week);
  EXPECT_LT(outlook.jobs().p10(), outlook.jobs().p90());
}

TEST(Outlook, RefusesWhatItCannotAnswer) {
  const Tracker tracker = NewTracker();
  v1::Outlook outlook;
  EXPECT_TRUE(IsInvalid(tracker.LookAhead(0, kMonday, outlook), "duration_s 0"));
  EXPECT_TRUE(IsInvalid(tracker.LookAhead(kWeekS + 1, kMonday, outlook), "7 days"));
  EXPECT_TRUE(IsInvalid(tracker.LookAhead(60, -5, outlook), "time -5"));
  EXPECT_TRUE(IsError(tracker.LookAhead(60, {}, outlook), absl::StatusCode::kFailedPrecondition,
                      "give a time"));
}

}  // namespace
}  // namespace jobcast
