// Every policy, with pools, limits and timed events, against a twin that keeps no structure at all.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>

#include "tests/core/simulation/cases.h"

namespace jobcast {
namespace {

using testing::ElementsAre;

constexpr double kSevenDaysS = 604'800;

// It works everything out from the jobs' starts, at each instant at which a decision is due.
class Twin {
 public:
  Twin(const Case& given, std::string_view policy)
      : case_(given), policy_(policy), start_s_(given.jobs.size(), -1) {}

  std::vector<int64_t> Starts() {
    const int64_t cycle_s = case_.options.cycle_s;
    for (const PlannedJob& each : case_.jobs) instants_.insert(each.job.EligibleTime());
    for (const Outage& outage : case_.options.outages) instants_.insert(outage.until_s);
    while (!instants_.empty()) {
      now_s_ = instants_.extract(instants_.begin()).value();
      for (size_t j = 0; j < start_s_.size(); ++j) {
        if (At(j).EligibleTime() == now_s_) queue_.push_back(j);
      }
      while (!Pass()) continue;
      if (cycle_s > 0 && !queue_.empty()) instants_.insert((now_s_ / cycle_s + 1) * cycle_s);
    }
    return start_s_;
  }

 private:
  using Amounts = std::array<int64_t, 3>;
  struct Booking {
    int64_t start_s;
    int64_t end_s;
    Amounts amounts;
  };

  static Amounts AmountsOf(const Resources& some) {
    return {some.procs, some.gpus, static_cast<int64_t>(some.memory_mib)};
  }
  const Job& At(size_t j) const { return case_.jobs[j].job; }
  Amounts Need(size_t j) const { return {At(j).size, At(j).gpus, At(j).memory_mib}; }
  int64_t EstimateS(size_t j) const { return case_.jobs[j].estimate_s; }
  int64_t EndS(size_t j) const { return start_s_[j] + At(j).runtime_s; }
  bool Ended(size_t j) const { return start_s_[j] >= 0 && EndS(j) <= now_s_; }
  bool Runs(size_t j) const { return start_s_[j] >= 0 && !Ended(j); }

  bool IsBlocked(size_t job) const {
    return std::ranges::any_of(case_.options.limits, [&](const Limit& limit) {
      Amounts held = Need(job);
      uint32_t jobs = 1;
      for (size_t j = 0; j < start_s_.size(); ++j) {
        if (!Runs(j) || At(j).*limit.per != At(job).*limit.per) continue;
        ++jobs;
        for (size_t pool = 0; pool < 3; ++pool) held[pool] += Need(j)[pool];
      }
      for (size_t pool = 0; pool < 3; ++pool) {
        const int64_t most = AmountsOf(limit.most)[pool];
        if (most > 0 && most < AmountsOf(case_.capacity)[pool] && held[pool] > most) return true;
      }
      return limit.most_jobs > 0 && limit.most_jobs < case_.capacity.procs &&
             jobs > limit.most_jobs;
    });
  }

  std::vector<Booking> RunningAndOutages() const {
    std::vector<Booking> plan;
    for (size_t j = 0; j < start_s_.size(); ++j) {
      if (!Runs(j)) continue;
      int64_t estimate_s = EstimateS(j);
      while (start_s_[j] + estimate_s <= now_s_) estimate_s += std::max<int64_t>(estimate_s, 60);
      plan.push_back({start_s_[j], start_s_[j] + estimate_s, Need(j)});
    }
    for (const Outage& outage : case_.options.outages) {
      if (outage.from_s - outage.notice_s > now_s_ || outage.until_s <= now_s_) continue;
      plan.push_back({outage.from_s, outage.until_s, AmountsOf(outage.amount)});
    }
    return plan;
  }

  bool FitsAt(size_t j, int64_t time_s, const std::vector<Booking>& plan) const {
    for (size_t pool = 0; pool < 3; ++pool) {
      int64_t free = AmountsOf(case_.capacity)[pool];
      for (const Booking& booking : plan) {
        if (booking.start_s <= time_s && time_s < booking.end_s) free -= booking.amounts[pool];
      }
      if (Need(j)[pool] > std::max<int64_t>(free, 0)) return false;
    }
    return true;
  }

