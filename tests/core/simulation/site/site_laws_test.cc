// What must hold on any site, checked on random ones.
#include <set>

#include "core/site/check.h"
#include "tests/core/simulation/site/site_cases.h"
#include "tests/support/testing.h"

namespace jobcast {
namespace {

struct SiteCase {
  site::Site site;
  JobContext context = {
      {"u0", "u1", "u2", "u3"}, {"a0", "a1"}, {"p0", "p1", "p2"}, {"q0", "q1"}, {"t0", "t1"}};
  std::vector<PlannedJob> jobs;
};

class SiteDraw {
 public:
  explicit SiteDraw(uint64_t seed) : random_(seed) {}

  SiteCase Draw() {
    SiteCase made;
    AddNodes(made.site);
    AddRules(made.site);
    AddLimits(made.site);
    int64_t now_s = 0;
    for (int64_t left = UpTo(80); left > 0; --left) {
      Job job = {.runtime_s = Amount(Chance(4) ? 900 : 90), .size = Amount(Amount(40))};
      job.user = Amount(4) - 1;
      job.account = job.user % 2;
      job.queue = Amount(3) - 1;
      job.qos = Amount(2) - 1;
      if (Chance(2)) job.nodes = Amount(Amount(4));
      if (Chance(3)) job.gpus = Amount(Amount(4));
      if (Chance(4)) job.gpu_type = Amount(2) - 1;
      if (Chance(2)) job.memory_mib = Amount(Amount(4000));
      PlannedJob next = {job, job.runtime_s + Amount(300) - 1};
      if (!made.jobs.empty() && Chance(3)) next = made.jobs.back();
      next.job.submit_time = now_s += UpTo(12) - 1;
      made.jobs.push_back(next);
    }
    return made;
  }

 private:
  uint32_t Amount(uint64_t most) { return 1 + random_.Below(most); }
  int64_t UpTo(uint64_t most) { return Amount(most); }
  bool Chance(uint64_t one_in) { return random_.Below(one_in) == 0; }
  int64_t Seldom(uint64_t most) { return Chance(3) ? UpTo(most) : site::kNone; }

  // The weights rise, so that the nodes are numbered in this order.
  void AddNodes(site::Site& site) {
    int64_t weight = 1;
    for (int64_t left = UpTo(4); left > 0; --left) {
      site.nodes.push_back({.name = fmt::format("g{}", left),
                            .count = UpTo(Chance(8) ? 70 : 5),
                            .cpus = UpTo(12),
                            .memory_mib = Chance(3) ? site::kNone : 500 + UpTo(2000),
                            .gpus = UpTo(4) - 1,
                            .gpu_type = Chance(2) ? "t0" : "t1",
                            .weight = weight += UpTo(2) - 1,
                            .whole = Chance(6)});
    }
    for (int number = 0; number < 3; ++number) {
      site::Partition& partition = site.partitions.emplace_back(
          site::Partition{.name = fmt::format("p{}", number),
                          .tier = UpTo(2),
                          .max_nodes = Seldom(8),
                          .whole = Chance(6),
                          .least_loaded = Chance(6),
                          .preempted = {.grace_s = Chance(3) ? UpTo(40) : 0}});
      for (const site::NodeGroup& group : site.nodes) {
        if (!Chance(4)) partition.nodes.push_back(group.name);
      }
    }
  }

  void AddRules(site::Site& site) {
    site.qos = {{.name = "q0", .priority = UpTo(9), .preempts = {"q1"}},
                {.name = "q1", .reserves = !Chance(5)}};
    site.priority = {.age_weight = 1000.0 * Chance(2),
                     .fair_share_weight = 1000.0 * Chance(2),
                     .size_weight = 1000.0 * Chance(2),
                     .fair_share = Chance(2) ? "classic" : "fair-tree",
                     .max_age_s = 600,
                     .half_life_s = UpTo(900),
                     .period_s = UpTo(60)};
    site.scheduling = {Seldom(5), Seldom(5), Chance(5) ? site::kNone : UpTo(60) - 1, UpTo(4) - 1};
    site.backfill = {.interval_s = Chance(6) ? site::kNone : UpTo(30) - 1,
                     .window_s = Seldom(900),
                     .resolution_s = Chance(3) ? 0 : UpTo(60),
                     .tests = Seldom(20),
                     .tests_per_user = Seldom(9),
                     .time_slots = Seldom(20)};
    if (Chance(3))
      site.preemption = {Chance(2) ? "tier" : "qos", Chance(3) ? "cancel" : "requeue",
                         UpTo(20) - 1};
    for (int64_t left = UpTo(3) - 1; left > 0; --left) {
      site::Closure closure = {.name = "closed",
                               .nodes = {site.nodes[Amount(site.nodes.size()) - 1].name},
                               .start = UpTo(900),
                               .duration_s = UpTo(200)};
      if (Chance(3)) closure.every_s = 1000 + UpTo(900);
      Chance(2) ? site.reservations.push_back({closure}) : site.outages.push_back({closure});
    }
  }

