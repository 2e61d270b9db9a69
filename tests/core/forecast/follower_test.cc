// How a tracker takes its events: in order, out of order, twice, and across a restart.

#include "core/base/digest.h"
#include "core/forecast/time_spans.h"
#include "core/forecast/tracker.h"
#include "tests/core/forecast/events.h"
#include "tests/support/testing.h"

namespace jobcast {
namespace {

using testing::HasSubstr;

TEST(Events, NoAnswerDependsOnALaterEvent) {
  // Two logs that agree on all that is known by some time, and on nothing after: not on later
  // submissions, nor on the runtimes of the jobs that are still unfinished.
  const Trace log = ToyLog(1200, 2);
  for (const size_t known : {1, 300, 900}) {
    const int64_t now = log.submit_time[known - 1];
    Trace other = log;
    size_t unfinished = 0;
    for (size_t i = 0; i < log.jobs(); ++i) {
      const int64_t wait_s = log.wait_s[i] == kUnknown ? 0 : log.wait_s[i];
      if (log.submit_time[i] + wait_s + log.runtime_s[i] <= now) continue;
      other.runtime_s[i] = 3 * log.runtime_s[i] + 7;
      if (i < known) ++unfinished;
      if (i >= known) other.size[i] = 65 - log.size[i];
    }
    ASSERT_GT(unfinished, 0);
    Tracker first = NewTracker();
    Tracker second = NewTracker();
    const auto answers = Feed(first, EventsOf(log));
    const auto others = Feed(second, EventsOf(other));
    EXPECT_EQ(std::ranges::mismatch(answers, others).in1 - answers.begin(), known);
  }
}

TEST(Events, ARestartedTrackerAnswersAsAnUnbrokenOneDoes) {
  // Long enough for the journal and the precedents to have wrapped.
  const std::vector<v1::Event> events = EventsOf(ToyLog(20'000, 2));
  Tracker unbroken = NewTracker();
  Tracker restarted = NewTracker();
  for (size_t begin = 0, count = 1; begin < events.size();
       begin += count, count = std::min<size_t>(count * 7, 9001)) {
    const auto part = std::span(events).subspan(begin, std::min(count, events.size() - begin));
    restarted = Tracker::Restore(restarted.model(), restarted.Save()).value();
    ASSERT_TRUE(Feed(restarted, part) == Feed(unbroken, part)) << "from event " << begin;
  }
  EXPECT_TRUE(restarted.Save() == unbroken.Save());
}

TEST(Events, AReplayCountsNothingTwice) {
  const std::vector<v1::Event> events = EventsOf(ToyLog(20'000, 2));
  const auto sent = std::span(events).first(events.size() - 1000);
  ASSERT_GT(sent.size(), Tracker::kRememberedEvents);
  Tracker once = NewTracker();
  Feed(once, sent);
  Tracker twice = Tracker::Restore(once.model(), once.Save()).value();
  for (const v1::Event& event : sent) {
    const Tracker::Outcome outcome = Send(twice, event);
    ASSERT_FALSE(outcome.learnt || outcome.problem.empty()) << event.ShortDebugString();
    ASSERT_EQ(outcome.answered, event.kind() == v1::Event::KIND_SUBMIT);
  }
  EXPECT_TRUE(Feed(twice, std::span(events).last(1000)) ==
              Feed(once, std::span(events).last(1000)));
  EXPECT_EQ(Described(twice).events(), events.size());
  EXPECT_EQ(Described(twice).ignored_events(), sent.size());
}

TEST(Events, ABadEventIsReportedAndChangesNoLaterAnswer) {
  v1::Event sizeless = Submit("x", kMonday + 9);
  sizeless.clear_size();
  const std::vector<std::pair<v1::Event, std::string>> bad = {
      {Finish("nobody", kMonday + kWeekS, 5), "job \"nobody\" is unknown"},
      {Submit("waits", kMonday), "had this event already"},
      {Submit("waits", kMonday + 9), "submitted already"},
      {Finish("waits", kMonday - 1, 5), "before its submission"},
      {EventOf(v1::Event::KIND_FINISH, "waits", kMonday + 9), "neither runtime_s nor a start"},
      {EventOf(v1::Event::KIND_FINISH, "runs", kMonday + 1), "cannot finish at"},
      {EventOf(v1::Event::KIND_START, "runs", kMonday + 9), "started already"},
      {Finish("runs", kMonday + 9, UINT32_MAX), "runtime_s 4294967295"},
      {EventOf(v1::Event::KIND_UNSPECIFIED, "runs", kMonday + 9), "kind 0"},
      {sizeless, "needs a size"},
      {Submit("x", kMonday + 9, "ada", 60, 0), "size 0"},
      {Submit("", kMonday + 9), "needs an id"},
      {Submit(std::string(257, 'x'), kMonday + 9), "longer than 256"},
      {Submit("x", kMonday + 9, std::string(257, 'u')), "longer than 256"},
      {Submit("x", kMonday * 1000), "not in Unix seconds: it looks like milliseconds"},
      {Submit("x", kMonday * 1'000'000'000), "nanoseconds"},
      {Submit("x", 20'240'301'100'000), "not in Unix seconds from 0"},
      {Submit("x", -1), "time -1"}};
  const std::vector<v1::Event> before = {Submit("waits", kMonday), Submit("runs", kMonday),
                                         EventOf(v1::Event::KIND_START, "runs", kMonday + 5)};
  const std::vector<v1::Event> after = {Finish("runs", kMonday + 65, 60), Submit("x", kMonday + 70),
                                        Finish("waits", kMonday + 80, 5),
                                        Submit("y", kMonday + 90)};
  Tracker clean = NewTracker();
  Tracker tried = NewTracker();
  Feed(clean, before);
  Feed(tried, before);
  for (const auto& [event, problem] : bad) {
    const Tracker::Outcome outcome = Send(tried, event);
    EXPECT_FALSE(outcome.learnt);
    EXPECT_THAT(outcome.problem, HasSubstr(problem));
  }
  EXPECT_TRUE(Feed(tried, after) == Feed(clean, after));
  EXPECT_EQ(Described(tried).ignored_events(), bad.size());
}

TEST(Events, ALateEventIsReportedAndLearntOnce) {
  Tracker tracker = NewTracker();
  Send(tracker, Submit("1", kMonday + 100));
  const Tracker::Outcome outcome = Send(tracker, Submit("2", kMonday + 40));
  EXPECT_TRUE(outcome.answered && outcome.learnt);
  EXPECT_THAT(outcome.problem, HasSubstr("runs backwards"));
  EXPECT_EQ(Described(tracker).latest_time(), kMonday + 100);
  EXPECT_TRUE(Send(tracker, Finish("2", kMonday + 90, 50)).learnt);
  EXPECT_FALSE(Send(tracker, Submit("2", kMonday + 40)).learnt);
}

TEST(Events, TheClockRecoversFromAnEventInTheFarFuture) {
  Tracker tracker = NewTracker();
  Send(tracker, Submit("1", kMonday));
  Send(tracker, Submit("wrong", 2 * kMonday));
  Send(tracker, Submit("2", kMonday + 10));
  Send(tracker, Submit("3", kMonday + 20));
  EXPECT_THAT(Send(tracker, Submit("4", kMonday + 30)).problem, HasSubstr("clock is set back"));
  EXPECT_EQ(Send(tracker, Submit("5", kMonday + 40)).problem, "");
  EXPECT_EQ(Described(tracker).latest_time(), kMonday + 40);
}

// Jobs [first, last), a minute apart from `start`, each over before the next.
std::vector<v1::Event> JobsFrom(int64_t start, int first, int last) {
  std::vector<v1::Event> events;
  for (int job = first; job < last; ++job) {
    events.push_back(Submit(std::to_string(job), start + 60 * job));
    events.push_back(Finish(std::to_string(job), start + 60 * job + 30, 30));
  }
  return events;
}

TEST(Events, TheClockRecoversFromMoreFutureEventsThanAreRemembered) {
  constexpr int kWrong = Tracker::kRememberedEvents / 2 + 500;
  for (const int before : {0, 100}) {
    Tracker tracker = NewTracker();
    Feed(tracker, JobsFrom(kMonday, 0, before));
    Feed(tracker, JobsFrom(kMonday + 365 * kDayS, before, kWrong));
    tracker = Tracker::Restore(tracker.model(), tracker.Save()).value();
    Feed(tracker, JobsFrom(kMonday, kWrong, kWrong + 10));
    EXPECT_EQ(Described(tracker).ignored_events(), 0);
    EXPECT_EQ(Described(tracker).latest_time(), kMonday + 60 * (kWrong + 9) + 30);
    // What came before the wrong clock is still not counted twice.
    Feed(tracker, JobsFrom(kMonday, 0, before));
    EXPECT_EQ(Described(tracker).submissions(), kWrong + 10);
  }
}

TEST(Events, AJobDatedInTheFutureDoesNotBlockItsId) {
  const v1::Event wrong = Submit("7", 2 * kMonday);
  const v1::Event start = EventOf(v1::Event::KIND_START, "7", kMonday + 20);
  const v1::Event finish = EventOf(v1::Event::KIND_FINISH, "7", kMonday + 50);
  // Each with the number of runtimes that it shows.
  const std::vector<std::pair<std::vector<v1::Event>, int>> histories = {
      {{wrong, Submit("7", kMonday + 10), start, finish}, 1},
      {{wrong, start, finish}, 1},
      {{wrong, EventOf(v1::Event::KIND_CANCEL, "7", kMonday + 50)}, 0},
      {{Submit("7", kMonday + 10), EventOf(v1::Event::KIND_START, "7", 2 * kMonday), finish}, 0}};
  for (const auto& [history, runtimes] : histories) {
    Tracker tracker = NewTracker();
    Send(tracker, Submit("1", kMonday));
    for (const v1::Event& event : history) EXPECT_TRUE(Send(tracker, event).learnt);
    EXPECT_EQ(Described(tracker).unfinished_jobs(), 1);
    EXPECT_EQ(Described(tracker).scores().runtime().outcomes(), runtimes);
    EXPECT_TRUE(Send(tracker, Submit("7", kMonday + 60)).learnt);
  }
}

TEST(Events, AFinishBeforeEveryOtherEventIsTheOneWithTheWrongClock) {
  Tracker tracker = NewTracker();
  Send(tracker, Submit("1", kMonday));
  Send(tracker, Submit("2", kMonday + kDayS));
  EXPECT_THAT(Send(tracker, Finish("2", 0, 5)).problem, HasSubstr("before its submission"));
}

TEST(TimeSpans, HoldEveryTimeAddedAndLeaveOutTheLongestGap) {
  forecast::TimeSpans spans;
  std::vector<int64_t> times;
  for (uint64_t i = 0; i < 2000; ++i) {
    times.push_back(static_cast<int64_t>(forecast::Key(i) % (400 * kDayS) + i % 2 * 500 * kDayS));
    spans.Add(times.back(), times.back());
  }
  for (const int64_t time : times) EXPECT_TRUE(spans.Holds(time));
  for (const int64_t day : {400, 450, 499, 900}) EXPECT_FALSE(spans.Holds(day * kDayS));
}

TEST(Events, AnIdMayBeUsedAgainOnceItsJobHasEnded) {
  Tracker tracker = NewTracker();
  for (const v1::Event& event :
       {Submit("7", kMonday), EventOf(v1::Event::KIND_CANCEL, "7", kMonday + 5),
        Submit("7", kMonday + 5), EventOf(v1::Event::KIND_START, "7", kMonday + 10),
        EventOf(v1::Event::KIND_FINISH, "7", kMonday + 1810)}) {
    EXPECT_EQ(Send(tracker, event).problem, "");
  }
  // The cancelled run is not scored, and the other ran from its start: half of its request.
  EXPECT_EQ(Described(tracker).scores().runtime().outcomes(), 1);
  EXPECT_EQ(Described(tracker).scores().runtime().request_accuracy(), 0.5);
}

// Ever new users and ids, and every other job never ends.
void ExpectFlatMemory(uint64_t events) {
  Tracker tracker = NewTracker();
  const auto in_use = [] { return static_cast<double>(HeapBytes()); };
  const uint64_t jobs = events * 2 / 3;
  double when_full = 0;
  for (uint64_t i = 0; i < jobs; ++i) {
    const std::string id = std::to_string(i);
    const int64_t time = kMonday + static_cast<int64_t>(i);
    Send(tracker, Submit(id, time, id, 60 + i % 5000));
    if (i % 2 == 0) Send(tracker, Finish(id, time, i % 60));
    if (i == 2 * Tracker::kMostUnfinishedJobs) when_full = in_use();
  }
  EXPECT_LE(in_use(), 1.05 * when_full);
  testing::Test::RecordProperty("bytes_in_use", std::to_string(in_use()));
  testing::Test::RecordProperty("bytes_saved", std::to_string(tracker.Save().size()));
  EXPECT_EQ(Described(tracker).unfinished_jobs(), Tracker::kMostUnfinishedJobs);
  EXPECT_EQ(Described(tracker).forgotten_jobs(), jobs / 2 - Tracker::kMostUnfinishedJobs);
  EXPECT_THAT(Send(tracker, Finish("1", kMonday + static_cast<int64_t>(jobs), 5)).problem,
              HasSubstr("unknown"));
}

TEST(Events, MemoryStaysFlat) { ExpectFlatMemory(420'000); }
// Takes two minutes: run it with --gtest_also_run_disabled_tests.
TEST(Events, DISABLED_MemoryStaysFlatOverTenMillion) { ExpectFlatMemory(10'000'002); }

TEST(Moving, AYoungTrackerBecomesOneThatBeganOnTheNewModel) {
  const ModelPtr refitted = Fitted(ToyLog(2000, 5));
  const std::vector<v1::Event> events = EventsOf(ToyLog(1000, 2));
  const auto before = std::span(events).first(1500);
  const auto after = std::span(events).subspan(1500);
  Tracker moved = NewTracker();
  Tracker native(refitted);
  Feed(moved, before);
  Feed(native, before);
  const std::string status = Described(moved).SerializeAsString();
  moved.MoveTo(refitted);
  EXPECT_EQ(moved.model(), refitted);
  EXPECT_EQ(Described(moved).SerializeAsString(), status);
  EXPECT_TRUE(Feed(moved, after) == Feed(native, after));
}

TEST(Moving, AnOldTrackerKeepsAllThatItHasLearnt) {
  Tracker tracker = NewTracker();
  Feed(tracker, EventsOf(ToyLog(17'000, 2)));
  const std::string before = tracker.Save();
  const ModelPtr refitted = Fitted(ToyLog(2000, 5));
  tracker.MoveTo(refitted);
  EXPECT_EQ(tracker.model(), refitted);
  EXPECT_TRUE(tracker.Save() == before);
}

TEST(Restoring, RefusesDamageAndNewerFormats) {
  const Tracker tracker = NewTracker();
  const std::string saved = tracker.Save();
  const auto restore = [&](const std::string& bytes) {
    return Tracker::Restore(tracker.model(), bytes).status();
  };
  std::string flipped = saved;
  flipped[saved.size() / 2] ^= 1;
  for (const std::string& bytes :
       {std::string(), std::string(100, 'x'), saved.substr(0, 90), saved + "x", flipped}) {
    EXPECT_TRUE(IsError(restore(bytes), absl::StatusCode::kDataLoss, "damaged"));
  }
  std::string newer = saved;
  newer[saved.find('\n') + 1] = kTrackerFormatVersion + 1;
  EXPECT_TRUE(
      IsError(restore(newer), absl::StatusCode::kFailedPrecondition, "this release reads up to"));
}

TEST(Restoring, BytesThatPassTheChecksumAreStillChecked) {
  Tracker tracker = NewTracker();
  const std::vector<v1::Event> events = EventsOf(ToyLog(300, 2));
  Feed(tracker, std::span(events).first(400));
  const std::string saved = tracker.Save();
  int refused = 0;
  for (uint64_t trial = 0; trial < 60; ++trial) {
    std::string bytes = saved.substr(0, saved.size() - 64);
    // Most of the kinds of field lie near the two ends.
    const size_t offset = 20 + forecast::Key(trial) % 100'000;
    bytes.replace(trial % 2 == 0 ? offset : bytes.size() - offset, 4,
                  trial % 3 == 0 ? "\xff\xff\xff\xff" : "\x7e\x7e\x7e\x7e");
    StatusOr<Tracker> restored = Tracker::Restore(tracker.model(), bytes + Sha256(bytes));
    if (!restored.ok()) {
      ++refused;
      continue;
    }
    Feed(*restored, std::span(events).subspan(400));
    const v1::Forecast forecast = Answer(*restored, Submit("last", events.back().time()));
    EXPECT_THAT(forecast.next().runtime(),
                testing::Each(testing::AllOf(testing::Ge(0), testing::Le(1))));
  }
  EXPECT_GT(refused, 10);
}

}  // namespace
}  // namespace jobcast
