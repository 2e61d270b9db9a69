#include "core/models/families/clusters/clusters.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>

#include "core/models/families/clusters/clusters_model.h"
#include "core/models/fitting/fit.h"
#include "core/models/streams/stream.h"
#include "jobcast/v1/clusters.pb.h"
#include "tests/support/real_logs.h"
#include "tests/support/testing.h"
#include "tests/support/toy_log.h"

namespace jobcast {
namespace {

using Stored = v1::ClustersModel;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

const std::vector<OptionValues> kMethods = {
    {{"method", "clara"}}, {{"method", "mixture"}, {"max_clusters", "5"}}, {{"method", "dbscan"}}};

struct Fitted {
  Stored stored;
  std::vector<std::string> remarks;  // Notes and warnings.
  std::vector<std::string> user_names;
};

StatusOr<Fitted> Fit(const Trace& trace, const OptionValues& values = {}) {
  const Family family = ClustersFamily();
  ASSIGN_OR_RETURN(const Options options, Options::Resolve(family.options, values));
  Progress progress;
  Fitting fitting{trace, options, progress};
  Fitted fitted;
  RETURN_IF_ERROR(family.fit(fitting, fitted.stored));
  fitted.remarks = fitting.notes;
  fitted.remarks.insert(fitted.remarks.end(), fitting.warnings.begin(), fitting.warnings.end());
  fitted.user_names = fitting.user_names;
  return fitted;
}

Trace Imitate(const Trace& trace, const OptionValues& values, uint64_t jobs) {
  Progress progress;
  return GenerateTrace(FitModel(trace, "clusters", values, progress, kAnyLoad).value(), jobs, 1);
}

double MeanGap(const Trace& trace) { return 1.0 * trace.SpanS() / trace.jobs(); }
double MeanRuntime(const Trace& trace) {
  return std::accumulate(trace.runtime_s.begin(), trace.runtime_s.end(), 0.0) / trace.jobs();
}

Trace LogOf(uint32_t jobs, const std::function<Job(uint32_t)>& job) {
  Trace trace{.procs = 8};
  for (uint32_t i = 0; i < jobs; ++i) trace.Append(job(i));
  return trace;
}

// Ann makes 70% of the jobs, and a tenth of hers are long; six tenths of Bob's are. Short jobs are
// serial, with gaps near 20 s and runtimes near 100 s; long ones take 8, 500 s and 9,000 s.
Trace TwoClusters(uint32_t jobs) {
  Random random(1);
  const auto near = [&](uint32_t centre) {
    return centre - centre / 5 +
           static_cast<uint32_t>(random.Below(centre / 5 + 1) + random.Below(centre / 5 + 1));
  };
  int64_t time = 0;
  Trace trace = LogOf(jobs, [&](uint32_t) {
    const bool by_ann = random.Uniform() < 0.7;
    const bool is_long = random.Uniform() < (by_ann ? 0.1 : 0.6);
    time += near(is_long ? 500 : 20);
    return Job{.submit_time = time,
               .runtime_s = near(is_long ? 9000 : 100),
               .size = is_long ? 8U : 1U,
               .user = by_ann ? 1U : 0U};
  });
  trace.user_names = {"bob", "ann"};
  return trace;
}

TEST(Clusters, GiveBackKnownParametersByEveryMethod) {
  const Trace log = TwoClusters(40'000);
  for (const OptionValues& options :
       std::vector<OptionValues>{{},
                                 {{"method", "mixture"}, {"clusters", "2"}},
                                 {{"method", "dbscan"}, {"epsilon", "0.3"}}}) {
    const Fitted fitted = Fit(log, options).value();
    const Stored& stored = fitted.stored;
    ASSERT_EQ(stored.clusters_size(), 2);
    EXPECT_NEAR(stored.clusters(0).gap().centroid_s(), 20, 0.1);
    EXPECT_NEAR(stored.clusters(0).runtime().centroid_s(), 100, 0.3);
    EXPECT_NEAR(stored.clusters(1).gap().centroid_s(), 500, 2);
    EXPECT_NEAR(stored.clusters(1).runtime().centroid_s(), 9000, 30);
    EXPECT_NEAR(stored.clusters(1).runtime().deviation_s(), 1801 / std::sqrt(6), 20);
    EXPECT_THAT(fitted.user_names, ElementsAre("ann", "bob"));
    EXPECT_NEAR(stored.users(0).jobs(0) / 40'000.0, 0.7 * 0.9, 0.01);
    EXPECT_NEAR(stored.users(0).jobs(1) / 40'000.0, 0.7 * 0.1, 0.01);
    EXPECT_NEAR(stored.users(1).jobs(1) / 40'000.0, 0.3 * 0.6, 0.01);
  }
}

TEST(Clusters, DrawAUserThenItsClusterThenTheClustersJob) {
  const Trace made = Imitate(TwoClusters(40'000), {}, 40'000);
  std::array<std::array<double, 2>, 2> shares{};
  for (size_t i = 1; i < made.jobs(); ++i) {
    const bool is_long = made.runtime_s[i] > 1000;
    ASSERT_EQ(made.size[i], is_long ? 8 : 1);
    ASSERT_EQ(made.submit_time[i] - made.submit_time[i - 1] > 100, is_long);
    shares.at(made.user[i])[is_long] += 1.0 / made.jobs();
  }
  EXPECT_NEAR(shares[0][0], 0.7 * 0.9, 0.014);
  EXPECT_NEAR(shares[0][1], 0.7 * 0.1, 0.014);
  EXPECT_NEAR(shares[1][1], 0.3 * 0.6, 0.014);
}

TEST(Clusters, OfferThePapersExponentials) {
  // Gaps with a mean of a quarter of a second, which rounding to the nearest would halve.
  const Trace log =
      LogOf(4000, [](uint32_t i) { return Job{.submit_time = i / 4, .runtime_s = 1000}; });
  const Trace made = Imitate(log, {{"draws", "exponential"}, {"clusters", "1"}}, 100'000);
  EXPECT_NEAR(MeanGap(made), 0.25, 0.007);
  EXPECT_NEAR(MeanRuntime(made), 1000, 13);
  const auto longer = std::ranges::count_if(made.runtime_s, [](uint32_t s) { return s > 2000; });
  EXPECT_NEAR(1.0 * longer / made.jobs(), std::exp(-2), 0.005);

  const OptionValues paper = {{"draws", "exponential"}, {"centroid", "medoid"}, {"clusters", "1"}};
  EXPECT_TRUE(IsInvalid(Fit(log, paper), "time would stand still"));
  EXPECT_THAT(Fit(ToyLog(500), paper).value().remarks,
              Contains(HasSubstr("Medoids are not means")));
}

TEST(Clusters, KeepTheMeansOfAwkwardLogs) {
  const std::vector<Trace> logs = {
      ToyLog(50), LogOf(60, [](uint32_t i) { return Job{.submit_time = 10 * i, .runtime_s = 77}; }),
      LogOf(60, [](uint32_t i) { return Job{.submit_time = 10 * i}; }),
      LogOf(60, [](uint32_t i) { return Job{.submit_time = i / 59, .runtime_s = i / 59}; }),
      LogOf(60,
            [](uint32_t i) { return Job{.submit_time = i * i, .runtime_s = kLargestValue - i}; })};
  for (const Trace& log : logs) {
    for (const OptionValues& options : kMethods) {
      const Trace made = Imitate(log, options, 60'000);
      EXPECT_NEAR(MeanGap(made), MeanGap(log), 0.13 * MeanGap(log));
      EXPECT_NEAR(MeanRuntime(made), MeanRuntime(log), 0.13 * MeanRuntime(log));
      EXPECT_LE(std::ranges::max(made.size), log.procs);
    }
  }
}

TEST(Clusters, SayWhereTheyFellBack) {
  const Trace alike =
      LogOf(60, [](uint32_t i) { return Job{.submit_time = 10 * i, .runtime_s = 7}; });
  EXPECT_THAT(Fit(alike, {{"clusters", "4"}}).value().remarks, Contains(HasSubstr("too alike")));
  EXPECT_THAT(Fit(alike, {{"method", "mixture"}}).value().remarks,
              Contains(HasSubstr("collapsed")));
  EXPECT_THAT(Fit(alike, {{"method", "dbscan"}, {"min_points", "99"}}).value().remarks,
              Contains(HasSubstr("Every job is noise")));
  const Fitted dust =
      Fit(ToyLog(3000), {{"method", "dbscan"}, {"min_points", "1"}, {"epsilon", "0.0001"}}).value();
  EXPECT_THAT(dust.remarks, Contains(HasSubstr("All but the 1,000 largest")));
  EXPECT_OK(LoadClustersModel(dust.stored, {.procs = 64}));
}

TEST(Clusters, RefuseAnOptionThatTheMethodWouldIgnore) {
  const Trace log = ToyLog(50);
  EXPECT_TRUE(IsInvalid(Fit(log, {{"epsilon", "1"}}), "only with method=dbscan"));
  EXPECT_TRUE(IsInvalid(Fit(log, {{"method", "dbscan"}, {"clusters", "3"}}), "clusters=3"));
  EXPECT_TRUE(IsInvalid(Fit(log, {{"method", "mixture"}, {"centroid", "medoid"}}), "method=clara"));
}

TEST(Clusters, RefuseADamagedModel) {
  const Stored sound = Fit(TwoClusters(200)).value().stored;
  const auto damaged = [&](void (*damage)(Stored&, Stored::Cluster&)) {
    Stored stored = sound;
    damage(stored, *stored.mutable_clusters(1));
    return LoadClustersModel(stored, {.procs = 8});
  };
  EXPECT_TRUE(IsInvalid(LoadClustersModel(sound, {.procs = 7}), "clusters[1]"));
  EXPECT_TRUE(IsInvalid(LoadClustersModel({}, {}), "users"));
  EXPECT_TRUE(IsInvalid(damaged([](auto& m, auto&) { m.mutable_users(0)->set_clusters(0, 2); }),
                        "cluster 2"));
  EXPECT_TRUE(
      IsInvalid(damaged([](auto& m, auto&) { m.mutable_users(0)->add_jobs(1); }), "3 counts"));
  EXPECT_TRUE(IsInvalid(damaged([](auto&, auto& c) { c.clear_sizes(); }), "no sizes"));
  EXPECT_TRUE(
      IsInvalid(damaged([](auto&, auto& c) { c.mutable_sizes(0)->set_runtime_class(32); }), "32"));
  EXPECT_TRUE(
      IsInvalid(damaged([](auto&, auto& c) { c.mutable_gap()->set_centroid_s(-1); }), "-1"));
  EXPECT_TRUE(IsInvalid(
      damaged([](auto&, auto& c) { c.mutable_gap()->mutable_histogram_s()->add_jobs(1); }),
      "each bin"));
  EXPECT_TRUE(IsInvalid(damaged([](auto& m, auto&) {
                          for (auto& cluster : *m.mutable_clusters()) cluster.clear_gap();
                        }),
                        "time would stand still"));
}

TEST(Clusters, ReproduceTheFiguresOfLcg) {
  SKIP_WITHOUT_REAL_LOGS();
  const Trace log = RealLog("lcg.swf.gz");
  const Fitted clara = Fit(log).value();
  EXPECT_THAT(clara.remarks, Contains(HasSubstr("CLARA: k = 2,")));
  EXPECT_NEAR(clara.stored.trials(0).silhouette(), 0.908, 0.02);
  EXPECT_EQ(clara.stored.users_size(), 216);
  EXPECT_THAT(Fit(log, {{"method", "dbscan"}}).value().remarks,
              Contains(HasSubstr("k = 120, with 459 noise points")));
}

TEST(Clusters, KeepTheMeansAndTheLoadOfRealLogs) {
  SKIP_WITHOUT_REAL_LOGS();
  for (const char* file : {"nasa-ipsc.swf.gz", "kth-sp2.swf.gz", "theta-2022.swf.gz"}) {
    const Trace log = RealLog(file);
    const Trace made = Imitate(log, {}, 400'000);
    EXPECT_NEAR(MeanGap(made) / MeanGap(log), 1, 0.1) << file;
    EXPECT_NEAR(MeanRuntime(made) / MeanRuntime(log), 1, 0.05) << file;
    EXPECT_NEAR(made.Load() / log.Load(), 1, 0.1) << file;
  }
}

}  // namespace
}  // namespace jobcast
