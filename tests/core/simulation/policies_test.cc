// Every policy, with pools and user limits, against a twin that keeps no structure at all.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>

#include "core/simulation/cluster.h"
#include "core/stats/random.h"

namespace jobcast {
namespace {

using testing::ElementsAre;

constexpr double kSevenDaysS = 604'800;

struct TimedJob {
  int64_t submit_s;
  SimulatedJob job;
};

struct Case {
  Resources capacity;
  PolicyOptions options;
  std::vector<TimedJob> jobs;
};

std::vector<int64_t> StartsOf(const Case& given, std::string_view policy) {
  std::vector<int64_t> start_s(given.jobs.size(), -1);
  Cluster cluster(given.capacity, *std::ranges::find(Policies(), policy, &PolicyKind::name),
                  given.options);
  const auto record = [&](HeldJobs ended) {
    for (const HeldJob* job : ended) start_s[job->number] = job->start_s;
  };
  for (const auto& [submit_s, job] : given.jobs) {
    while (cluster.now_s() < submit_s) record(cluster.Advance(submit_s));
    cluster.Submit(job);
  }
  while (cluster.NextEventS() != kNeverS) record(cluster.Advance());
  return start_s;
}

// It works everything out from the jobs' starts, at each instant at which its queue or machine
// changes.
class Twin {
 public:
  Twin(const Case& given, std::string_view policy)
      : case_(given),
        policy_(policy),
        start_s_(given.jobs.size(), -1),
        joined_s_(given.jobs.size(), -1) {}

  std::vector<int64_t> Starts() {
    for (const TimedJob& job : case_.jobs) instants_.insert(job.submit_s);
    while (!instants_.empty()) {
      now_s_ = instants_.extract(instants_.begin()).value();
      bool changed = Release();
      for (size_t j = 0; j < start_s_.size(); ++j) changed |= Ended(j) && EndS(j) == now_s_;
      if (!changed) continue;
      policy_ == "conservative" ? Conserve() : Backfill();
      std::erase_if(queue_, [&](size_t j) { return start_s_[j] >= 0; });
    }
    return start_s_;
  }

 private:
  using Amounts = std::array<int64_t, 3>;
  struct Booking {
    int64_t end_s;
    size_t job;
    int64_t start_s;

    auto operator<=>(const Booking&) const = default;
  };

  const SimulatedJob& Job(size_t j) const { return case_.jobs[j].job; }
  int64_t EndS(size_t j) const { return start_s_[j] + Job(j).runtime_s; }
  bool Ended(size_t j) const { return start_s_[j] >= 0 && EndS(j) <= now_s_; }
  Amounts Plus(Amounts free, size_t j, int64_t sign) const {
    return {free[0] + sign * Job(j).size, free[1] + sign * Job(j).gpus,
            free[2] + sign * Job(j).memory_mib};
  }
  bool Fits(size_t j, const Amounts& free) const {
    return std::ranges::min(Plus(free, j, -1)) >= 0;
  }

  bool Release() {
    const size_t before = queue_.size();
    std::map<uint32_t, uint32_t> asked;
    for (size_t j = 0; j < start_s_.size() && case_.jobs[j].submit_s <= now_s_; ++j) {
      if (Ended(j)) continue;
      const uint32_t procs = asked[Job(j).user] += Job(j).size;
      const uint32_t limit = case_.options.user_limit;
      if (joined_s_[j] >= 0 || (limit > 0 && procs > limit)) continue;
      joined_s_[j] = now_s_;
      queue_.push_back(j);
    }
    return queue_.size() > before;
  }

  std::vector<Booking> Running() const {
    std::vector<Booking> running;
    for (size_t j = 0; j < start_s_.size(); ++j) {
      if (start_s_[j] < 0 || Ended(j)) continue;
      int64_t estimate_s = Job(j).estimate_s;
      while (start_s_[j] + estimate_s <= now_s_) estimate_s += std::max<int64_t>(estimate_s, 60);
      running.push_back({start_s_[j] + estimate_s, j, start_s_[j]});
    }
    std::ranges::sort(running);
    return running;
  }

