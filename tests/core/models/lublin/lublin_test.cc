#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <bit>
#include <vector>

#include "core/models/streams/pilot.h"
#include "jobcast/v1/stream.pb.h"
#include "tests/core/models/renewal/renewal_testing.h"
#include "tests/support/real_logs.h"
#include "tests/support/testing.h"
#include "tests/support/toy_log.h"

namespace jobcast {
namespace {

constexpr uint64_t kMillion = 1'000'000;

template <typename Value, typename Predicate>
double ShareOf(const std::vector<Value>& values, Predicate predicate) {
  return static_cast<double>(std::count_if(values.begin(), values.end(), predicate)) /
         static_cast<double>(values.size());
}

// Each expected value is within 2%, or a second, of a quantile whose level is within `slack` of its
// own.
void ExpectPercentiles(const std::vector<uint32_t>& values, const std::array<double, 6>& expected,
                       double slack = 0.0015) {
  constexpr std::array kShares = {0.10, 0.25, 0.50, 0.75, 0.90, 0.99};
  for (size_t i = 0; i < kShares.size(); ++i) {
    const double low = expected[i] - std::max(1.0, 0.02 * expected[i]);
    const double high = 2 * expected[i] - low;
    EXPECT_LT(ShareOf(values, [=](uint32_t x) { return x < low; }), kShares[i] + slack) << low;
    EXPECT_GT(ShareOf(values, [=](uint32_t x) { return x <= high; }), kShares[i] - slack) << high;
  }
}

void ExpectSizes(const Trace& jobs, double serial, double power_of_two, double mean) {
  EXPECT_NEAR(ShareOf(jobs.size, [](uint32_t size) { return size == 1; }), serial, 0.002);
  EXPECT_NEAR(ShareOf(jobs.size, std::has_single_bit<uint32_t>), power_of_two, 0.002);
  EXPECT_NEAR(MeanOf(jobs.size), mean, 0.1);
}

double ShareInHour(const Trace& jobs, int64_t hour) {
  return ShareOf(jobs.submit_time, [=](int64_t time) { return time % kDayS / kHourS == hour; });
}

// The expected figures are those of a million jobs from the authors' program.
TEST(Lublin99, TheWholeModelHasTheAuthorsFigures) {
  const Trace jobs = GenerateTrace(*BuiltInModel("lublin99-whole"), kMillion, 1);
  ExpectSizes(jobs, 0.2441, 0.869, 12.13);
  ExpectPercentiles(jobs.runtime_s, {7, 19, 108, 6985, 14608, 33934});
  EXPECT_NEAR(MeanOf(jobs.runtime_s), 4348, 50);
  ExpectPercentiles(jobs.GapsS(), {18, 41, 116, 377, 1238, 13431});
  EXPECT_NEAR(MeanOf(jobs.GapsS()), 914.5, 25);
  EXPECT_NEAR(jobs.Load(), 0.718, 0.025);
  EXPECT_NEAR(ShareInHour(jobs, 4), 0.0078, 0.0006);
  EXPECT_NEAR(ShareInHour(jobs, 13), 0.076, 0.002);
}

TEST(Lublin99, TheTypedModelHasTheAuthorsFigures) {
  const Trace jobs = GenerateTrace(*BuiltInModel("lublin99"), kMillion, 1);
  ExpectSizes(jobs, 0.1752, 0.8637, 8.89);
  // Gaps deviate by 6 to 10 times their mean, so the interactive share of a million jobs has a
  // standard error of 0.0023 around 0.8503 (by numerical integration), and the authors' 0.854 is
  // one such draw. Two draws differ by under 0.01; a batch job runs 10,000 s longer on average.
  EXPECT_NEAR(1 - MeanOf(jobs.queue), 0.8503, 0.007);
  EXPECT_NEAR(1 - MeanOf(jobs.queue), 0.854, 0.01);
  ExpectPercentiles(jobs.runtime_s, {3, 6, 18, 87, 848, 32358}, 0.007);
  EXPECT_NEAR(MeanOf(jobs.runtime_s), 1596, 100);
  ExpectPercentiles(jobs.GapsS(), {7, 17, 51, 184, 675, 8200}, 0.003);
  EXPECT_NEAR(MeanOf(jobs.GapsS()), 519, 18);
  EXPECT_THAT(jobs.queue_names, testing::ElementsAre("interactive", "batch"));
}

TEST(Lublin99, AnotherMachineMovesTheMiddleAndTheHighEnd) {
  v1::StreamOptions options;
  options.set_jobs(100'000);
  options.set_procs(1024);
  const Trace jobs = *GenerateTrace(*BuiltInModel("lublin99-whole"), options);
  EXPECT_EQ(std::ranges::max(jobs.size), 1024);
  // The high stage begins at log2 1024 - 2.5, and 2^7.5 is 181.
  EXPECT_NEAR(ShareOf(jobs.size, [](uint32_t size) { return size > 181; }), 0.756 * 0.14, 0.004);
  for (const uint32_t procs : {1, 3}) {
    options.set_procs(procs);
    EXPECT_EQ(std::ranges::max(GenerateTrace(*BuiltInModel("lublin99-whole"), options)->size),
              procs);
  }
}

void ExpectSameGamma(const v1::LublinGamma& fitted, const v1::LublinGamma& truth, double tolerance,
                     double arar = 1) {
  EXPECT_NEAR(fitted.shape() / (truth.shape() * arar), 1, tolerance);
  EXPECT_NEAR(fitted.scale() / truth.scale(), 1, tolerance);
}

void ExpectSameSizesAndArrivals(const v1::LublinJobType& fitted, const v1::LublinJobType& truth) {
  EXPECT_NEAR(fitted.sizes().serial_share(), truth.sizes().serial_share(), 0.01);
  EXPECT_NEAR(fitted.sizes().power_of_two_share(), truth.sizes().power_of_two_share(), 0.01);
  EXPECT_NEAR(fitted.sizes().low(), truth.sizes().low(), 0.05);
  EXPECT_NEAR(fitted.sizes().middle(), truth.sizes().middle(), 0.1);
  EXPECT_NEAR(fitted.sizes().high(), truth.sizes().high(), 0.05);
  EXPECT_NEAR(fitted.sizes().low_stage_share(), truth.sizes().low_stage_share(), 0.02);
  ExpectSameGamma(fitted.arrivals().cycle(), truth.arrivals().cycle(), 0.06);
  ExpectSameGamma(fitted.arrivals().gap(), truth.arrivals().gap(), 0.06, truth.arrivals().arar());
}

void ExpectSameRuntimes(const v1::LublinRuntimes& fitted, const v1::LublinRuntimes& truth) {
  ExpectSameGamma(fitted.first(), truth.first(), 0.06);
  ExpectSameGamma(fitted.second(), truth.second(), 0.06);
  EXPECT_NEAR(fitted.pa(), truth.pa(), 0.0003);
  EXPECT_NEAR(fitted.pb(), truth.pb(), 0.015);
}

TEST(Lublin, AFitRecoversTheParametersOfItsSample) {
  const ModelPtr truth = *BuiltInModel("lublin99-whole");
  const v1::LublinModel fitted =
      Stored(*TryFit(GenerateTrace(truth, 300'000, 2), "lublin", {{"gaps", "virtual"}})).lublin();
  ASSERT_EQ(fitted.types_size(), 1);
  ExpectSameSizesAndArrivals(fitted.types(0), Stored(truth).lublin().types(0));
  ExpectSameRuntimes(fitted.types(0).runtimes(), Stored(truth).lublin().types(0).runtimes());
}

TEST(Lublin, AFitTellsInteractiveJobsFromBatchJobs) {
  // The published caps cut into the batch gammas, and a fit sees only what is left of them.
  v1::StoredModel stored = Stored(*BuiltInModel("lublin99"));
  stored.mutable_lublin()->mutable_types(1)->mutable_runtimes()->set_cap(17);
  stored.mutable_lublin()->mutable_types(1)->mutable_arrivals()->set_cap(17);
  const v1::LublinModel& truth = stored.lublin();
  Trace sample = GenerateTrace(*Reload(stored), 600'000, 3);
  sample.interactive_queue = 0;
  const v1::LublinModel fitted = Stored(*TryFit(sample, "lublin", {{"gaps", "virtual"}})).lublin();
  ASSERT_EQ(fitted.types_size(), 2);
  ExpectSameSizesAndArrivals(fitted.types(0), truth.types(0));
  ExpectSameSizesAndArrivals(fitted.types(1), truth.types(1));
  // The interactive gammas overlap too much to be told apart.
  ExpectSameRuntimes(fitted.types(1).runtimes(), truth.types(1).runtimes());
  EXPECT_LT(fitted.types(0).runtimes().ks(), 0.06);

  const Trace some = sample.Slice(0, 2000);
  EXPECT_EQ(Stored(*TryFit(some, "lublin", {{"types", "whole"}})).lublin().types_size(), 1);
}

TEST(Lublin, ATypedFitNeedsBothTypes) {
  EXPECT_TRUE(IsInvalid(TryFit(ToyLog(200), "lublin", {{"types", "typed"}}), "0 interactive"));
}

TEST(Lublin, TotalWorkIsSharedAmongAJobsProcessors) {
  Trace log = GenerateTrace(*BuiltInModel("lublin99-whole"), 5000, 4);
  for (size_t job = 0; job < log.jobs(); ++job) {
    log.runtime_s[job] = (100'000 + job * 7919 % 50'000) / log.size[job];
  }
  const Trace made = GenerateTrace(*TryFit(log, "lublin", {{"service", "work"}}), 5000, 1);
  for (size_t job = 0; job < made.jobs(); ++job) {
    ASSERT_NEAR(made.runtime_s[job] * made.size[job], 125'000, 50'000);
  }
}

TEST(Lublin, KthHasItsKnownArar) {
  SKIP_WITHOUT_REAL_LOGS();
  const v1::StoredModel stored = Stored(*TryFit(RealLog("kth-sp2.swf.gz"), "lublin"));
  EXPECT_NEAR(stored.lublin().types(0).arrivals().arar(), 1.021, 0.001);
}

TEST(Lublin, ItsArrivalsServeAnotherFamily) {
  const Trace log = GenerateTrace(*BuiltInModel("lublin99-whole"), 30'000, 5);
  const Trace made = GenerateTrace(*TryFit(log, "jann", {{"arrivals", "lublin"}}), 200'000, 1);
  EXPECT_NEAR(MeanOf(made.GapsS()) / MeanOf(log.GapsS()), 1, 0.05);
  EXPECT_NEAR(ShareInHour(made, 4), 0.0078, 0.003);
  EXPECT_NEAR(ShareInHour(made, 13), 0.076, 0.006);
}

TEST(Lublin, KeepsWhatItMeasuredForTheLastMachines) {
  const ModelPtr model = *BuiltInModel("lublin99-whole");
  v1::StreamOptions options;
  options.set_jobs(100);
  options.set_seed(1);
  options.set_procs(1000);
  const Trace first = GenerateTrace(model, options).value();
  const std::weak_ptr<const ResizedFamily> kept =
      model->pilot().Resized(1000, Progress::Ignored()).value();
  ASSERT_FALSE(kept.expired());
  EXPECT_NE(model->pilot().Resized(2000, Progress::Ignored()).value()->offer.load,
            kept.lock()->offer.load);
  EXPECT_EQ(model->pilot().Resized(1000, Progress::Ignored()).value(), kept.lock());
  EXPECT_EQ(GenerateTrace(model, options)->submit_time, first.submit_time);

  for (uint32_t other = 1; other <= Pilot::kKeptMachines; ++other) {
    EXPECT_FALSE(kept.expired());
    model->pilot().Resized(other, Progress::Ignored()).value();
  }
  EXPECT_TRUE(kept.expired());
}

TEST(Lublin, RefusesParametersOutOfRange) {
  const auto load = [](auto change) {
    v1::StoredModel stored = Stored(*BuiltInModel("lublin99"));
    change(*stored.mutable_lublin()->mutable_types(1));
    return Reload(stored);
  };
  using Type = v1::LublinJobType;
  EXPECT_TRUE(IsInvalid(load([](Type& type) { type.mutable_sizes()->set_middle(9); }),
                        "types[1].sizes: high 7 is not from 9 to 31"));
  EXPECT_TRUE(IsInvalid(load([](Type& type) { type.clear_runtimes(); }), "first: shape 0"));
  EXPECT_TRUE(IsInvalid(load([](Type& type) { type.mutable_arrivals()->set_zero_share(1); }),
                        "the mean gap 0"));
  EXPECT_TRUE(IsInvalid(
      load([](Type& type) { type.mutable_runtimes()->mutable_correction()->set_factor(-1); }),
      "correction.factor -1"));
}

}  // namespace
}  // namespace jobcast
