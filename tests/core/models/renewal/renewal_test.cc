// What lublin, jann and hypergamma all promise.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "core/models/families/renewal/size_groups.h"
#include "core/models/families/renewal/time_table.h"
#include "core/models/family.h"
#include "core/models/streams/job_buffer.h"
#include "tests/core/models/renewal/renewal_testing.h"
#include "tests/support/real_logs.h"
#include "tests/support/testing.h"
#include "tests/support/toy_log.h"

namespace jobcast {
namespace {

using testing::HasSubstr;

TEST(TimeTable, ItsMeanIsThatOfTheDistributionAndOfItsDraws) {
  const auto exponential = [](double x) { return 1 - std::exp(-x / 3); };
  const TimeTable table(exponential, 1e9, 0.25);
  EXPECT_NEAR(table.Mean(1, 1e9), 0.75 * 3, 1e-3);
  EXPECT_NEAR(table.Mean(2, 6), 0.75 * 6 * (1 - std::exp(-1)), 1e-3);
  EXPECT_NEAR(table.Mean(1, 1e9, 0), 0.75 / (std::exp(1.0 / 3) - 1), 1e-3);  // Geometric.
  EXPECT_NEAR(TimeTable(exponential, 3, 0).Mean(1, 1e9), 3 - 3 / (std::exp(1) - 1), 1e-3);

  constexpr int kDraws = 200'000;
  Random random(1);
  double sum = 0;
  for (int i = 0; i < kDraws; ++i) {
    const uint64_t bits = random.Bits();
    sum += table.Draw(bits, bits >> 32);
  }
  EXPECT_NEAR(sum / kDraws, 0.75 * 3, 4 * 3 / std::sqrt(kDraws));
}

TEST(SizeGroups, ASmallClassJoinsItsSmallerNeighbour) {
  Trace trace;
  trace.procs = 100;
  for (const auto& [size, jobs] : {std::pair{1, 900}, {2, 3}, {4, 40}, {16, 500}, {90, 5}}) {
    for (int job = 0; job < jobs; ++job) trace.Append({.size = static_cast<uint32_t>(size)});
  }
  std::vector<std::tuple<uint32_t, uint32_t, size_t>> found;
  for (const JobsOfSize& group : GroupBySize(trace, PowerOfTwoClass, 0.01)) {
    found.emplace_back(group.sizes.least, group.sizes.most, group.jobs.jobs());
  }
  EXPECT_EQ(found, (decltype(found){{1, 1, 900}, {2, 4, 43}, {9, 100, 505}}));
}

const std::map<std::string, OptionValues> kOtherOptions = {
    {"lublin", {{"service", "work"}, {"gaps", "virtual"}}},
    {"jann", {{"classes", "multiples_of_five"}, {"form", "paper"}, {"arrivals", "lublin"}}},
    {"hypergamma", {{"method", "hg_mu"}, {"cycle", "no"}}}};

class Renewal : public testing::TestWithParam<std::string> {
 protected:
  // Fits with the defaults, and checks the generated jobs against the log.
  static void ExpectUsable(const Trace& log, uint64_t jobs, double tolerance) {
    const StatusOr<ModelPtr> model = TryFit(log, GetParam());
    ASSERT_OK(model);
    const Trace made = GenerateTrace(*model, jobs, 1);
    EXPECT_NEAR(MeanOf(made.GapsS()) / MeanOf(log.GapsS()), 1, tolerance);
    EXPECT_NEAR(MeanOf(made.runtime_s), MeanOf(log.runtime_s), tolerance * MeanOf(log.runtime_s));
    const auto largest = [](const std::vector<uint32_t>& values) {
      return *std::max_element(values.begin(), values.end());
    };
    EXPECT_LE(largest(made.runtime_s), largest(log.runtime_s));
    EXPECT_LE(largest(made.size), log.procs);
    EXPECT_EQ(std::count(made.size.begin(), made.size.end(), 0), 0);
    EXPECT_TRUE(std::is_sorted(made.submit_time.begin(), made.submit_time.end()));
  }
};

INSTANTIATE_TEST_SUITE_P(Families, Renewal, testing::Values("lublin", "jann", "hypergamma"));

TEST_P(Renewal, KeepsTheMeansOfEveryRealLog) {
  SKIP_WITHOUT_REAL_LOGS();
  for (const std::string name : {"nasa-ipsc", "kth-sp2", "sdsc-sp2", "lcg", "ricc", "theta-2022"}) {
    SCOPED_TRACE(name);
    ExpectUsable(RealLog(name + ".swf.gz"), 400'000, 0.1);
  }
}

TEST_P(Renewal, KeepsTheMeansOfAwkwardLogs) {
  // Each rewrites job i of a toy log.
  const std::map<std::string, std::function<void(Job&, int64_t)>> kinds = {
      {"constant runtimes", [](Job& job, int64_t) { job.runtime_s = 3600; }},
      {"zero runtimes", [](Job& job, int64_t) { job.runtime_s = 0; }},
      {"runtimes of 0 and 1", [](Job& job, int64_t i) { job.runtime_s = i % 2; }},
      {"one long job", [](Job& job, int64_t i) { job.runtime_s = i == 7 ? kLargestValue : 5; }},
      {"constant gaps", [](Job& job, int64_t i) { job.submit_time = 60 * i; }},
      {"zero gaps", [](Job& job, int64_t i) { job.submit_time = i / 50 * 9000; }},
      {"two seconds", [](Job& job, int64_t i) { job.submit_time = i / 150; }},
      {"one hour a day", [](Job& job, int64_t i) { job.submit_time = i / 20 * kDayS + i % 20; }},
      {"a year's pause", [](Job& job, int64_t i) { job.submit_time = i + i / 150 * 52 * kWeekS; }},
      {"serial jobs", [](Job& job, int64_t) { job.size = 1; }},
      {"one size", [](Job& job, int64_t) { job.size = 48; }},
      {"a class of three", [](Job& job, int64_t i) { job.size = i < 3 ? 64 : 2; }},
      {"a class at once",
       [](Job& job, int64_t i) {
         job.size = i < 30 ? 64 : 1;
         job.submit_time = i < 30 ? 0 : i * i;
       }},
  };
  const Trace toy = ToyLog(300);
  for (const auto& [name, rewrite] : kinds) {
    SCOPED_TRACE(name);
    Trace log = toy.Slice(0, 0);
    for (size_t i = 0; i < toy.jobs(); ++i) {
      Job job = toy.job(i);
      rewrite(job, static_cast<int64_t>(i));
      log.Append(job);
    }
    ExpectUsable(log, 100'000, 0.25);
    EXPECT_OK(TryFit(log, GetParam(), kOtherOptions.at(GetParam())));
  }
}

TEST_P(Renewal, FitsTheSmallestLogOnTheLargestMachine) {
  Trace log = ToyLog(kFewestJobsToFit);
  log.procs = kLargestValue;
  log.size.back() = kLargestValue;
  ExpectUsable(log, 100'000, 0.1);
  EXPECT_OK(TryFit(log, GetParam(), {{"form", "paper"}}));
}

TEST_P(Renewal, ReportsItsFallbackForConstantRuntimes) {
  Trace log = ToyLog(300);
  log.runtime_s.assign(log.jobs(), 600);
  log.size.assign(log.jobs(), 4);
  const ModelPtr model = *TryFit(log, GetParam());
  EXPECT_THAT(model->info().warnings(),
              testing::Contains(testing::AnyOf(HasSubstr("collapsed"), HasSubstr("moments"))));
  EXPECT_THAT(GenerateTrace(model, 1000, 1).runtime_s, testing::Each(600));
}

TEST_P(Renewal, SaysWhatItCorrected) {
  const Trace log = ToyLog(1000);
  EXPECT_THAT(SummaryOf(*TryFit(log, GetParam())), HasSubstr("both are corrected"));
  EXPECT_THAT(SummaryOf(*TryFit(log, GetParam(), {{"form", "paper"}})),
              testing::Not(HasSubstr("both are corrected")));
}

TEST_P(Renewal, CanBeCancelledPartWay) {
  struct Impatient : Progress {
    Status Step(std::string_view /*stage*/, double fraction) override {
      return fraction > 0 && fraction < 1 ? absl::CancelledError() : OkStatus();
    }
  } progress;
  EXPECT_EQ(FitModel(ToyLog(500), GetParam(), {}, progress).status(), absl::CancelledError());
}

TEST_P(Renewal, AStreamIsTheSameInAnyBatchesAndAfterAResume) {
  const ModelPtr model = *TryFit(ToyLog(2000), GetParam());
  const Trace whole = GenerateTrace(model, 700, 5);
  const JobBuffer buffer(model->columns(), 7);
  auto generator = model->NewGenerator({5, model->start_time()});
  for (size_t done = 0; done < whole.jobs(); done += 7) {
    generator->Fill(buffer.batch());
    for (size_t i = 0; i < 7; ++i) {
      ASSERT_EQ(buffer.batch().submit_time[i], whole.submit_time[done + i]);
      ASSERT_EQ(buffer.batch().size[i], whole.size[done + i]);
      ASSERT_EQ(buffer.batch().runtime_s[i], whole.runtime_s[done + i]);
    }
    Checkpoint saved;
    generator->Sync(saved);
    Checkpoint restored(saved.words());
    generator = model->NewGenerator({5, model->start_time()});
    generator->Sync(restored);
    ASSERT_TRUE(restored.restored());
  }
}

}  // namespace
}  // namespace jobcast
