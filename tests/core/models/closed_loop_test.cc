#include "core/models/streams/closed_loop.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "core/models/fitting/fit.h"
#include "core/models/streams/stream.h"
#include "core/models/streams/token.h"
#include "jobcast/v1/closed_loop.pb.h"
#include "tests/support/testing.h"
#include "tests/support/toy_log.h"

namespace jobcast {
namespace {

using absl::StatusCode;
using Finish = ClosedLoop::Finish;
using Jobs = std::vector<std::vector<int64_t>>;

constexpr uint64_t kRoomy = 1'000'000;
constexpr int64_t kDurationS = int64_t{20} * kDayS;

ModelPtr FitFamilyNamed(const std::string& family, const OptionValues& options = {}) {
  Progress progress;
  return FitModel(ToyLogWithAttributes(3000), family, options, progress).value();
}

const ModelPtr& Users() {
  static const ModelPtr model = FitFamilyNamed("users");
  return model;
}

v1::LoopOptions RunOptions(std::optional<int64_t> duration_s = kDurationS, double users = 1) {
  v1::LoopOptions options;
  options.set_seed(5);
  options.set_users(users);
  if (duration_s) options.set_duration_s(*duration_s);
  return options;
}

ClosedLoop Open(const v1::LoopOptions& options = RunOptions(), uint64_t most_unreported = kRoomy) {
  return ClosedLoop::Open(Users(), options, most_unreported).value();
}

StatusOr<ClosedLoop::Answer> Step(ClosedLoop& loop, const std::vector<Finish>& finished = {},
                                  std::optional<int64_t> until_s = std::nullopt) {
  Progress progress;
  return loop.Step(finished, until_s, progress);
}

// Each job's number, time and columns.
void Append(const ClosedLoop::Answer& answer, Jobs& jobs) {
  for (size_t i = 0; i < answer.jobs.jobs(); ++i) {
    auto& job = jobs.emplace_back();
    job = {static_cast<int64_t>(answer.first_job + i), answer.jobs.submit_time[i]};
    ForEachJobColumn([&]<typename Column>(Column) {
      if (!Column::In(answer.jobs).empty())
        job.push_back(static_cast<int64_t>(Column::In(answer.jobs)[i]));
    });
  }
}

// A job comes back after a time that depends only on the job; every seventh does so at once.
Finish FinishOf(const ClosedLoop::Answer& answer, size_t index, int64_t slowness = 1) {
  const uint64_t job = answer.first_job + index;
  return {job, answer.time_s + (job % 7 == 0 ? 0 : slowness * answer.jobs.runtime_s[index])};
}

// Tells each finish as early as it can, and never cuts time.
Jobs PlainRun(const v1::LoopOptions& options = RunOptions(), int64_t slowness = 1) {
  ClosedLoop loop = Open(options);
  Jobs jobs;
  std::vector<Finish> finished;
  while (true) {
    const ClosedLoop::Answer answer = Step(loop, finished).value();
    if (answer.ended) return jobs;
    Append(answer, jobs);
    finished.clear();
    for (size_t i = 0; i < answer.jobs.jobs(); ++i)
      finished.push_back(FinishOf(answer, i, slowness));
  }
}

// Cuts time at random, and tells finishes at random moments, in a random order.
Jobs RaggedRun(uint64_t seed, int resume_every) {
  std::optional<ClosedLoop> loop(Open());
  Random random(seed);
  Jobs jobs;
  std::vector<Finish> untold;
  int64_t now_s = 0;
  for (int steps = 1;; ++steps) {
    std::vector<Finish> finished;
    auto until_s = now_s + static_cast<int64_t>(random.Below(uint64_t{1} << random.Below(16)));
    std::erase_if(untold, [&](const Finish& finish) {
      if (finish.time_s > now_s && random.Below(8) > 0) {
        until_s = std::min(until_s, finish.time_s);
        return false;
      }
      finished.insert(finished.begin() + static_cast<int>(random.Below(finished.size() + 1)),
                      finish);
      return true;
    });
    const ClosedLoop::Answer answer = Step(*loop, finished, until_s).value();
    EXPECT_TRUE(answer.time_s >= now_s && answer.time_s <= until_s);
    EXPECT_EQ(answer.ended, answer.time_s == kDurationS);
    if (answer.ended) return jobs;
    EXPECT_TRUE(answer.jobs.jobs() > 0 || answer.time_s == until_s);
    now_s = answer.time_s;
    Append(answer, jobs);
    for (size_t i = 0; i < answer.jobs.jobs(); ++i) untold.push_back(FinishOf(answer, i));
    if (resume_every > 0 && steps % resume_every == 0) {
      loop.emplace(ClosedLoop::Resume(Users(), loop->Token(), kRoomy).value());
    }
  }
}

TEST(ClosedLoop, GivesTheSameJobsHoweverTimeIsSlicedAndFinishesAreTold) {
  const Jobs plain = PlainRun();
  ASSERT_GT(plain.size(), 300);
  for (size_t job = 0; job < plain.size(); ++job) ASSERT_EQ(plain[job][0], job + 1);
  for (uint64_t seed = 0; seed < 3; ++seed) EXPECT_EQ(RaggedRun(seed, 0), plain) << seed;
}

TEST(ClosedLoop, ResumesFromATokenAtAnyStep) { EXPECT_EQ(RaggedRun(7, 3), PlainRun()); }

TEST(ClosedLoop, FollowsTheSeedAndTheFinishes) {
  v1::LoopOptions other = RunOptions();
  other.set_seed(6);
  EXPECT_NE(PlainRun(other), PlainRun());
  EXPECT_NE(PlainRun(RunOptions(), 3), PlainRun());
}

TEST(ClosedLoop, EndsBeforeTheJobsOfItsLastSecond) {
  const Jobs whole = PlainRun();
  const int64_t cut_s = whole[100][1];
  for (const int64_t duration_s : {int64_t{0}, cut_s, cut_s + 1}) {
    Jobs earlier = whole;
    std::erase_if(earlier, [&](const auto& job) { return job[1] >= duration_s; });
    EXPECT_EQ(PlainRun(RunOptions(duration_s)), earlier) << duration_s;
  }
  ClosedLoop loop = Open(RunOptions(0));
  EXPECT_TRUE(Step(loop, {}, INT64_MAX)->ended);
  EXPECT_TRUE(IsError(Step(loop).status(), StatusCode::kFailedPrecondition, "has ended"));
}

TEST(ClosedLoop, GivesACopyOfAUserANumberOfItsOwnAndThatUsersAccount) {
  ClosedLoop loop = Open(RunOptions(kDurationS, 3));
  const uint32_t users = Users()->columns().users;
  std::map<uint32_t, std::set<uint32_t>> accounts;
  std::set<uint32_t> copies;
  for (auto answer = *Step(loop); !answer.ended; answer = *Step(loop)) {
    for (size_t i = 0; i < answer.jobs.jobs(); ++i) {
      accounts[answer.jobs.user[i] % users].insert(answer.jobs.account[i]);
      copies.insert(answer.jobs.user[i] / users);
      EXPECT_GE(answer.jobs.requested_s[i], std::max(answer.jobs.runtime_s[i], 1U));
    }
  }
  EXPECT_THAT(copies, testing::ElementsAre(0, 1, 2));
  for (const auto& [user, own] : accounts) EXPECT_EQ(own.size(), 1) << user;
}

TEST(ClosedLoop, RefusesABadStepWholeAndGoesOn) {
  ClosedLoop loop = Open();
  ClosedLoop::Answer last;
  while (last.first_job < 4) last = *Step(loop);
  const int64_t now_s = last.time_s;
  const uint64_t next = last.first_job + last.jobs.jobs();
  ASSERT_OK(Step(loop, {{1, now_s + 50}}, now_s));
  const std::string before = loop.Token();

  const Finish sound = {2, now_s};
  EXPECT_TRUE(IsInvalid(Step(loop, {sound, {0, now_s}}), "job 0 is unknown"));
  EXPECT_TRUE(
      IsInvalid(Step(loop, {sound, {next, now_s}}), fmt::format("job {} is unknown", next)));
  EXPECT_TRUE(IsInvalid(Step(loop, {sound, {1, now_s + 50}}), "job 1 is told twice"));
  EXPECT_TRUE(IsInvalid(Step(loop, {sound, {3, now_s}, sound}), "job 2 is told twice"));
  EXPECT_TRUE(IsInvalid(Step(loop, {sound, {3, now_s - 1}}), "in the past"));
  EXPECT_TRUE(IsInvalid(Step(loop, {sound, {3, INT64_MIN}}), "in the past"));
  EXPECT_TRUE(IsInvalid(Step(loop, {sound}, now_s - 1), "cannot go back"));
  EXPECT_EQ(loop.Token(), before);
  EXPECT_OK(Step(loop, {sound, {3, INT64_MAX}}));
  EXPECT_OK(ClosedLoop::Resume(Users(), loop.Token(), kRoomy));
}

TEST(ClosedLoop, StopsAtTooManyUnreportedJobsUntilSomeAreReported) {
  constexpr uint64_t kMost = 50;
  ClosedLoop loop = Open(RunOptions(std::nullopt), kMost);
  uint64_t jobs = 0;
  while (jobs < kMost) jobs += Step(loop)->jobs.jobs();
  EXPECT_TRUE(IsError(Step(loop).status(), StatusCode::kResourceExhausted, "no reported finish"));

  // Finishes that are told ahead lift that limit, until they have piled up too.
  uint64_t told = 0;
  const auto tell_all = [&] {
    std::vector<Finish> finished;
    while (told < jobs) finished.push_back({++told, int64_t{1} << 39});
    return Step(loop, finished);
  };
  while (jobs < 2 * kMost) jobs += tell_all().value().jobs.jobs();
  EXPECT_TRUE(IsError(tell_all().status(), StatusCode::kResourceExhausted, "are unfinished"));
}

TEST(ClosedLoop, KeepsItsMemoryFlatOverYears) {
  ClosedLoop loop = Open(RunOptions(std::nullopt));
  std::vector<Finish> finished;
  ClosedLoop::Answer answer;
  const auto bytes_after = [&](int64_t years) {
    while (answer.time_s < years * 365 * kDayS) {
      answer = Step(loop, finished).value();
      finished.clear();
      for (size_t i = 0; i < answer.jobs.jobs(); ++i) finished.push_back(FinishOf(answer, i));
    }
    return HeapBytes();
  };
  const size_t early = bytes_after(1);
  const uint64_t early_jobs = answer.first_job;
  // Less than a byte for each later job.
  const size_t late = bytes_after(8);
  EXPECT_LT(late, early + (answer.first_job - early_jobs));
}

TEST(ClosedLoop, CanBeCancelledInALongSilence) {
  struct Impatient final : Progress {
    Status Step(std::string_view /*stage*/, double /*fraction*/) override {
      return absl::CancelledError("enough");
    }
  } impatient;
  ClosedLoop loop = Open(RunOptions(std::nullopt, 1e-9));
  EXPECT_TRUE(absl::IsCancelled(loop.Step({}, std::nullopt, impatient).status()));
}

TEST(ClosedLoop, RefusesModelsThatDoNotReactAndBadOptions) {
  const auto open = [](const ModelPtr& model, const v1::LoopOptions& options) {
    return ClosedLoop::Open(model, options, kRoomy).status();
  };
  EXPECT_TRUE(IsError(open(FitFamilyNamed("markov"), RunOptions()), StatusCode::kFailedPrecondition,
                      "`family` users"));
  EXPECT_TRUE(IsError(open(FitFamilyNamed("users", {{"arrivals", "poisson"}}), RunOptions()),
                      StatusCode::kFailedPrecondition, "arrivals"));
  for (const double users : {0.0, -1.0, 101.0, std::nan("")}) {
    EXPECT_TRUE(IsInvalid(open(Users(), RunOptions(kDurationS, users)), "users is"));
  }
  v1::LoopOptions late = RunOptions();
  late.set_start_time(INT64_MAX);
  EXPECT_TRUE(IsInvalid(open(Users(), late), "start_time"));
}

TEST(ClosedLoop, RefusesTokensThatAreNotItsOwn) {
  const auto resume = [](const std::string& token) {
    return ClosedLoop::Resume(Users(), token, kRoomy);
  };
  ClosedLoop loop = Open();
  for (int step = 0; step < 20; ++step) ASSERT_OK(Step(loop));
  const std::string token = loop.Token();
  EXPECT_TRUE(IsInvalid(resume(token.substr(1)), "damaged"));
  EXPECT_TRUE(IsInvalid(resume(JobStream::Open(Users(), {})->Token()), "not a closed loop's"));
  EXPECT_TRUE(IsError(ClosedLoop::Resume(FitFamilyNamed("markov"), token, kRoomy).status(),
                      StatusCode::kFailedPrecondition, "digest"));

  // With a sound checksum, a changed variable is refused, or gives a run that keeps its rules.
  v1::LoopToken sound;
  ASSERT_OK(ReadToken(token, sound));
  int refused = 0;
  for (int word = 0; word < sound.state_size(); ++word) {
    for (const uint64_t value : {uint64_t{0}, sound.state(word) + kDayS, UINT64_MAX}) {
      v1::LoopToken changed = sound;
      changed.set_state(word, value);
      auto resumed = resume(WriteToken(changed));
      refused += resumed.ok() ? 0 : 1;
      for (int64_t step = 0, now_s = 0; resumed.ok() && step < 5; ++step) {
        const auto answer = Step(*resumed);
        if (!answer.ok()) break;
        ASSERT_TRUE(answer->time_s >= now_s && answer->time_s <= kDurationS) << word;
        now_s = answer->time_s;
      }
    }
  }
  EXPECT_GT(refused, 0);
}

}  // namespace
}  // namespace jobcast
