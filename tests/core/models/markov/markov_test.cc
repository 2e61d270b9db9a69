#include "core/models/families/markov/markov.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/models/families/markov/coupling.h"
#include "core/models/fitting/fit.h"
#include "core/models/predict.h"
#include "core/models/streams/job_buffer.h"
#include "core/models/streams/pilot.h"
#include "core/models/streams/stream.h"
#include "core/stats/descriptive/correlation.h"
#include "core/stats/descriptive/sample.h"
#include "jobcast/v1/stored_model.pb.h"
#include "tests/support/real_logs.h"
#include "tests/support/testing.h"
#include "tests/support/toy_log.h"

namespace jobcast {
namespace {

using testing::ElementsAre;

ModelPtr Fit(const Trace& trace) {
  Progress progress;
  return FitModel(trace, "markov", {}, progress).value();
}

v1::StoredModel StoredOf(const ModelPtr& model) {
  v1::StoredModel stored;
  EXPECT_TRUE(stored.ParseFromString(model->bytes()));
  return stored;
}

// Fifty jobs that repeat these sizes and runtimes.
Trace Cycle(const std::vector<uint32_t>& sizes, const std::vector<uint32_t>& runtimes_s) {
  Trace trace{.procs = 64};
  for (size_t i = 0; i < 60; ++i) {
    trace.Append({static_cast<int64_t>(100 * i), runtimes_s[i % runtimes_s.size()],
                  sizes[i % sizes.size()]});
  }
  return trace;
}

TEST(Markov, ReproducesThePapersTable2) {
  const std::vector<uint32_t> t = {2, 4, 6, 16};
  const StatePath path = ReduceToStates(t);
  std::vector<uint32_t> l;
  std::vector<uint32_t> s;
  std::vector<uint32_t> u;
  for (const uint32_t k : path.classes) l.push_back(1U << k);
  for (const uint8_t state : path.states) {
    s.push_back(l[state]);
    u.push_back(state + 1);
  }
  EXPECT_THAT(s, ElementsAre(2, 4, 4, 16));
  EXPECT_THAT(l, ElementsAre(2, 4, 16));
  EXPECT_THAT(u, ElementsAre(1, 2, 2, 3));
  EXPECT_THAT(StoredOf(Fit(Cycle(t, {10}))).markov().size().quality_ratios(),
              ElementsAre(1, 0.5, 1));
}

// States count from 0 here, and from 1 in the sums.
TEST(Markov, CouplingFollowsThePapersRules) {
  const Coupling rising{8, 16, 0.6, 0.7};
  EXPECT_EQ(rising.Probability(9, 9), 0.6);
  EXPECT_EQ(rising.Target(0, 9, 9), 4);  // 10 * 8/16 = 5.
  EXPECT_EQ(rising.Target(0, 8, 8), 4);  // 9 * 8/16 = 4.5, rounded to 5.
  EXPECT_EQ(rising.Probability(3, 9), 0.7);
  EXPECT_EQ(rising.Target(2, 3, 9), 5);   // 6 * 8/16 + 3 = 6.
  EXPECT_EQ(rising.Target(6, 0, 15), 7);  // Clamped.
  const Coupling falling{8, 16, -0.6, -0.7};
  EXPECT_EQ(falling.Probability(9, 9), 0);
  EXPECT_EQ(falling.Probability(3, 9), 0.7);
  EXPECT_EQ(falling.Target(4, 3, 9), 1);  // -6 * 8/16 + 5 = 2.
}

TEST(Markov, ValuesStayInTheirClassesAndUnderTheLargestSeen) {
  const Trace jobs = GenerateTrace(Fit(Cycle({2, 5, 40}, {0, 1, 70, 100})), 20'000, 1);
  EXPECT_THAT(jobs.size, testing::Each(testing::AnyOf(
                             2, 4, 5, 6, 7, testing::AllOf(testing::Ge(32), testing::Le(40)))));
  EXPECT_THAT(jobs.size, testing::Contains(40));
  EXPECT_THAT(jobs.runtime_s, testing::IsSupersetOf({0, 1, 64, 100}));
  EXPECT_EQ(*std::max_element(jobs.runtime_s.begin(), jobs.runtime_s.end()), 100);
}

TEST(Markov, AStateWithNoSuccessorUsesTheMarginalAndAnUnseenClassTheNearest) {
  Trace trace = Cycle({1, 1, 4}, {10});
  trace.Append({6000, 10, 64});
  const ModelPtr model = Fit(trace);
  EXPECT_NEAR(PredictJob(*model, {.size = 64}).Sizes()[0], 40.0 / 61, 1e-12);
  EXPECT_EQ(PredictJob(*model, {.size = 9}).Sizes(), PredictJob(*model, {.size = 4}).Sizes());
  EXPECT_EQ(PredictJob(*model, {.size = 32}).Sizes(), PredictJob(*model, {.size = 64}).Sizes());
}

TEST(Markov, ALogThatEndsInAClassOfItsOwnDoesNotTrapTheStream) {
  const auto long_after = [](uint32_t runtime_s, uint32_t size) {
    Trace trace = Cycle({1}, {16});
    for (int64_t job = 0; job < 4; ++job) trace.Append({6000 + job, runtime_s, size});
    return PredictJob(*Fit(trace), {.size = 1, .runtime_s = 16}, 1000);
  };
  EXPECT_NEAR(long_after(4096, 1).Runtimes()[12], 4.0 / 64, 1e-9);
  EXPECT_NEAR(long_after(16, 64).Sizes()[6], 4.0 / 64, 1e-9);
}

TEST(Markov, RuntimesLowInTheirClassKeepTheirMeanUnlessThePapersFormIsAskedFor) {
  const Trace trace = Cycle({1}, {1030, 1030, 1030, 1030, 1030, 2100});
  const auto mean_ratio = [&](const ModelPtr& model) {
    return Mean(GenerateTrace(model, 100'000, 1).runtime_s) / Mean(trace.runtime_s);
  };
  EXPECT_NEAR(mean_ratio(Fit(trace)), 1, 0.01);
  Progress progress;
  EXPECT_NEAR(mean_ratio(FitModel(trace, "markov", {{"form", "paper"}}, progress).value()),
              (5 * 1535.5 + 2074) / (5 * 1030 + 2100), 0.01);
}

void ExpectPredictionMatchesSamples(const Model& model, const LastJob& last, uint32_t ahead,
                                    int samples) {
  const JobBuffer buffer(model.columns(), ahead);
  const JobBatch& jobs = buffer.batch();
  JobTally tally;
  for (int seed = 0; seed < samples; ++seed) {
    model.NewGenerator({static_cast<uint64_t>(seed), *last.time, last})->Fill(jobs);
    tally.Add(jobs.size.back(), jobs.runtime_s.back(), jobs.submit_time[0] - *last.time);
  }
  const NextJob seen = tally.Shares();
  const Prediction told = PredictJob(model, last, ahead);
  ASSERT_TRUE(told.exact);
  // Five standard errors, since some hundreds of cells are compared.
  const auto tolerance = [&](double p) {
    return 5 * std::sqrt(p * (1 - p) / samples) + 2.0 / samples;
  };
  std::array<ClassDistribution, kClasses> told_joint{};
  std::array<ClassDistribution, kClasses> seen_joint{};
  for (const auto& kind : told.job.kinds)
    told_joint[kind.size_class][kind.runtime_class] = kind.probability;
  for (const auto& kind : seen.kinds)
    seen_joint[kind.size_class][kind.runtime_class] = kind.probability;
  for (uint32_t k = 0; k < kClasses; ++k) {
    for (uint32_t n = 0; n < kClasses; ++n) {
      EXPECT_NEAR(seen_joint[k][n], told_joint[k][n], tolerance(told_joint[k][n]))
          << k << ", " << n;
    }
    if (ahead == 1) {
      EXPECT_NEAR(seen.gap[k], told.job.gap[k], tolerance(told.job.gap[k])) << k;
    }
  }
}

// The toy log's own coupling is weak, which would hide a wrong rule.
ModelPtr StronglyCoupled(double cor1) {
  v1::StoredModel stored = StoredOf(Fit(ToyLog(5000)));
  stored.mutable_markov()->set_cor0(0.6);
  stored.mutable_markov()->set_cor1(cor1);
  return Model::Load(stored.SerializeAsString()).value();
}

constexpr int64_t kFridayEvening = 1'711'731'000;

TEST(Markov, PredictAgreesWithAMillionSingleSteps) {
  ExpectPredictionMatchesSamples(*StronglyCoupled(0.7), {8, 900, {}, kFridayEvening}, 1, 1'000'000);
}

TEST(Markov, PredictAgreesWithSamplesWithoutTheRuntimeAndFurtherAhead) {
  const ModelPtr model = StronglyCoupled(-0.5);
  ExpectPredictionMatchesSamples(*model, {2, {}, {}, kFridayEvening}, 1, 100'000);
  ExpectPredictionMatchesSamples(*model, {64, 30, {}, kFridayEvening}, 4, 100'000);
}

struct Reference {
  const char* log;
  double cor0, cor1, ks_size, ks_runtime, work_error;
};

// Figures from an independent implementation of the paper, on one stream of the log's length.
constexpr std::array<Reference, 3> kReferences = {
    {{"kth-sp2.swf.gz", 0.037, 0.143, 0.034, 0.030, 0.18},
     {"nasa-ipsc.swf.gz", 0.622, 0.728, 0.037, 0.073, -0.31},
     {"sdsc-sp2.swf.gz", 0.220, 0.300, 0.015, 0.037, 0}}};

TEST(Markov, ReproducesTheReferenceFiguresOnRealLogs) {
  SKIP_WITHOUT_REAL_LOGS();
  for (const Reference& reference : kReferences) {
    SCOPED_TRACE(reference.log);
    const Trace log = RealLog(reference.log);
    const ModelPtr model = Fit(log);
    EXPECT_NEAR(StoredOf(model).markov().cor0(), reference.cor0, 0.0006);
    EXPECT_NEAR(StoredOf(model).markov().cor1(), reference.cor1, 0.0006);
    std::vector<double> ks_size;
    std::vector<double> ks_runtime;
    std::vector<double> work_error;
    for (uint64_t seed = 1; seed <= 20; ++seed) {
      const Trace jobs = GenerateTrace(model, log.jobs(), seed);
      ks_size.push_back(KsDistance(Sorted(jobs.size), Sorted(log.size)));
      ks_runtime.push_back(KsDistance(Sorted(jobs.runtime_s), Sorted(log.runtime_s)));
      work_error.push_back(jobs.Work() / log.Work() - 1);
    }
    // The sampling error of one stream is the spread over seeds; the references are rounded.
    const auto expect_within_sampling_error = [](const std::vector<double>& ours, double theirs,
                                                 double rounding) {
      const auto count = static_cast<double>(ours.size());
      const double mean = std::accumulate(ours.begin(), ours.end(), 0.0) / count;
      const double square = std::inner_product(ours.begin(), ours.end(), ours.begin(), 0.0) / count;
      const double deviation = std::sqrt(square - mean * mean);
      EXPECT_NEAR(mean, theirs, 3 * deviation + rounding);
      fmt::print("{:.3f} +- {:.3f} beside {}\n", mean, deviation, theirs);
    };
    expect_within_sampling_error(ks_size, reference.ks_size, 0.0005);
    expect_within_sampling_error(ks_runtime, reference.ks_runtime, 0.0005);
    expect_within_sampling_error(work_error, reference.work_error, 0.005);
  }
}

TEST(Markov, KeepsKthsStatesAndItsLag1Autocorrelation) {
  SKIP_WITHOUT_REAL_LOGS();
  const ModelPtr model = Fit(RealLog("kth-sp2.swf.gz"));
  EXPECT_EQ(StoredOf(model).markov().size().classes_size(), 7);
  EXPECT_EQ(StoredOf(model).markov().runtime().classes_size(), 18);
  const Trace jobs = GenerateTrace(model, 500'000, 1);
  for (const std::vector<uint32_t>& series : {jobs.size, jobs.runtime_s}) {
    const std::span<const uint32_t> all(series);
    const double lag1 = Pearson(all.first(all.size() - 1), all.subspan(1)).value();
    fmt::print("lag 1: {:.3f}\n", lag1);
    EXPECT_NEAR(lag1, 0.29, 0.04);
  }
}

}  // namespace
}  // namespace jobcast