  void AddLimits(site::Site& site) {
    for (int64_t left = UpTo(4) - 1; left > 0; --left) {
      site.limits.push_back({.name = fmt::format("l{}", left),
                             .per = site::Names{"all", "user", "account"}[Amount(3) - 1],
                             .jobs = Seldom(6),
                             .cpus = Seldom(60),
                             .nodes = Seldom(8),
                             .gpus = Seldom(6),
                             .memory_mib = Seldom(9000),
                             .aging_jobs = Seldom(3)});
      if (Chance(3)) site.limits.back().partitions = {"p0", "p1"};
      if (Chance(3)) site.limits.back().qos = {"q1"};
    }
  }

  Random random_;
};

// Calls visit(node, its group, what the stay holds there).
void ForEachNodeOf(const site::Site& site, const Stay& stay, auto visit) {
  for (const NodePart& part : stay.placement) {
    for (uint32_t node = part.range.first; node < part.range.end; ++node) {
      auto group = site.nodes.begin();
      for (int64_t before = 0; (before += group->count) <= node;) ++group;
      visit(node, *group, part.each);
    }
  }
}

int64_t KnownAmount(uint32_t amount) { return amount == kUnknown ? 0 : amount; }

// When a job starts, with all that run then.
void ExpectNodesSuffice(const SiteCase& given, const std::vector<const Stay*>& running) {
  std::map<uint32_t, Resources> used;
  for (const Stay* stay : running) {
    ForEachNodeOf(given.site, *stay, [&](uint32_t node, const site::NodeGroup& group, auto each) {
      const Resources& all = used[node] += each;
      EXPECT_LE(all.procs, group.cpus);
      EXPECT_LE(all.gpus, group.gpus);
      EXPECT_LE(all.memory_mib, group.memory_mib);
    });
  }
}

void ExpectLimitsHold(const SiteCase& given, const std::vector<const Stay*>& running) {
  struct Held {
    int64_t jobs = 0, cpus = 0, gpus = 0, memory_mib = 0;
    std::set<uint32_t> nodes;
  };
  const bool counts_gpus = CapacityOf(given.site).gpus > 0;
  for (const site::Limit& limit : given.site.limits) {
    std::map<uint32_t, Held> counts;
    for (const Stay* stay : running) {
      const Job& job = given.jobs[stay->job].job;
      if ((!limit.partitions.empty() && job.queue == 2) || (!limit.qos.empty() && job.qos == 0))
        continue;
      Held& held = counts[limit.per == "user"      ? job.user
                          : limit.per == "account" ? job.account
                                                   : 0];
      ForEachNodeOf(given.site, *stay,
                    [&](uint32_t node, auto&, auto) { held.nodes.insert(node); });
      EXPECT_LE(++held.jobs, limit.jobs);
      EXPECT_LE(held.cpus += job.size, limit.cpus);
      EXPECT_LE(held.gpus += counts_gpus ? KnownAmount(job.gpus) : 0, limit.gpus);
      EXPECT_LE(held.memory_mib += KnownAmount(job.memory_mib), limit.memory_mib);
      EXPECT_LE(std::ssize(held.nodes), limit.nodes);
    }
  }
}

bool Overlaps(const site::Closure& closure, int64_t from_s, int64_t until_s) {
  int64_t start = closure.start;
  if (closure.every_s != site::kNone) {
    for (start -= closure.every_s; start + closure.duration_s <= from_s;) start += closure.every_s;
  }
  return start < until_s && start + closure.duration_s > from_s;
}

void ExpectJobIsServed(const SiteCase& given, const Stay& stay) {
  const Job& job = given.jobs[stay.job].job;
  const site::Partition& partition = given.site.partitions[job.queue];
  EXPECT_GE(stay.start_s, job.submit_time);
  Resources got;
  int64_t nodes = 0;
  ForEachNodeOf(given.site, stay,
                [&](uint32_t, const site::NodeGroup& group, const Resources& each) {
                  got += each;
                  ++nodes;
                  EXPECT_TRUE(site::Has(partition.nodes, group.name));
                  EXPECT_TRUE(each.procs == group.cpus || !(partition.whole || group.whole));
                  EXPECT_TRUE(each.gpus == 0 || job.gpu_type == kUnknown ||
                              group.gpu_type == given.context.gpu_types[job.gpu_type]);
                  for (const site::Closure& closure : given.site.reservations)
                    EXPECT_FALSE(closure.nodes[0] == group.name &&
                                 Overlaps(closure, stay.start_s, stay.end_s));
                  for (const site::Closure& closure : given.site.outages)
                    EXPECT_FALSE(closure.nodes[0] == group.name &&
                                 Overlaps(closure, stay.start_s, stay.start_s + 1));
                });
  EXPECT_GE(got.procs, job.size);
  EXPECT_EQ(got.gpus, CapacityOf(given.site).gpus > 0 ? KnownAmount(job.gpus) : 0);
  EXPECT_GE(got.memory_mib + nodes, KnownAmount(job.memory_mib));  // Each part is rounded down.
  EXPECT_LE(nodes, job.nodes == 1 ? 1 : partition.max_nodes);
}

TEST(SiteLaws, NoNodeLimitOrReservationIsExceededAndNoJobIsLost) {
  size_t waited = 0;
  size_t preempted = 0;
  for (uint64_t seed = 0; seed < 900 && !HasFailure(); ++seed) {
    const SiteCase given = SiteDraw(seed).Draw();
    SCOPED_TRACE(seed);
    ASSERT_FALSE(FaultOf(given.site));
    const SiteRun run =
        RunOnSite(given.site, given.context, given.jobs,
                  seed % 3 > 0 ? SitePolicy() : Policies()[seed / 3 % Policies().size()]);
    EXPECT_EQ(std::ranges::count(run.start_s, -1), run.refused + run.gone);
    for (const Stay& stay : run.stays) {
      std::vector<const Stay*> running;
      for (const Stay& other : run.stays) {
        if (other.start_s <= stay.start_s && stay.start_s < other.end_s) running.push_back(&other);
      }
      ExpectJobIsServed(given, stay);
      ExpectNodesSuffice(given, running);
      ExpectLimitsHold(given, running);
      waited += stay.start_s > given.jobs[stay.job].job.submit_time + 10 ? 1 : 0;
      preempted += stay.end_s - stay.start_s < given.jobs[stay.job].job.runtime_s ? 1 : 0;
    }
  }
  EXPECT_GT(waited, 3000);
  EXPECT_GT(preempted, 50);
}

// Where preemption is on, a pass makes every reservation at once and looks at each time. With equal
// tiers it has no other effect, but for passes at each period.
TEST(SiteLaws, BackfillsShortCutsChangeNoStart) {
  for (uint64_t seed = 0; seed < 1500; ++seed) {
    SiteCase given = SiteDraw(seed).Draw();
    for (site::Partition& partition : given.site.partitions) partition.tier = 1;
    given.site.priority.period_s = 100 * kDayS;
    given.site.preemption.by = "none";
    const SiteRun quick = RunOnSite(given.site, given.context, given.jobs);
    given.site.preemption.by = "tier";
    ASSERT_EQ(RunOnSite(given.site, given.context, given.jobs).start_s, quick.start_s) << seed;
  }
}

site::Site PoolOf(const Case& given, bool is_one_node) {
  const Resources& all = given.capacity;
  site::Site site;
  site.nodes.push_back(
      {.name = "pool",
       .count = is_one_node ? 1 : all.procs,
       .cpus = is_one_node ? all.procs : 1,
       .memory_mib = all.memory_mib > 0 ? static_cast<int64_t>(all.memory_mib) : site::kNone,
       .gpus = all.gpus});
  for (const Limit& limit : given.options.limits) {
    // A pooled machine drops a limit of a whole pool.
    const auto or_none = [](int64_t most, int64_t pool = site::kNone) {
      return most > 0 && most < pool ? most : site::kNone;
    };
    site.limits.push_back({.name = limit.name,
                           .per = limit.name,
                           .jobs = or_none(limit.most_jobs),
                           .cpus = or_none(limit.most.procs, all.procs),
                           .gpus = or_none(limit.most.gpus, all.gpus)});
  }
  return site;
}

// Conservative backfilling is left out: on a site it reserves whole nodes by name.
TEST(SiteLaws, ASiteOfOnePoolGivesThePooledAnswer) {
  for (uint64_t seed = 0; seed < 600; ++seed) {
    const bool is_one_node = seed % 4 < 2;
    const Case given = RandomCase(seed, {.pools = is_one_node, .limits = seed % 3 == 0});
    site::Site pool = PoolOf(given, is_one_node);
    for (const Policy& policy : Policies()) {
      if (policy.takes_depth) continue;
      ASSERT_EQ(RunOnSite(pool, {}, given.jobs, policy, given.options).start_s,
                StartsOf(given, policy))
          << seed << " " << policy.name;
    }
    pool.scheduling = {.depth = site::kNone, .delay_s = 0};
    pool.backfill.interval_s = site::kNone;
    ASSERT_EQ(RunOnSite(pool, {}, given.jobs).start_s, StartsOf(given, PolicyNamed("fcfs")))
        << seed;
  }
}

// These seeds have exact estimates.
TEST(SiteLaws, ConservativeBackfillingWaitsNoLongerThanFirstComeFirstServed) {
  int backfilled = 0;
  for (uint64_t seed = 2; seed < 800; seed += 4) {
    const Case given = RandomCase(seed, {});
    const site::Site pool = PoolOf(given, /*is_one_node=*/false);
    const std::vector<int64_t> start_s =
        RunOnSite(pool, {}, given.jobs, PolicyNamed("conservative")).start_s;
    const std::vector<int64_t> in_order_s = StartsOf(given, PolicyNamed("fcfs"));
    int64_t sooner_s = 0;
    for (size_t job = 0; job < start_s.size(); ++job) sooner_s += in_order_s[job] - start_s[job];
    EXPECT_GE(sooner_s, 0) << seed;
    backfilled += std::ranges::is_sorted(start_s) ? 0 : 1;
  }
  EXPECT_GT(backfilled, 100);
}

}  // namespace
}  // namespace jobcast
