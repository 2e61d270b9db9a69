// The promises that every row of the family table keeps.

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "core/models/family_table.h"
#include "core/models/fitting/fit.h"
#include "core/models/predict.h"
#include "core/models/storage/model_file.h"
#include "core/models/streams/stream.h"
#include "jobcast/v1/stored_model.pb.h"
#include "jobcast/v1/stream.pb.h"
#include "tests/support/real_logs.h"
#include "tests/support/testing.h"
#include "tests/support/toy_log.h"

namespace jobcast {
namespace {

class EveryFamily : public testing::TestWithParam<std::string> {
 protected:
  static ModelPtr Fit(const Trace& trace) {
    Progress progress;
    return FitModel(trace, GetParam(), {}, progress).value();
  }
};

std::vector<v1::StreamOptions> SomeOptions() {
  std::vector<v1::StreamOptions> all(3);
  all[0].set_jobs(3000);
  all[1].set_duration_s(20 * kDayS);
  all[1].mutable_last_job()->set_size(1000);
  all[1].mutable_last_job()->set_time(1'800'000'000);
  all[2].set_jobs(40);
  all[2].set_load(0.9);
  all[2].set_procs(1000);
  for (v1::StreamOptions& options : all) options.set_seed(7);
  return all;
}

// The stream, read in batches of `batch_size`, and resumed from its token every `resume_every`.
std::string Drain(const ModelPtr& model, const v1::StreamOptions& options, size_t batch_size,
                  int resume_every) {
  std::optional<JobStream> stream(JobStream::Open(model, options).value());
  v1::JobBatch all;
  v1::JobBatch batch;
  std::string states;
  for (int batches = 1; !stream->ended(); ++batches) {
    stream->Next(batch_size, batch);
    states += batch.state();  // Merging would replace them.
    all.MergeFrom(batch);
    if (batches % resume_every == 0)
      stream.emplace(JobStream::Resume(model, stream->Token()).value());
  }
  EXPECT_GT(all.size_size(), 0);
  all.set_state(states);
  return all.SerializeAsString();
}

TEST_P(EveryFamily, AStreamDependsOnNeitherBatchesNorResumesNorExport) {
  for (const Trace& log : {ToyLog(2000), ToyLogWithAttributes(2000)}) {
    const ModelPtr model = Fit(log);
    EXPECT_EQ(Fit(log)->digest(), model->digest());
    const ModelPtr imported = ImportModel(ExportModel({"m", model}, false))->model;
    for (const v1::StreamOptions& options : SomeOptions()) {
      const std::string whole = Drain(model, options, 65'536, 1000);
      EXPECT_TRUE(Drain(model, options, 1, 29) == whole) << options.ShortDebugString();
      EXPECT_TRUE(Drain(options.has_load() ? model : imported, options, 613, 1) == whole);
    }
  }
}

TEST_P(EveryFamily, JobsAreValidAndPredictionsAreDistributions) {
  Trace serial = ToyLog(400);
  std::fill(serial.size.begin(), serial.size.end(), 1);
  for (const Trace& log : {ToyLog(2000), serial}) {
    const ModelPtr model = Fit(log);
    const Trace jobs = GenerateTrace(model, 20'000, 1);
    EXPECT_GE(jobs.submit_time[0], log.submit_time[0]);
    EXPECT_TRUE(std::is_sorted(jobs.submit_time.begin(), jobs.submit_time.end()));
    for (size_t i = 0; i < jobs.jobs(); ++i) {
      ASSERT_TRUE(jobs.size[i] >= 1 && jobs.size[i] <= log.procs);
      ASSERT_GE(jobs.requested_s[i], std::max(jobs.runtime_s[i], 1U));
    }
    for (const uint32_t ahead : {1, 3}) {
      const Prediction next = PredictJob(*model, {.size = 8, .runtime_s = 600}, ahead);
      for (const ClassDistribution& classes : {next.Sizes(), next.Runtimes(), next.job.gap}) {
        EXPECT_NEAR(std::accumulate(classes.begin(), classes.end(), 0.0), 1, 1e-6);
      }
    }
  }
}

TEST_P(EveryFamily, SharedRequestsAreStoredOnlyWhereTheyAreUsed) {
  Trace without = ToyLog(400);
  std::ranges::fill(without.requested_s, kUnknown);
  for (const Trace& log : {ToyLog(400), without}) {
    const ModelPtr model = Fit(log);
    v1::StoredModel stored;
    ASSERT_TRUE(stored.ParseFromString(model->bytes()));
    EXPECT_NE(stored.has_requests(), model->columns().requested_s);
  }
}

std::array<double, 24> HourShares(const Trace& trace) {
  std::array<double, 24> shares{};
  for (const int64_t time : trace.submit_time) {
    shares[SecondOfWeek(trace.calendar.LocalTime(time)) / kHourS % 24] +=
        1.0 / static_cast<double>(trace.jobs());
  }
  return shares;
}

TEST_P(EveryFamily, ATargetLoadIsReachedOnKthAndKeepsTheDailyCycle) {
  SKIP_WITHOUT_REAL_LOGS();
  const ModelPtr model = Fit(RealLog("kth-sp2.swf.gz"));
  const std::array<double, 24> usual = HourShares(GenerateTrace(model, 2'000'000, 2));
  for (const auto& [load, procs] : {std::pair{0.5, 100}, {0.9, 100}, {0.7, 512}}) {
    v1::StreamOptions options;
    options.set_jobs(2'000'000);
    options.set_seed(1);
    options.set_load(load);
    options.set_procs(procs);
    const Trace jobs = GenerateTrace(model, options).value();
    EXPECT_NEAR(jobs.Load() / load, 1, 0.02);
    EXPECT_LE(*std::max_element(jobs.size.begin(), jobs.size.end()), procs);
    const std::array<double, 24> shares = HourShares(jobs);
    double moved = 0;
    for (size_t hour = 0; hour < 24; ++hour) moved += std::abs(shares[hour] - usual[hour]) / 2;
    EXPECT_LT(moved, 0.02);
    fmt::print("load {:.4f} for {}; {:.4f} of the arrivals moved\n", jobs.Load(), load, moved);
  }
}

std::vector<std::string> FamilyNames() {
  std::vector<std::string> names;
  for (const Family& family : Families()) names.push_back(family.name);
  return names;
}

INSTANTIATE_TEST_SUITE_P(, EveryFamily, testing::ValuesIn(FamilyNames()),
                         [](const auto& test) { return test.param; });

}  // namespace
}  // namespace jobcast