  bool FitsFrom(size_t j, int64_t from_s, const std::vector<Booking>& plan) const {
    return FitsAt(j, from_s, plan) && std::ranges::all_of(plan, [&](const Booking& other) {
             return other.start_s < from_s || other.start_s >= from_s + EstimateS(j) ||
                    FitsAt(j, other.start_s, plan);
           });
  }

  double Rank(size_t job) const {
    if (policy_ == "shortest-first") return EstimateS(job);
    if (policy_ != "fair-share" && policy_ != "priority") return 0;
    double own = 0;
    double all = 0;
    std::set<uint32_t> users;
    for (size_t j = 0; j < start_s_.size(); ++j) {
      if (At(j).EligibleTime() <= now_s_) users.insert(At(j).user);
      if (!Ended(j)) continue;
      const double usage =
          1.0 * At(j).size * At(j).runtime_s * std::exp2((EndS(j) - now_s_) / kSevenDaysS);
      all += usage;
      own += At(j).user == At(job).user ? usage : 0;
    }
    if (policy_ == "fair-share") return own;
    const PriorityWeights& weights = case_.options.weights;
    return -(weights.age * std::min((now_s_ - At(job).EligibleTime()) / kSevenDaysS, 1.0) +
             weights.size * (1.0 * At(job).size / case_.capacity.procs) +
             weights.fair_share * (own == 0 ? 1 : std::exp2(-own / all * users.size())));
  }

  // Returns false if a job with a reservation has come to a limit, and the pass must be made again.
  bool Pass() {
    const bool in_cycle = case_.options.cycle_s == 0 || now_s_ % case_.options.cycle_s == 0;
    const size_t depth = in_cycle && policy_ == "conservative" ? case_.options.depth : 1;
    const bool backfills = in_cycle && policy_ != "fcfs" && policy_ != "conservative";
    std::multimap<double, size_t> ranked;
    for (const size_t j : queue_) ranked.emplace(Rank(j), j);
    std::vector<Booking> plan = RunningAndOutages();
    std::vector<size_t> reserved;
    for (const auto& [rank, j] : ranked) {
      if (reserved.size() == depth && !backfills) break;
      if (IsBlocked(j)) continue;
      if (FitsFrom(j, now_s_, plan)) {
        start_s_[j] = now_s_;
        instants_.insert(EndS(j));
        std::erase(queue_, j);
        plan.push_back({now_s_, now_s_ + EstimateS(j), Need(j)});
        if (std::ranges::any_of(reserved, [&](size_t other) { return IsBlocked(other); }))
          return false;
      } else if (reserved.size() < depth) {
        int64_t start_s = kNeverS;
        for (const Booking& booking : plan) {
          if (booking.end_s < start_s && FitsFrom(j, booking.end_s, plan)) start_s = booking.end_s;
        }
        plan.push_back({start_s, start_s + EstimateS(j), Need(j)});
        reserved.push_back(j);
      }
    }
    return true;
  }

