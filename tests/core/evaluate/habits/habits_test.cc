#include "core/evaluate/habits/habits.h"

#include <algorithm>
#include <map>

#include "core/evaluate/habits/reaction.h"
#include "core/evaluate/scorecard/scorecard.h"
#include "core/models/fitting/fit.h"
#include "tests/support/real_logs.h"
#include "tests/support/testing.h"
#include "tests/support/toy_log.h"

namespace jobcast {
namespace {

using testing::DoubleEq;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::Optional;

// Each row is a submit time, a user, a size, a wait and a runtime.
Trace LogOf(const std::vector<std::array<uint32_t, 5>>& rows) {
  Trace log{.procs = 8};
  log.user_names = {"a", "b"};
  for (const auto& [second, user, size, wait_s, runtime_s] : rows) {
    Job job{.submit_time = second, .runtime_s = runtime_s, .size = size};
    job.user = user;
    job.wait_s = wait_s;
    log.Append(job);
  }
  return log;
}

TEST(Habits, AreThoseWorkedOutByHand) {
  const Habits habits = HabitsOf(LogOf({{0, 0, 1, 0, 100},
                                        {10, 1, 4, 0, 50},
                                        {20, kUnknown, 2, 0, 5},
                                        {3600, 0, 1, 0, 300},
                                        {90'000, 0, 2, 0, 400},
                                        {180'000, 1, 4, 0, 50}}));
  EXPECT_THAT(habits.users_a_day, Optional(1.5));
  EXPECT_FALSE(habits.users_a_week || habits.weekly_swing || habits.same_request_share);
  EXPECT_THAT(habits.session_jobs, ElementsAre(2, 1, 1, 1));
  EXPECT_THAT(habits.new_session_share, Optional(DoubleEq(2.0 / 3)));
  EXPECT_THAT(habits.user_gap_s, Optional(86'400));
  EXPECT_THAT(habits.same_size_share, Optional(DoubleEq(2.0 / 3)));
  EXPECT_THAT(habits.last_two_accuracy, Optional(0.5));
}

TEST(Habits, TheWeeklySwingCountsEmptyWeeksAndNoPartialOne) {
  constexpr uint32_t kWeek = kWeekS;
  // 3, 0 and 3 jobs: a mean of 2, and a variance of 2.
  std::vector<std::array<uint32_t, 5>> rows;
  for (const uint32_t second : {0U, 1U, 2U, 2 * kWeek, 2 * kWeek + 1, 2 * kWeek + 2, 3 * kWeek})
    rows.push_back({second, 0, 1, 0, 1});
  EXPECT_THAT(HabitsOf(LogOf(rows)).weekly_swing, Optional(DoubleNear(0.70711, 1e-5)));
}

TEST(Reaction, CountsOnlyTheEndsThatLeaveNothingUnfinished) {
  const Trace log = LogOf({{0, 0, 1, 50, 100},      // Ends while the next runs.
                           {100, 0, 1, 0, 900},     // Answered after 1,200 s.
                           {2200, 0, 1, 0, 10},     // Answered after 1,201 s.
                           {3411, 0, 1, 3600, 10},  // Never answered.
                           {7030, 1, 1, 0, 10}});
  const Reaction reaction = ReactionOnMachine(log, 8).value();
  EXPECT_TRUE(reaction.recorded_waits);
  EXPECT_DOUBLE_EQ(reaction.nothing_unfinished_share, 0.8);
  std::vector<std::pair<int, int>> ends;
  for (const auto& each : reaction.by_response) ends.emplace_back(each.count, each.resubmitted);
  using testing::Pair;
  EXPECT_THAT(ends, ElementsAre(Pair(2, 0), Pair(1, 1), Pair(1, 0), Pair(0, 0)));
}

TEST(Reaction, GoesBySimulatedWaitsWhereNoneAreRecorded) {
  // The second job waits for the first, so it is unfinished when the third comes.
  const Trace log =
      LogOf({{0, 1, 8, kUnknown, 500}, {1, 0, 8, kUnknown, 10}, {100, 0, 1, kUnknown, 10}});
  const Reaction reaction = ReactionOnMachine(log, 8).value();
  EXPECT_FALSE(reaction.recorded_waits);
  EXPECT_DOUBLE_EQ(reaction.nothing_unfinished_share, 2.0 / 3);
  EXPECT_FALSE(ReactionOnMachine(LogOf({{0, kUnknown, 1, 0, 1}}), 8));
}

// The shares are from a separate program, in NumPy.
TEST(Reaction, KthsUsersGoOnLessAfterALongResponse) {
  SKIP_WITHOUT_REAL_LOGS();
  const Reaction reaction = ReactionOnMachine(RealLog("kth-sp2.swf.gz"), 100).value();
  const std::array<double, 4> shares = {0.70, 0.41, 0.22, 0.06};
  for (size_t i = 0; i < shares.size(); ++i) {
    EXPECT_THAT(reaction.by_response[i].ResubmittedShare(), Optional(DoubleNear(shares[i], 0.01)));
  }
}

TEST(UserLines, TellAModelWithSessionsFromOneWithout) {
  SKIP_WITHOUT_REAL_LOGS();
  const Trace log = RealLog("kth-sp2.swf.gz");
  const auto lines_of = [&](const std::string& family) {
    Progress progress;
    v1::ValidateOptions options;
    options.set_seeds(3);
    const ModelPtr model = FitModel(log, family, {}, progress).value();
    const v1::Scorecard card = Validate(model, log, options, progress).value();
    std::map<std::string, v1::ScoreLine> lines;
    for (const v1::ScoreLine& line : card.lines()) {
      if (line.group().starts_with("Users")) lines[line.name()] = line;
    }
    return lines;
  };
  EXPECT_TRUE(lines_of("markov").empty());
  const auto users = lines_of("users");
  const auto context = lines_of("context");
  for (const char* name : {"users_a_day", "last_two_accuracy", "resubmits_after_hour_share"}) {
    EXPECT_EQ(users.at(name).verdict(), v1::VERDICT_GOOD) << name;
    EXPECT_GT(std::abs(context.at(name).error()), context.at(name).tolerance()) << name;
    EXPECT_FALSE(users.at(name).in_misfit() || context.at(name).calibrated()) << name;
  }
}

}  // namespace
}  // namespace jobcast