  Amounts FreeAt(int64_t time_s, const std::vector<Booking>& bookings) const {
    Amounts free = {case_.capacity.procs, case_.capacity.gpus,
                    static_cast<int64_t>(case_.capacity.memory_mib)};
    for (const Booking& booking : bookings) {
      if (booking.start_s <= time_s && time_s < booking.end_s) free = Plus(free, booking.job, -1);
    }
    return free;
  }

  void Start(size_t j) {
    start_s_[j] = now_s_;
    instants_.insert(EndS(j));
  }

  double Rank(size_t job) const {
    if (policy_ == "shortest-first") return Job(job).estimate_s;
    if (policy_ != "fair-share" && policy_ != "priority") return 0;
    double own = 0;
    double all = 0;
    std::set<uint32_t> users;
    for (size_t j = 0; j < start_s_.size(); ++j) {
      if (joined_s_[j] >= 0) users.insert(Job(j).user);
      if (!Ended(j)) continue;
      const double usage =
          1.0 * Job(j).size * Job(j).runtime_s * std::exp2((EndS(j) - now_s_) / kSevenDaysS);
      all += usage;
      own += Job(j).user == Job(job).user ? usage : 0;
    }
    if (policy_ == "fair-share") return own;
    const PolicyOptions& weights = case_.options;
    return -(weights.age_weight * std::min((now_s_ - joined_s_[job]) / kSevenDaysS, 1.0) +
             weights.size_weight * (1.0 * Job(job).size / case_.capacity.procs) +
             weights.fair_share_weight * (own == 0 ? 1 : std::exp2(-own / all * users.size())));
  }

  void Backfill() {
    std::multimap<double, size_t> ranked;
    for (const size_t j : queue_) ranked.emplace(Rank(j), j);
    int64_t reserved_s = -1;
    Amounts extra{};
    for (const auto& [rank, j] : ranked) {
      const std::vector<Booking> running = Running();
      const Amounts free = FreeAt(now_s_, running);
      if (Fits(j, free)) {
        if (reserved_s >= 0 && now_s_ + Job(j).estimate_s > reserved_s) {
          if (!Fits(j, extra)) continue;
          extra = Plus(extra, j, -1);
        }
        Start(j);
      } else if (policy_ == "fcfs") {
        return;
      } else if (reserved_s < 0) {
        extra = free;
        for (size_t i = 0; !Fits(j, extra); ++i) {
          extra = Plus(extra, running[i].job, 1);
          reserved_s = running[i].end_s;
        }
        extra = Plus(extra, j, -1);
      }
    }
  }

  void Conserve() {
    std::vector<Booking> plan = Running();
    uint32_t passed = 0;
    for (const size_t j : queue_) {
      std::set<int64_t> times_s = {now_s_};
      for (const Booking& booking : plan) times_s.insert(booking.end_s);
      const int64_t start_s = *std::ranges::find_if(times_s, [&](int64_t from_s) {
        return Fits(j, FreeAt(from_s, plan)) &&
               std::ranges::all_of(plan, [&](const Booking& other) {
                 return other.start_s < from_s || other.start_s >= from_s + Job(j).estimate_s ||
                        Fits(j, FreeAt(other.start_s, plan));
               });
      });
      plan.push_back({start_s + Job(j).estimate_s, j, start_s});
      if (start_s == now_s_) {
        Start(j);
      } else if (++passed == case_.options.depth) {
        return;
      }
    }
  }

