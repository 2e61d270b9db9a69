#include "core/simulation/simulator.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <limits>
#include <numeric>
#include <tuple>
#include <utility>

#include "core/simulation/service_metrics.h"
#include "core/stats/random.h"
#include "core/trace/trace.h"
#include "tests/core/simulation/cases.h"

namespace jobcast {
namespace {

using testing::ElementsAre;

const Policy& Fcfs() { return PolicyNamed("fcfs"); }

struct Workload {
  std::vector<int64_t> submit_s;
  std::vector<uint32_t> size;
  std::vector<uint32_t> runtime_s;
  std::vector<uint32_t> estimate_s;

  Trace Jobs() const { return {.submit_time = submit_s, .runtime_s = runtime_s, .size = size}; }
  uint32_t EstimateS(size_t job) const {
    return (estimate_s.empty() ? runtime_s : estimate_s)[job];
  }
  void Submit(size_t job, Cluster& cluster, uint32_t user = 0) const {
    cluster.Submit({.runtime_s = runtime_s[job], .size = size[job], .user = user}, EstimateS(job),
                   job);
  }
  std::vector<int64_t> Waits(uint32_t procs, const Policy& policy) const {
    return SimulateWaits(Jobs(), {procs}, policy, estimate_s);
  }
};

// The twin: it ticks through every second, and walks every list.
class TickingCluster {
 public:
  TickingCluster(const Workload& workload, uint32_t procs)
      : jobs_(workload), free_(procs), wait_s_(workload.size.size()) {}

  std::vector<int64_t> Run(const Policy& policy) {
    for (size_t next = 0; next < wait_s_.size() || !queue_.empty(); ++now_s_) {
      bool changed = std::erase_if(running_, [&](const Running& run) {
                       const bool ended = run.start_s + jobs_.runtime_s[run.job] == now_s_;
                       if (ended) free_ += jobs_.size[run.job];
                       return ended;
                     }) > 0;
      for (Running& run : running_) {
        const int64_t age_s = now_s_ - run.start_s;
        if (run.expected_end_s == now_s_) run.expected_end_s += std::max<int64_t>(age_s, 60);
      }
      for (; next < wait_s_.size() && jobs_.submit_s[next] == now_s_; changed = true) {
        queue_.push_back(next++);
      }
      if (!changed) continue;
      while (!queue_.empty() && jobs_.size[queue_[0]] <= free_) Start(0);
      if (policy.name != "fcfs" && !queue_.empty()) Backfill(policy.name == "easy");
    }
    return wait_s_;
  }

 private:
  struct Running {
    int64_t expected_end_s;
    size_t job;
    int64_t start_s;
  };

  void Start(size_t place) {
    const size_t job = queue_[place];
    queue_.erase(queue_.begin() + place);
    running_.push_back({now_s_ + jobs_.EstimateS(job), job, now_s_});
    free_ -= jobs_.size[job];
    wait_s_[job] = now_s_ - jobs_.submit_s[job];
  }

  void Backfill(bool counts_ties) {
    std::sort(running_.begin(), running_.end(), [](const Running& a, const Running& b) {
      return std::tie(a.expected_end_s, a.job) < std::tie(b.expected_end_s, b.job);
    });
    int64_t extra = int64_t{free_} - jobs_.size[queue_[0]];
    int64_t reserved_s = 0;
    for (const Running& run : running_) {
      if (extra >= 0 && (!counts_ties || run.expected_end_s > reserved_s)) break;
      extra += jobs_.size[run.job];
      reserved_s = run.expected_end_s;
    }
    for (size_t place = 1; place < queue_.size();) {
      const uint32_t size = jobs_.size[queue_[place]];
      const bool in_time = now_s_ + jobs_.EstimateS(queue_[place]) <= reserved_s;
      if (size > free_ || (!in_time && size > extra)) {
        ++place;
        continue;
      }
      if (!in_time) extra -= size;
      Start(place);
    }
  }