  const Case& case_;
  const std::string_view policy_;
  std::vector<int64_t> start_s_;
  std::vector<size_t> queue_;
  std::set<int64_t> instants_;
  int64_t now_s_ = 0;
};

void ExpectTwins(Features with) {
  for (const Policy& policy : Policies()) {
    for (uint64_t seed = 0; seed < 120; ++seed) {
      const Case given = RandomCase(seed, with);
      ASSERT_EQ(StartsOf(given, policy), Twin(given, policy.name).Starts())
          << policy.name << ", seed " << seed;
    }
  }
}

TEST(Policies, EachEqualsItsTwin) { ExpectTwins({}); }
TEST(Policies, EachEqualsItsTwinWithLimits) { ExpectTwins({.limits = true}); }
TEST(Policies, EachEqualsItsTwinWithGpusAndMemory) { ExpectTwins({.pools = true}); }
TEST(Policies, EachEqualsItsTwinWithHoldsOutagesAndACycle) { ExpectTwins({.timed_events = true}); }
TEST(Policies, EachEqualsItsTwinWithAllOfThose) { ExpectTwins(kAllFeatures); }

// Enough jobs run at once to fill many blocks of ExpectedEnds, and arrays end across them.
TEST(Policies, ConservativeBackfillingEqualsItsTwinWithHundredsOfJobsRunning) {
  Random random(5);
  Case given = {.capacity = {300}, .options = {.depth = 8}};
  for (uint32_t job = 0; job < 480; ++job) {
    const uint32_t size = job > 280 && job % 9 == 0 ? 20 + random.Below(200) : 1;
    given.jobs.push_back(JobAt(job / 150 * 10, size, 10 * (1 + random.Below(job < 150 ? 2 : 12))));
    given.jobs.back().job.gpus = given.jobs.back().job.memory_mib = 0;
  }
  EXPECT_EQ(StartsOf(given, PolicyNamed("conservative")), Twin(given, "conservative").Starts());
}

TEST(Policies, ConservativeBackfillingAlsoProtectsTheSecondWaitingJob) {
  const Case given = {
      .capacity = {4},
      .jobs = {JobAt(0, 3, 100), JobAt(1, 2, 10), JobAt(2, 4, 10), JobAt(3, 1, 500)}};
  EXPECT_THAT(StartsOf(given, EasyPolicy()), ElementsAre(0, 100, 503, 3));
  EXPECT_THAT(StartsOf(given, PolicyNamed("conservative")), ElementsAre(0, 100, 110, 120));
}

// The array's three jobs all end at 100, which leaves two processors beside the reservation.
TEST(Policies, EasyCountsAllJobsThatEndInTheSecondOfItsReservation) {
  const Case given = {.capacity = {4},
                      .jobs = {JobAt(0, 1, 100), JobAt(0, 1, 100), JobAt(0, 1, 100),
                               JobAt(1, 2, 10), JobAt(2, 1, 500)}};
  EXPECT_THAT(StartsOf(given, EasyPolicy()), ElementsAre(0, 0, 0, 100, 2));
  EXPECT_THAT(StartsOf(given, FrozenEasyPolicy()), ElementsAre(0, 0, 0, 100, 100));
}

TEST(Policies, ALimitCountsOnlyRunningJobsAndHoldsNobodyElseBack) {
  const Case given = {
      .capacity = {4},
      .options = {.limits = {{.most = {3}}}},
      .jobs = {JobAt(0, 2, 100), JobAt(1, 2, 10), JobAt(2, 1, 50), JobAt(3, 1, 500, 7)}};
  for (const Policy& policy : Policies()) {
    EXPECT_THAT(StartsOf(given, policy), ElementsAre(0, 100, 2, 3)) << policy.name;
  }
}

TEST(Policies, AnAnnouncedOutageIsKeptClearAndAnotherTakesWhatComesFree) {
  Case given = {.capacity = {4},
                .options = {.outages = {{.from_s = 50, .until_s = 200, .amount = {4}}}},
                .jobs = {JobAt(0, 2, 100), JobAt(1, 2, 40), JobAt(60, 1, 10)}};
  EXPECT_THAT(StartsOf(given, EasyPolicy()), ElementsAre(0, 1, 200));
  given.options.outages[0].notice_s = 50;
  EXPECT_THAT(StartsOf(given, EasyPolicy()), ElementsAre(200, 1, 200));
}

TEST(Policies, WithACycleJobsStartInOrderAtOnceAndAreBackfilledOnlyInIt) {
  const Case given = {.capacity = {4},
                      .options = {.cycle_s = 30},
                      .jobs = {JobAt(1, 2, 100), JobAt(2, 4, 10), JobAt(3, 1, 20)}};
  EXPECT_THAT(StartsOf(given, EasyPolicy()), ElementsAre(1, 101, 30));
}

TEST(Policies, FairShareStillRanksUsersAfterCenturies) {
  Case given = {.capacity = {1}};
  for (const int64_t weeks : {0, 250, 260, 1100, 50'000}) {
    const auto time_s = static_cast<int64_t>(weeks * kSevenDaysS);
    const uint32_t heavy = given.jobs.size() / 3 % 2;
    given.jobs.push_back(JobAt(time_s, 1, 1000, heavy));
    given.jobs.push_back(JobAt(time_s + 1, 1, 10, heavy));
    given.jobs.push_back(JobAt(time_s + 2, 1, 10, 1 - heavy));
  }
  for (const char* policy : {"fair-share", "priority"}) {
    const std::vector<int64_t> start_s = StartsOf(given, PolicyNamed(policy));
    for (size_t job = 0; job < start_s.size(); job += 3)
      EXPECT_LT(start_s[job + 2], start_s[job + 1]);
  }
}

}  // namespace
}  // namespace jobcast