  const Case& case_;
  const std::string_view policy_;
  std::vector<int64_t> start_s_;
  std::vector<int64_t> joined_s_;
  std::vector<size_t> queue_;
  std::set<int64_t> instants_;
  int64_t now_s_ = 0;
};

// Times are few multiples of a unit, so that events coincide, and some cases span months.
Case RandomCase(uint64_t seed, bool pools, bool limit) {
  Random random(seed);
  const auto up_to = [&](uint32_t most) { return static_cast<uint32_t>(1 + random.Below(most)); };
  Case made{.capacity = {up_to(20)}};
  if (pools && seed % 3 != 0) made.capacity.gpus = up_to(6);
  if (pools && seed % 3 != 1) made.capacity.memory_mib = up_to(4000);
  made.options = {.age_weight = random.Below(4) * 1.1,
                  .size_weight = random.Below(4) * 0.7 - 0.7,
                  .fair_share_weight = random.Below(3) * 0.9,
                  .depth = seed % 4 == 0 ? up_to(6) : 500,
                  .user_limit = limit ? up_to(made.capacity.procs) : 0};
  const uint32_t unit_s = seed % 5 < 2 ? 1 : 9973;
  const uint32_t longest_gap = up_to(25);
  const uint32_t users = up_to(5);
  int64_t now_s = 0;
  for (uint32_t left = up_to(40); left > 0; --left) {
    SimulatedJob job = {.size = up_to(up_to(limit ? made.options.user_limit : made.capacity.procs)),
                        .runtime_s = unit_s * up_to(random.Below(4) == 0 ? 200 : 12),
                        .user = 1000 * up_to(users),
                        .gpus = up_to(up_to(made.capacity.gpus + 1)) - 1,
                        .memory_mib = up_to(up_to(made.capacity.memory_mib + 1)) - 1};
    job.estimate_s = seed % 2 == 0 ? job.runtime_s : unit_s * 15 * up_to(6);
    if (!made.jobs.empty() && random.Below(4) == 0) job = made.jobs.back().job;
    made.jobs.push_back({now_s += unit_s * random.Below(longest_gap), job});
  }
  return made;
}

void ExpectTwins(bool pools, bool limit) {
  for (const PolicyKind& policy : Policies()) {
    for (uint64_t seed = 0; seed < 120; ++seed) {
      const Case given = RandomCase(seed, pools, limit);
      ASSERT_EQ(StartsOf(given, policy.name), Twin(given, policy.name).Starts())
          << policy.name << ", seed " << seed;
    }
  }
}

TEST(Policies, EachEqualsItsTwin) { ExpectTwins(false, false); }
TEST(Policies, EachEqualsItsTwinWithAUserLimit) { ExpectTwins(false, true); }
TEST(Policies, EachEqualsItsTwinWithGpusAndMemory) { ExpectTwins(true, false); }
TEST(Policies, EachEqualsItsTwinWithPoolsAndALimit) { ExpectTwins(true, true); }

TEST(Policies, ConservativeBackfillingAlsoProtectsTheSecondWaitingJob) {
  const Case given = {
      .capacity = {4},
      .jobs = {{0, {3, 100, 100}}, {1, {2, 10, 10}}, {2, {4, 10, 10}}, {3, {1, 500, 500}}}};
  EXPECT_THAT(StartsOf(given, "easy"), ElementsAre(0, 100, 503, 3));
  EXPECT_THAT(StartsOf(given, "conservative"), ElementsAre(0, 100, 110, 120));
}

TEST(Policies, FairShareStillRanksUsersAfterCenturies) {
  Case given = {.capacity = {1}};
  for (const int64_t weeks : {0, 250, 260, 1100, 50'000}) {
    const auto time_s = static_cast<int64_t>(weeks * kSevenDaysS);
    const uint32_t heavy = given.jobs.size() / 3 % 2;
    given.jobs.push_back({time_s, {1, 1000, 1000, heavy}});
    given.jobs.push_back({time_s + 1, {1, 10, 10, heavy}});
    given.jobs.push_back({time_s + 2, {1, 10, 10, 1 - heavy}});
  }
  for (const char* policy : {"fair-share", "priority"}) {
    const std::vector<int64_t> start_s = StartsOf(given, policy);
    for (size_t job = 0; job < start_s.size(); job += 3)
      EXPECT_LT(start_s[job + 2], start_s[job + 1]);
  }
}

}  // namespace
}  // namespace jobcast
