#include "core/models/parts/requests/requests.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "jobcast/v1/requests.pb.h"
#include "tests/support/real_logs.h"
#include "tests/support/testing.h"
#include "tests/support/toy_log.h"

namespace jobcast {
namespace {

using testing::Contains;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;

struct Fitted {
  v1::RequestsModel stored;
  std::vector<std::string> notes;
};

Fitted Fit(const Trace& trace) {
  const Options options;
  Progress progress;
  Fitting fitting{trace, options, progress};
  Fitted fitted;
  Requests::Fit(fitting, fitted.stored);
  fitted.notes = fitting.notes;
  return fitted;
}

std::vector<uint32_t> Draw(const v1::RequestsModel& stored, const std::vector<uint32_t>& runtimes) {
  std::vector<uint32_t> requests(runtimes.size());
  Random random(1);
  Requests::Load(stored).value()->Fill(runtimes, random, requests);
  EXPECT_EQ(random.position(), runtimes.size());
  return requests;
}

double ShareOf(const std::vector<uint32_t>& requests, uint32_t requested_s) {
  return 1.0 * std::count(requests.begin(), requests.end(), requested_s) / requests.size();
}

double MeanAccuracy(const std::vector<uint32_t>& runtimes, const std::vector<uint32_t>& requests) {
  double sum = 0;
  for (size_t i = 0; i < runtimes.size(); ++i)
    sum += std::min(1.0, 1.0 * runtimes[i] / requests[i]);
  return sum / runtimes.size();
}

Trace LogOf(size_t jobs, const std::function<Job(uint32_t)>& job) {
  Trace trace;
  for (uint32_t i = 0; i < jobs; ++i) trace.Append(job(i));
  return trace;
}

TEST(Requests, AreNeverBelowTheRuntime) {
  std::vector<uint32_t> runtimes(200'000);
  std::iota(runtimes.begin(), runtimes.end(), 0);
  runtimes.insert(runtimes.end(), {Requests::kLongestBandS, 1U << 30, kLargestValue});
  Random random(2);
  const auto wild = [&] {
    return 1 + static_cast<uint32_t>(random.Below(kLargestValue) >> random.Below(31));
  };
  v1::RequestsModel built_in;
  Requests::Default(built_in);
  const std::vector<v1::RequestsModel> models = {
      built_in,
      Fit(ToyLog(2000)).stored,
      Fit(LogOf(5000, [&](uint32_t) { return Job{.runtime_s = wild(), .requested_s = wild()}; }))
          .stored,
      Fit(LogOf(50, [](uint32_t) { return Job{.requested_s = 1}; })).stored,
      Fit(LogOf(50, [](uint32_t) { return Job{.requested_s = 61}; })).stored,
      Fit(LogOf(50, [](uint32_t) { return Job{.requested_s = kLargestValue}; })).stored,
      Fit(LogOf(50, [](uint32_t) { return Job{.runtime_s = kLargestValue}; })).stored,
      Fit(LogOf(50, [](uint32_t) { return Job{}; })).stored};
  for (const v1::RequestsModel& stored : models) {
    EXPECT_LT(stored.ByteSizeLong(), 100'000);
    const std::vector<uint32_t> requests = Draw(stored, runtimes);
    EXPECT_TRUE(std::equal(runtimes.begin(), runtimes.end(), requests.begin(),
                           [](uint32_t runtime_s, uint32_t requested_s) {
                             return requested_s >= std::max(runtime_s, 1U) &&
                                    requested_s <= kLargestValue;
                           }));
  }
}

TEST(Requests, DependOnTheRuntimeAsInTheLog) {
  const Fitted fitted = Fit(LogOf(800, [](uint32_t i) {
    if (i % 2 == 0) return Job{.runtime_s = 100, .requested_s = i % 8 == 0 ? 7200U : 600U};
    return Job{.runtime_s = 3600, .requested_s = 3600};
  }));
  const std::vector<uint32_t> short_jobs = Draw(fitted.stored, std::vector<uint32_t>(40'000, 100));
  EXPECT_NEAR(ShareOf(short_jobs, 7200), 0.25, 0.01);
  EXPECT_NEAR(ShareOf(short_jobs, 600), 0.75, 0.01);
  EXPECT_THAT(Draw(fitted.stored, {3600, 3601, 7201}), ElementsAre(3600, 7200, 10800));
  EXPECT_TRUE(fitted.notes.empty());
}

TEST(Requests, OfJobsKilledAtTheirLimitStayBesideIt) {
  const Fitted fitted = Fit(LogOf(100, [](uint32_t i) {
    return Job{.runtime_s = 3590 + i % 40, .requested_s = i == 0 ? 86400U : 3600U};
  }));
  EXPECT_THAT(Draw(fitted.stored, {3601, 3615, 3629}), Each(3660));
  EXPECT_THAT(fitted.notes, Contains(HasSubstr("outran their request")));
}

TEST(Requests, FollowTheStatedDefaultWhereTheLogHasNone) {
  const Fitted fitted = Fit(LogOf(100, [](uint32_t i) { return Job{.runtime_s = 100 * i}; }));
  EXPECT_THAT(fitted.notes, ElementsAre(HasSubstr("with a limit of 3 h")));
  // Seven round values lie below 3 h, and a job of 40 minutes has the last two to choose from.
  const double hour = 67.0 / 7;
  const double limit = 22 / std::sqrt(3);
  const double total = hour + hour / std::sqrt(2) + limit;
  const std::vector<uint32_t> requests = Draw(fitted.stored, std::vector<uint32_t>(40'000, 2400));
  EXPECT_NEAR(ShareOf(requests, 3600), hour / total, 0.01);
  EXPECT_NEAR(ShareOf(requests, 10800), limit / total, 0.01);
}

TEST(Requests, KeepThePopularValuesAndTheAccuracyOfRealLogs) {
  SKIP_WITHOUT_REAL_LOGS();
  for (const char* file : {"kth-sp2.swf.gz", "lcg.swf.gz"}) {
    const Trace log = RealLog(file);
    const std::vector<uint32_t> requests = Draw(Fit(log).stored, log.runtime_s);
    EXPECT_NEAR(MeanAccuracy(log.runtime_s, requests), MeanAccuracy(log.runtime_s, log.requested_s),
                0.01);
    for (const uint32_t requested_s : {300, 600, 3600, 14400}) {
      EXPECT_NEAR(ShareOf(requests, requested_s), ShareOf(log.requested_s, requested_s), 0.01);
    }
  }
}

TEST(Requests, RefuseADamagedModel) {
  const auto damaged = [](void (*damage)(v1::RequestsModel::Band&)) {
    v1::RequestsModel stored;
    Requests::Default(stored);
    damage(*stored.mutable_bands(1));
    return Requests::Load(stored);
  };
  EXPECT_TRUE(IsInvalid(Requests::Load({}), "0 bands"));
  EXPECT_TRUE(IsInvalid(damaged([](auto& band) { band.set_most_runtime_s(300); }), "above 300"));
  EXPECT_TRUE(IsInvalid(damaged([](auto& band) { band.set_most_runtime_s(599); }), "minutes"));
  EXPECT_TRUE(IsInvalid(damaged([](auto& band) { band.set_requested_s(0, 599); }), "599"));
  EXPECT_TRUE(IsInvalid(damaged([](auto& band) { band.add_weights(1); }), "bands[1]"));
  EXPECT_TRUE(IsInvalid(damaged([](auto& band) {
                          band.clear_requested_s();
                          band.clear_weights();
                        }),
                        "sum to 0"));
}

}  // namespace
}  // namespace jobcast
