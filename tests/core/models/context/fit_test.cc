#include <algorithm>
#include <cmath>
#include <functional>
#include <set>
#include <tuple>
#include <vector>

#include "core/models/streams/stream.h"
#include "core/simulation/service_metrics.h"
#include "core/stats/descriptive/correlation.h"
#include "core/stats/descriptive/sample.h"
#include "core/stats/random.h"
#include "jobcast/v1/model_info.pb.h"
#include "tests/core/models/context/fitted.h"
#include "tests/support/real_logs.h"
#include "tests/support/testing.h"

namespace jobcast::context {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using Figure = std::function<double(const Trace&)>;

std::vector<Trace> Streams(const ModelPtr& model, size_t jobs) {
  std::vector<Trace> streams;
  for (uint64_t seed = 1; seed <= 15; ++seed) streams.push_back(GenerateTrace(model, jobs, seed));
  return streams;
}

double Median(const std::vector<Trace>& streams, const Figure& figure) {
  std::vector<double> values(streams.size());
  std::ranges::transform(streams, values.begin(), figure);
  std::ranges::sort(values);
  return Quantile(values, 0.5);
}

double Ks(const std::vector<uint32_t>& a, const std::vector<uint32_t>& b) {
  return KsDistance(Sorted(a), Sorted(b));
}

double LagOne(const std::vector<uint32_t>& values) {
  const std::vector<double> logs = Logarithms(values);
  return Pearson(logs, std::span(logs).subspan(1)).value_or(0);
}

ServiceMetrics Easy(const Trace& jobs) { return SimulateService(jobs, {jobs.procs}, EasyPolicy()); }

double HourDistance(const Trace& a, const Trace& b) {
  std::vector<double> excess(24);
  for (const int64_t time : a.submit_time) excess[time / kHourS % 24] += 1.0 / a.jobs();
  for (const int64_t time : b.submit_time) excess[time / kHourS % 24] -= 1.0 / b.jobs();
  double distance = 0;
  for (const double share : excess) distance += std::max(share, 0.0);
  return distance;
}

double RepeatShare(const Trace& jobs) {
  const auto habit = [&](size_t i) {
    return std::tuple(jobs.user[i], jobs.size[i], jobs.requested_s[i]);
  };
  double repeats = 0;
  for (size_t i = 1; i < jobs.jobs(); ++i) repeats += habit(i) == habit(i - 1);
  return repeats / jobs.jobs();
}

void ExpectLikeLog(const Trace& log, const ModelPtr& model) {
  const std::vector<Trace> streams = Streams(model, log.jobs());
  const auto median = [&](const Figure& figure) { return Median(streams, figure); };
  // Runs of like jobs about double the 0.87 / sqrt(n) of independent draws.
  const double most_ks = 2.5 / std::sqrt(log.jobs());
  EXPECT_LT(median([&](const Trace& made) { return Ks(made.size, log.size); }), most_ks);
  EXPECT_LT(median([&](const Trace& made) { return Ks(made.runtime_s, log.runtime_s); }), most_ks);
  EXPECT_LT(median([&](const Trace& made) { return Ks(made.GapsS(), log.GapsS()); }), most_ks);
  EXPECT_LT(median([&](const Trace& made) { return HourDistance(made, log); }), 0.05);
  EXPECT_NEAR(median(&Trace::Load) / log.Load(), 1, 0.03);
  EXPECT_NEAR(median([](const Trace& made) { return LagOne(made.size); }), LagOne(log.size), 0.03);
  EXPECT_NEAR(median([](const Trace& made) { return LagOne(made.runtime_s); }),
              LagOne(log.runtime_s), 0.03);
  EXPECT_NEAR(median(RepeatShare), RepeatShare(log), 0.05);
  EXPECT_NEAR(median([](const Trace& made) { return Easy(made).wait_s; }) / Easy(log).wait_s, 1,
              0.2);
  EXPECT_NEAR(median([](const Trace& made) { return Easy(made).bounded_slowdown; }) /
                  Easy(log).bounded_slowdown,
              1, 0.2);
}

TEST(ContextFit, JobsLookAndQueueLikeTheLogs) { ExpectLikeLog(SharedLog(), SharedModel()); }

TEST(ContextFit, JobsLookAndQueueLikeKths) {
  SKIP_WITHOUT_REAL_LOGS();
  const Trace log = RealLog("kth-sp2.swf.gz");
  ExpectLikeLog(log, FitContext(log));
}

// The shared log, on a site that has as many GPUs as that had processors, and processors to spare.
TEST(ContextFit, JobsThatWaitForGpusQueueLikeTheLogs) {
  Trace log = SharedLog();
  std::ranges::copy(SimulateWaits(log, {log.procs}, EasyPolicy()), log.wait_s.begin());
  log.gpus = log.size;
  const Resources machine = {8 * log.procs, log.procs};
  log.procs = machine.procs;
  ASSERT_EQ(MachineOf(log), machine);
  const Figure wait_s = [&](const Trace& jobs) {
    return SimulateService(jobs, machine, EasyPolicy()).wait_s;
  };
  const ModelPtr model = FitContext(log);
  EXPECT_THAT(model->info().notes(), testing::Contains(HasSubstr("wait mostly for GPUs")));
  EXPECT_NEAR(Median(Streams(model, log.jobs()), wait_s) / wait_s(log), 1, 0.2);
}

TEST(ContextFit, UsersSubmitTheirOwnSizesWithRealRequests) {
  const Trace& log = SharedLog();
  std::set<std::pair<std::string, uint32_t>> habits;
  for (size_t i = 0; i < log.jobs(); ++i) habits.emplace(log.user_names[log.user[i]], log.size[i]);
  const std::set<uint32_t> requests_s(log.requested_s.begin(), log.requested_s.end());
  const Trace made = GenerateTrace(SharedModel(), 50'000, 1);
  for (size_t i = 0; i < made.jobs(); ++i) {
    ASSERT_TRUE(habits.contains({SharedModel()->user_names()[made.user[i]], made.size[i]}));
    ASSERT_TRUE(requests_s.contains(made.requested_s[i]));
    ASSERT_GE(made.requested_s[i], made.runtime_s[i]);
  }
}

TEST(ContextFit, RequestsCoverRuntimesThatOverranInTheLog) {
  Trace log = ToyLog(1000);
  for (size_t i = 0; i < log.jobs(); i += 3) log.runtime_s[i] = log.requested_s[i] + 30;
  for (size_t i = 0; i < log.jobs(); i += 7) log.requested_s[i] = kUnknown;
  const Trace made = GenerateTrace(FitContext(log), 20'000, 1);
  for (size_t i = 0; i < made.jobs(); ++i) ASSERT_GE(made.requested_s[i], made.runtime_s[i]);
}

TEST(ContextFit, LongBurstsKeepTheirLengthAndTheirShare) {
  const Trace toy = ToyLog(3000);
  Trace log = toy.Slice(0, 0);
  for (size_t i = 0; i < toy.jobs(); ++i) {
    Job job = toy.job(i);
    log.Append(job);
    job.size = 3;
    job.runtime_s = 100;
    for (int copy = 0; i % 100 == 50 && copy < 90; ++copy) log.Append(job);
  }
  const Trace made = GenerateTrace(FitContext(log), 20 * log.jobs(), 1);
  size_t burst = 0;
  for (const uint32_t size : made.size) {
    if (size != 3) {
      ASSERT_EQ(burst % 90, 0);
    }
    burst = size == 3 ? burst + 1 : 0;
  }
  // 600 bursts are due, so their count varies by 4%.
  EXPECT_NEAR(std::ranges::count(made.size, 3) / (20.0 * 30 * 90), 1, 0.12);
}

TEST(ContextFit, ReplaysNoStretchOfTheLog) {
  // Of each job that differs from the one before it, as a repeat is not a copy.
  const auto stretches = [](const Trace& jobs) {
    std::vector<uint64_t> codes(jobs.jobs());
    for (size_t i = 0; i < codes.size(); ++i)
      codes[i] = jobs.size[i] * kClasses + ClassOf(jobs.runtime_s[i] / 4);
    codes.erase(std::unique(codes.begin(), codes.end()), codes.end());
    std::set<std::vector<uint64_t>> found;
    for (size_t i = 0; i + 10 <= codes.size(); ++i) found.emplace(&codes[i], &codes[i] + 10);
    return found;
  };
  const auto real = stretches(SharedLog());
  for (const auto& stretch : stretches(GenerateTrace(SharedModel(), SharedLog().jobs(), 1))) {
    ASSERT_FALSE(real.contains(stretch));
  }
}

TEST(ContextFit, KeepsNamesOutOfTheModel) {
  Trace log = ToyLog(500);
  for (std::string& name : log.user_names) name.insert(0, "secret-");
  log.user[7] = kUnknown;
  const ModelPtr model = FitContext(log);
  EXPECT_THAT(model->bytes(), testing::Not(HasSubstr("secret")));
  EXPECT_THAT(model->user_names().front(), HasSubstr("secret"));
  EXPECT_EQ(model->user_names().back(), "");
}

TEST(ContextFit, LoadDoesNotDriftOverAHundredLogs) {
  const size_t jobs = SharedLog().jobs();
  const Trace made = GenerateTrace(SharedModel(), 100 * jobs, 5);
  for (size_t first = 0; first < made.jobs(); first += 10 * jobs) {
    EXPECT_NEAR(made.Slice(first, first + 10 * jobs).Load() / SharedLog().Load(), 1, 0.01);
  }
}

TEST(ContextFit, SameLogGivesSameBytes) {
  EXPECT_EQ(FitContext(ToyLog(1000))->bytes(), FitContext(ToyLog(1000))->bytes());
}

TEST(ContextFit, SmallLogsGiveAUsableModelAndAWarning) {
  EXPECT_THAT(SharedModel()->info().warnings(), ElementsAre());
  Trace few = ToyLog(200);
  for (int64_t& time : few.submit_time) time = few.submit_time[0] + (time - few.submit_time[0]) * 8;
  Trace day = ToyLog(2000);
  const int64_t start = day.submit_time[0];
  const int64_t span_s = day.SpanS();
  for (int64_t& time : day.submit_time) time = start + (time - start) * kDayS / span_s;
  for (uint32_t& runtime_s : day.runtime_s) runtime_s /= 10;  // Keeps its load plausible.
  for (const auto& [log, text] : {std::pair(few, "only 200 jobs"), {day, "only 24.0 hours"}}) {
    const ModelPtr model = FitContext(log);
    EXPECT_THAT(model->info().warnings(), ElementsAre(HasSubstr(text)));
    const Trace made = GenerateTrace(model, 100'000, 1);
    EXPECT_NEAR(made.Load() / log.Load(), 1, 0.05);
    EXPECT_LT(Ks(made.runtime_s, log.runtime_s), 1.36 / std::sqrt(log.jobs()));
    EXPECT_LT(Ks(made.GapsS(), log.GapsS()), 0.1);
  }
}

TEST(ContextFit, DegenerateLogsFitAndGenerate) {
  const std::vector<std::function<Job(uint32_t)>> logs = {
      [](uint32_t i) { return Job{.submit_time = 60 * i, .runtime_s = 30}; },
      [](uint32_t i) { return Job{.submit_time = 86'400 * i, .runtime_s = 0}; },
      [](uint32_t i) { return Job{.submit_time = i / 299, .runtime_s = i}; },
      [](uint32_t i) { return Job{.submit_time = i == 0 ? -kWeekS : i, .runtime_s = 5}; },
      [](uint32_t i) {
        return Job{.submit_time = i < 150 ? i : kLatestTime / 2 + i, .runtime_s = 9};
      },
      [](uint32_t i) {
        return Job{.submit_time = i,
                   .runtime_s = kLargestValue - i,
                   .size = kLargestValue - i,
                   .requested_s = 1 + i};
      }};
  for (const auto& job_of : logs) {
    Trace log;
    for (uint32_t i = 0; i < 300; ++i) log.Append(job_of(i));
    log.procs = std::ranges::max(log.size);
    const Trace made = GenerateTrace(FitContext(log), 20'000, 1);
    EXPECT_GT(made.SpanS(), 0);
    EXPECT_TRUE(std::ranges::is_sorted(made.submit_time));
    EXPECT_LE(std::ranges::max(made.runtime_s), std::ranges::max(log.runtime_s));
    EXPECT_LT(Ks(made.runtime_s, log.runtime_s), 0.1);
  }
}

TEST(ContextFit, ModelStaysSmallWhenNoTwoJobsAreAlike) {
  Trace log{.procs = 1U << 30};
  log.user_names.resize(40'000, "someone");
  Random random(1);
  const auto below = [&](uint32_t count) { return static_cast<uint32_t>(random.Below(count)); };
  for (uint32_t i = 0; i < 100'000; ++i) {
    log.Append({.submit_time = 100 * i + below(100),
                .runtime_s = below(1U << below(17)),
                .size = 1 + below(1U << below(15)),
                .requested_s = 70'000 + below(50'000),
                .user = below(40'000)});
  }
  const ModelPtr model = FitContext(log);
  EXPECT_LT(model->bytes().size(), 1'000'000);
  const Trace made = GenerateTrace(model, log.jobs(), 1);
  EXPECT_LT(Ks(made.size, log.size), 0.02);
  EXPECT_LT(Ks(made.runtime_s, log.runtime_s), 0.02);
  EXPECT_LT(Ks(made.requested_s, log.requested_s), 0.02);
}

TEST(ContextFit, CanBeCancelledWhileItCalibrates) {
  struct Cancelling : Progress {
    Status Step(std::string_view stage, double fraction) override {
      return stage == "calibrating" && fraction > 0 ? absl::CancelledError("stop") : OkStatus();
    }
  } progress;
  EXPECT_TRUE(IsError(FitModel(ToyLog(500), "context", {}, progress).status(),
                      absl::StatusCode::kCancelled, "stop"));
}

}  // namespace
}  // namespace jobcast::context