  const Workload& jobs_;
  uint32_t free_;
  int64_t now_s_ = 0;
  std::vector<size_t> queue_;
  std::vector<Running> running_;
  std::vector<int64_t> wait_s_;
};

// Small ranges, so that jobs often arrive and end together. Odd seeds have wrong estimates.
Workload RandomWorkload(uint64_t seed, size_t jobs, uint32_t largest, uint32_t longest_gap_s) {
  Random random(seed);
  Workload workload;
  int64_t now_s = 0;
  for (size_t job = 0; job < jobs; ++job) {
    workload.submit_s.push_back(now_s += random.Below(longest_gap_s + 1));
    workload.size.push_back(1 + random.Below(1 + random.Below(largest)));
    workload.runtime_s.push_back(1 + random.Below(random.Below(4) == 0 ? 200 : 12));
    if (seed % 2 == 1) workload.estimate_s.push_back(1 + random.Below(100));
  }
  return workload;
}

// Steps a cluster through time in random slices, and checks all that it reports on the way.
std::vector<int64_t> SteppedWaits(const Workload& workload, uint32_t procs, const Policy& policy,
                                  uint64_t seed) {
  const Workload& jobs = workload;
  const size_t count = jobs.size.size();
  Random random(seed);
  Cluster cluster({procs}, policy, {}, {.now_s = -5});
  std::vector<int64_t> wait_s(count, -1);
  int64_t busy_procs = 0;
  size_t next = 0;
  for (size_t ended = 0; ended < count && !testing::Test::HasFailure();) {
    for (; next < count && jobs.submit_s[next] == cluster.now_s(); ++next) {
      jobs.Submit(next, cluster);
      EXPECT_TRUE(cluster.Advance(cluster.now_s() - random.Below(2)).empty());
    }
    for (const ClusterJob* job : cluster.Schedule().started) {
      EXPECT_EQ(std::exchange(wait_s[job->tag], cluster.now_s() - job->submit_time), -1);
      busy_procs += job->size;
    }
    EXPECT_LE(busy_procs, procs);
    EXPECT_EQ(cluster.idle().procs, procs - busy_procs);
    if (busy_procs == 0) {
      EXPECT_EQ(ended, next);
    }

    const int64_t event_s = cluster.NextEventS();
    const int64_t until_s = std::min<int64_t>(cluster.now_s() + 1 + random.Below(30),
                                              next < count ? jobs.submit_s[next] : kNeverS);
    const ClusterJobs done = cluster.Advance(until_s);
    EXPECT_EQ(cluster.now_s(), std::min(until_s, event_s));
    EXPECT_EQ(done.empty(), until_s < event_s);
    EXPECT_TRUE(std::ranges::is_sorted(done, {}, &ClusterJob::turn));
    for (const ClusterJob* job : done) {
      const size_t number = job->tag;
      EXPECT_EQ(cluster.now_s(), jobs.submit_s[number] + wait_s[number] + jobs.runtime_s[number]);
      busy_procs -= job->size;
      ++ended;
    }
  }
  EXPECT_EQ(cluster.NextEventS(), kNeverS);
  return wait_s;
}

TEST(Cluster, UnderEveryPolicyStepsOfAnyLengthGiveTheWaitsOfAWholeRun) {
  for (const Policy& policy : Policies()) {
    for (uint64_t seed = 0; seed < 200; ++seed) {
      const uint32_t procs = 1 + seed % 23;
      const Workload workload = RandomWorkload(seed, 1 + seed % 70, procs, seed % 29);
      ASSERT_EQ(SteppedWaits(workload, procs, policy, seed), workload.Waits(procs, policy))
          << policy.name << ", seed " << seed;
    }
  }
}

// Each user submits a second after the last job's end, so no job is known beforehand.
TEST(Cluster, AClosedLoopEqualsTheTwinsReplayAndReusesItsSlots) {
  constexpr uint32_t kUsers = 12;
  for (const Policy& policy : {Fcfs(), EasyPolicy(), FrozenEasyPolicy()}) {
    const Workload drawn = RandomWorkload(1, 3000, 16, 0);
    Workload submitted = drawn;
    std::vector<int64_t> wait_s(drawn.size.size());
    std::vector<uint32_t> ready(kUsers);
    std::iota(ready.begin(), ready.end(), 0);
    Cluster cluster({16}, policy);
    for (size_t next = 0; next < wait_s.size() || cluster.NextEventS() != kNeverS;) {
      const ClusterJobs ended = cluster.Advance(ready.empty() ? kNeverS : cluster.now_s() + 1);
      for (const uint32_t user : std::exchange(ready, {})) {
        if (next == wait_s.size()) break;
        submitted.submit_s[next] = cluster.now_s();
        drawn.Submit(next++, cluster, user);
      }
      for (const ClusterJob* job : ended) {
        ASSERT_LT(job->slot, kUsers);
        wait_s[job->tag] = job->WaitS();
        ready.push_back(job->user);
      }
    }
    EXPECT_EQ(wait_s, TickingCluster(submitted, 16).Run(policy)) << policy.name;
  }
}

TEST(Cluster, AnEmptyOneKeepsItsTimeUnlessToldAnother) {
  Cluster cluster({4}, EasyPolicy(), {}, {.now_s = 100});
  EXPECT_TRUE(cluster.Advance().empty());
  EXPECT_EQ(cluster.now_s(), 100);
  EXPECT_TRUE(cluster.Advance(250).empty());
  EXPECT_EQ(cluster.now_s(), 250);
}

TEST(Simulator, WaitsEqualThoseOfABruteForceTwin) {
  for (uint64_t seed = 0; seed < 400; ++seed) {
    const uint32_t procs = 1 + seed % 23;
    const Workload workload = RandomWorkload(seed, 1 + seed % 70, procs, seed % 29);
    for (const Policy& policy : {Fcfs(), EasyPolicy(), FrozenEasyPolicy()}) {
      const std::vector<int64_t> wait_s = TickingCluster(workload, procs).Run(policy);
      ASSERT_EQ(workload.Waits(procs, policy), wait_s) << "seed " << seed;
      ASSERT_EQ(SteppedWaits(workload, procs, policy, seed), wait_s) << "seed " << seed;
    }
  }
}

TEST(Simulator, EqualsTheTwinWithHundredsOfJobsRunning) {
  for (uint64_t seed = 0; seed < 4; ++seed) {
    Workload workload = RandomWorkload(seed, 2000, 3, 0);
    for (size_t job = 0; job < 2000; job += 250) workload.size[job] = 100 + job / 4;
    for (const Policy& policy : {EasyPolicy(), FrozenEasyPolicy()}) {
      ASSERT_EQ(workload.Waits(700, policy), TickingCluster(workload, 700).Run(policy));
    }
  }
}

TEST(Simulator, EqualsTheTwinWithALongQueueOfSizesOfEveryMagnitude) {
  constexpr uint32_t kProcs = std::numeric_limits<uint32_t>::max();
  for (uint64_t seed = 0; seed < 6; ++seed) {
    Workload workload = RandomWorkload(seed, 800, 1, 1);
    Random random(seed);
    for (uint32_t& size : workload.size)
      size = 1 + random.Below(kProcs >> random.Below(1 + 6 * seed));
    ASSERT_EQ(workload.Waits(kProcs, EasyPolicy()),
              TickingCluster(workload, kProcs).Run(EasyPolicy()));
  }
}

TEST(Simulator, BackfillsOnlyWhatLeavesTheReservationAlone) {
  const Workload workload{{0, 1, 2, 3}, {2, 4, 2, 2}, {100, 10, 500, 50}, {}};
  EXPECT_THAT(workload.Waits(4, EasyPolicy()), ElementsAre(0, 99, 108, 0));
  EXPECT_THAT(workload.Waits(4, Fcfs()), ElementsAre(0, 99, 108, 107));
}

TEST(Simulator, AnOutlivedEstimateIsExtendedAndTheJobRunsOn) {
  // At 150 the first job is expected to end at 200: room for 50 s, but not for 51.
  const Workload workload{{0, 1, 150, 150}, {2, 4, 1, 1}, {1000, 10, 51, 50}, {100, 10, 51, 50}};
  EXPECT_THAT(workload.Waits(4, EasyPolicy()), ElementsAre(0, 999, 50, 0));
}

TEST(Simulator, TakesNoJobsInstantJobsAndJobsTooLarge) {
  EXPECT_TRUE(SimulateWaits({}, {4}, EasyPolicy()).empty());
  EXPECT_EQ(SimulateService({}, {4}, Fcfs()).wait_s, 0);
  const Workload workload{{5, 5}, {9, 9}, {0, 0}, {}};
  EXPECT_THAT(workload.Waits(4, EasyPolicy()), ElementsAre(0, 1));
}

TEST(Cluster, GivesAJobBackWhole) {
  Cluster cluster({4}, EasyPolicy());
  cluster.Submit({.runtime_s = 30, .size = 2, .queue = 3, .gpus = 8, .account = 5, .qos = 1}, 60);
  const ClusterJob& job = *cluster.Advance()[0];
  EXPECT_THAT((std::array{job.queue, job.gpus, job.account, job.qos}), ElementsAre(3, 8, 5, 1));
  EXPECT_EQ(job.need, Resources{2});
}

// Five jobs an hour need 2 of 100 processors and a GPU for 1,000 s each, and the site had two GPUs.
TEST(Simulator, ALogsMachineHasGpusOnlyIfItsJobsWaitedForThem) {
  Trace log = {.procs = 100};
  for (uint32_t job = 0; job < 200; ++job) {
    log.Append({.submit_time = job / 5 * 3600,
                .runtime_s = 1000,
                .size = 2,
                .wait_s = job % 5 / 2 * 1000,
                .gpus = 1});
  }
  EXPECT_EQ(MachineOf(log), (Resources{100, 2}));
  EXPECT_EQ(SimulateWaits(log, MachineOf(log), EasyPolicy()),
            std::vector<int64_t>(log.wait_s.begin(), log.wait_s.end()));
  log.procs = 4;
  EXPECT_EQ(MachineOf(log), Resources{4});
}

TEST(ServiceMetrics, MatchACaseWorkedOnPaper) {
  // Two jobs on 4 processors: the second waits 20 s, and all is over at 40 s.
  const Workload workload{{0, 10}, {3, 2}, {30, 10}, {}};
  const ServiceMetrics metrics = SimulateService(workload.Jobs(), {4}, Fcfs());
  std::vector<double> values;
  values.reserve(kGaevoyMetrics.size());
  for (const NamedServiceMetric& metric : kGaevoyMetrics) values.push_back(metrics.*metric.value);
  EXPECT_THAT(values, ElementsAre(20, 1, 2.75, 10, 20, 0.5, 0.5, 1, 30, 1.5, 3.75));
  EXPECT_EQ(metrics.bounded_slowdown, 2);
}

TEST(ServiceMetrics, AnOverloadedMachineIsSaidToSaturateAndABusyOneIsNot) {
  // The mean work of a job is near 120 processor-seconds, so the loads are near 1.9 and 0.6.
  const Workload overload = RandomWorkload(2, 200'000, 16, 8);
  EXPECT_TRUE(SimulateService(overload.Jobs(), {16}, EasyPolicy()).saturated);
  const Workload busy = RandomWorkload(2, 20'000, 16, 28);
  const ServiceMetrics metrics = SimulateService(busy.Jobs(), {16}, EasyPolicy());
  EXPECT_GT(metrics.queued_share, 0.3);
  EXPECT_FALSE(metrics.saturated);
}

TEST(ServiceMetrics, DevMatchesGaevoysTable2) {
  const ServiceMetrics reference{14329,  93.067, 872.26, 72.41,  2259.7, 0.03204,
                                 0.4703, 15.31,  14402,  93.537, 887.57};
  const ServiceMetrics best{14299,   96.707, 939.86, 76.798, 2272.6, 0.02652,
                            0.52236, 18.413, 14376,  97.229, 958.27};
  const ServiceMetrics worst{14198,   95.692, 959.77, 39.225, 1428.7, 0.02415,
                             0.26619, 11.499, 14238,  95.958, 971.27};
  EXPECT_NEAR(Dev(best, reference), 0.09639, 1e-4);
  EXPECT_NEAR(Dev(worst, reference), 0.24807, 1e-4);
  EXPECT_EQ(Dev(reference, reference), 0);
}

TEST(ServiceMetrics, DevLeavesOutWhatTheReferenceLacks) {
  EXPECT_DOUBLE_EQ(Dev({.runtime_s = 150, .wait_s = 7}, {.runtime_s = 100}), 0.5);
}

}  // namespace
}  // namespace jobcast
