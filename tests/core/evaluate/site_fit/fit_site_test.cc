// Sites are planted under a made-up log, and must be found again from the starts alone.
#include "core/evaluate/site_fit/fit_site.h"

#include <numeric>

#include "core/evaluate/site_fit/evidence.h"
#include "core/evaluate/site_fit/trial.h"
#include "core/evaluate/site_fit/waiting.h"
#include "core/simulation/simulator.h"
#include "core/stats/split_mix.h"
#include "tests/support/testing.h"

namespace jobcast {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::SizeIs;

constexpr int64_t kFirstMonday = 1'704'067'200;  // 2024-01-01.
constexpr std::string_view kPool = R"(nodes = [{name = "n", count = 128, cpus = 1}]
    backfill = {method = "easy", interval = "0s"}
    )";

// Twelve users of three accounts submit bursts of like jobs for 60 days, at a load near 0.6 of
// 128 CPUs. Users 0 to 3 are in the queue "b", and the others in "a".
Trace Bursts(uint64_t seed = 1) {
  Trace log = {.queue_names = {"a", "b"}, .account_names = {"x", "y", "z"}, .procs = 128};
  for (int user = 0; user < 12; ++user) log.user_names.push_back(fmt::format("person{}", user));
  SplitMix random = {seed};
  for (int64_t time = kFirstMonday; time < kFirstMonday + 60 * kDayS;
       time += static_cast<int64_t>(random.Below(4 * kHourS))) {
    const auto user = static_cast<uint32_t>(random.Below(12));
    const auto size = static_cast<uint32_t>(1U << random.Below(5));
    const auto requested_s = static_cast<uint32_t>(kHourS << random.Below(4));
    for (uint64_t left = 1 + random.Below(24); left > 0; --left) {
      log.Append({.submit_time = ++time,
                  .runtime_s = static_cast<uint32_t>(60 + random.Below(requested_s - 60)),
                  .size = size,
                  .requested_s = requested_s,
                  .user = user,
                  .queue = user < 4 ? 1U : 0U,
                  .account = user % 3});
    }
  }
  return log;
}

std::vector<int64_t> WaitsOn(const Trace& log, const site::Site& site) {
  const site_fit::Schedule schedule(log, log.jobs());
  return site_fit::Trial(schedule, 0)
      .WaitsS(&site, std::atomic<bool>(), false)
      .value_or(std::vector<int64_t>());
}

site::Site Planted(const std::string& rules, std::string_view machine = kPool) {
  return site::ReadSite("planted", fmt::format("format = 1\n{}{}", machine, rules)).value();
}

Trace Recorded(const site::Site& site, Trace log = Bursts()) {
  const std::vector<int64_t> waits_s = WaitsOn(log, site);
  log.wait_s.assign(waits_s.begin(), waits_s.end());
  return log;
}

FittedSite Fitted(const Trace& log, const v1::SiteFitOptions& options = {}) {
  FittedSite fitted = FitSite(log, options, UINT64_MAX, Progress::Ignored()).value();
  EXPECT_OK(site::ReadSite("fitted", site::SiteText(fitted.site)));
  return fitted;
}

// Without any search, which takes most of a fit's time.
site::Site RulesSeenIn(const Trace& log) {
  const site::StatedSite nothing;
  return EvidenceIn(site_fit::Schedule(log, log.jobs()), nothing, true, Progress::Ignored())
      .value()
      .RulesSeen();
}

double MeanOf(const std::vector<int64_t>& waits_s) {
  return std::accumulate(waits_s.begin(), waits_s.end(), 0.0) / static_cast<double>(waits_s.size());
}

double ShareOf(const google::protobuf::RepeatedPtrField<v1::WaitCause>& causes,
               const std::string& name) {
  double share = 0;
  for (const v1::WaitCause& cause : causes)
    share += name.empty() || cause.cause() == name ? cause.share() : 0;
  return share;
}

TEST(FitSite, PlainEasyIsFoundExactly) {
  Trace log = Bursts();
  const std::vector<int64_t> waits_s = SimulateUsualWaits(log, {log.procs});
  log.wait_s.assign(waits_s.begin(), waits_s.end());
  const FittedSite fitted = Fitted(log);
  EXPECT_THAT(fitted.site.limits, IsEmpty());
  EXPECT_EQ(fitted.report.own().easy().error(), 0);
  EXPECT_LT(fitted.report.own().site().error(), 0.1);
  EXPECT_LT(fitted.report.unexplained_share(), 0.03);
  EXPECT_FALSE(fitted.report.looks_partial());
}

TEST(FitSite, FindsNoRuleWhereThereIsNone) {
  const std::string slurm = "nodes = [{name = 'n', count = 128, cpus = 1}]\n";
  for (uint64_t seed = 1; seed <= 5; ++seed) {
    for (const site::Site& planted :
         {Planted(""),
          Planted("priority = {age_weight = 1000, fair_share_weight = 5000}", slurm)}) {
      const site::Site seen = RulesSeenIn(Recorded(planted, Bursts(seed)));
      EXPECT_THAT(seen.limits, IsEmpty()) << site::SiteText(seen);
      EXPECT_THAT(seen.reservations, IsEmpty()) << site::SiteText(seen);
    }
  }
}

TEST(FitSite, FindsEachKindOfLimit) {
  const std::string queues =
      "partitions = [{name = 'a', nodes = ['n']}, {name = 'b', nodes = ['n']}]\n";
  for (const char* keys :
       {"per = 'user', jobs = 5", "per = 'user', cpus = 40", "per = 'account', cpus = 56",
        "per = 'user', jobs = 3, partitions = ['b']", "users = ['person5'], jobs = 2",
        "per = 'user', jobs = 5, exempt_users = ['person7']", "partitions = ['b'], cpus = 48"}) {
    site::Site planted =
        Planted(queues + fmt::format("limits = [{{name = 'l', fitted = true, {}}}]", keys));
    site::Site seen = RulesSeenIn(Recorded(planted));
    ASSERT_THAT(seen.limits, SizeIs(1)) << keys << site::SiteText(seen);
    seen.limits[0].name = "l";
    EXPECT_EQ(site::SiteText({.limits = seen.limits}), site::SiteText({.limits = planted.limits}));
  }
}

TEST(FitSite, FindsWhenALimitChanged) {
  const site::Site seen = RulesSeenIn(Recorded(Planted(R"(limits = [
      {name = "early", per = "user", jobs = 3, until = 2024-02-01T00:00:00},
      {name = "late", per = "user", jobs = 8}])")));
  ASSERT_THAT(seen.limits, SizeIs(2));
  const bool early_first = seen.limits[0].jobs == 3;
  EXPECT_EQ(seen.limits[early_first ? 1 : 0].jobs, 8);
  EXPECT_NEAR(seen.limits[early_first ? 0 : 1].dates.until, kFirstMonday + 31 * kDayS, kDayS);
}

TEST(FitSite, GivesAQueueItsOwnNodesIfNoOtherNeededThem) {
  const site::Site seen = RulesSeenIn(Recorded(Planted(R"(
      nodes = [{name = "a", count = 88, cpus = 1}, {name = "b", count = 40, cpus = 1}]
      partitions = [{name = "a", nodes = ["a"]}, {name = "b", nodes = ["b"]}])",
                                                       "")));
  EXPECT_THAT(seen.limits, IsEmpty());
  for (const auto& [queue, cpus] : {std::pair("a", 88), {"b", 40}}) {
    const site::Names& groups = site::Find(seen.partitions, queue)->nodes;
    ASSERT_THAT(groups, SizeIs(1));
    EXPECT_EQ(site::Find(seen.nodes, groups[0])->count, cpus);
  }
}

TEST(FitSite, FindsADrainAnOutageAndNightsForLargeJobs) {
  const Trace log = Recorded(Planted(R"(
      reservations = [{name = "drain", start = 2024-01-17T00:00:00, duration = "1d"},
                      {name = "day", start = 2024-01-01T09:00:00, duration = "7h", every = "1d", larger_than = 8}]
      outages = [{name = "down", start = 2024-02-07T18:00:00, duration = "14h"}])"));
  const site::Site seen = RulesSeenIn(log);
  int windows = 0;
  int found = 0;
  const auto count = [&](const site::Closure& rule) {
    const int64_t end_s = rule.start + rule.duration_s - kFirstMonday;
    if (rule.every_s == kWeekS) {
      windows += rule.jobs.larger_than == 8 && end_s % kDayS == 16 * kHourS &&
                         std::abs(rule.duration_s - 7 * kHourS) <= 2 * kHourS
                     ? 1
                     : 0;
    } else {
      found += end_s == 17 * kDayS || end_s == 38 * kDayS + 8 * kHourS ? 1 : 0;
    }
  };
  std::ranges::for_each(seen.reservations, count);
  std::ranges::for_each(seen.outages, count);
  EXPECT_GE(windows, 5) << site::SiteText(seen);
  EXPECT_EQ(found, 2) << site::SiteText(seen);
}

TEST(FitSite, FindsTheOrderAndTheLatencyAndAnswersAWhatIf) {
  site::Site planted = Planted(R"(priority = {age_weight = 1000, partition_weight = 5000}
      partitions = [{name = "a", nodes = ["n"], priority = 0}, {name = "b", nodes = ["n"]}]
      scheduling.latency = "40s")");
  const Trace log = Recorded(planted);
  site::Site fitted = Fitted(log).site;
  EXPECT_EQ(fitted.scheduling.latency_s, 40);
  EXPECT_GT(site::Find(fitted.partitions, "b")->priority,
            site::Find(fitted.partitions, "a")->priority);
  planted.nodes[0].count = fitted.nodes[0].count = 160;
  EXPECT_NEAR(MeanOf(WaitsOn(log, fitted)) / MeanOf(WaitsOn(log, planted)), 1, 0.2);
}

TEST(FitSite, KeepsWhatIsStatedAndCanLeaveOutNames) {
  const Trace log = Recorded(Planted(R"(limits = [{name = "all", per = "user", cpus = 48},
                                                  {name = "one", users = ["person5"], jobs = 2}])"));
  EXPECT_TRUE(Fitted(log).report.names_people());
  v1::SiteFitOptions options;
  options.set_without_names(true);
  options.mutable_stated()->set_text(R"(format = 1
      backfill.interval = "30s"
      limits = [{name = "ours", per = "user", cpus = 48}])");
  const FittedSite fitted = Fitted(log, options);
  EXPECT_EQ(fitted.site.backfill.interval_s, 30);
  ASSERT_THAT(fitted.site.limits, SizeIs(1));
  EXPECT_EQ(fitted.site.limits[0].name, "ours");
  EXPECT_THAT(site::SiteText(fitted.site), Not(HasSubstr("person")));
  EXPECT_FALSE(fitted.report.names_people());
}

TEST(FitSite, SaysWhenTheLogIsOnlyAPartOfItsMachine) {
  const Trace whole = Recorded(Planted(""));
  Trace part = whole.Slice(0, 0);
  for (size_t job = 0; job < whole.jobs(); ++job) {
    if (whole.user[job] % 4 == 0) part.Append(whole.job(job));
  }
  EXPECT_TRUE(Fitted(part).report.looks_partial());
}

TEST(FitSite, RefusesALogWithoutWaitsAndStopsWhenCancelled) {
  class Cancelled : public Progress {
    Status Step(std::string_view stage, double /*fraction*/) override {
      return stage == "fitting the earlier jobs" ? absl::CancelledError("no") : OkStatus();
    }
  } cancelled;
  const Trace log = Recorded(Planted(""));
  EXPECT_TRUE(IsError(FitSite(Bursts(), {}, UINT64_MAX, cancelled).status(),
                      absl::StatusCode::kFailedPrecondition, "have none"));
  EXPECT_TRUE(IsError(FitSite(log, {}, 1000, cancelled).status(),
                      absl::StatusCode::kResourceExhausted, "the limit is 1,000"));
  EXPECT_TRUE(IsError(FitSite(log, {}, UINT64_MAX, cancelled).status(),
                      absl::StatusCode::kCancelled, "no"));
}

TEST(FitSite, AnyWaitsGiveASiteThatRunsEveryJob) {
  for (uint64_t seed = 0; seed < 40; ++seed) {
    SplitMix random = {seed};
    Trace log = Bursts(seed).Slice(0, 20 + random.Below(600));
    const uint64_t longest_s = uint64_t{2} << random.Below(30);
    log.nodes.assign(seed % 2 == 0 ? 0 : log.jobs(), 1);
    log.hosts.resize(seed % 4 == 1 ? log.jobs() : 0);
    for (size_t job = 0; job < log.jobs(); ++job) {
      log.wait_s[job] = job > 20 && random.Below(10) == 0 ? kUnknown : 1 + random.Below(longest_s);
      if (random.Below(5) == 0) log.runtime_s[job] = 0;
      if (random.Below(20) == 0) log.user[job] = log.queue[job] = kUnknown;
      if (!log.hosts.empty()) log.hosts[job] = fmt::format("c{}", random.Below(9));
    }
    EXPECT_GE(std::ranges::min(WaitsOn(log, Fitted(log).site)), 0) << seed;
  }
}

TEST(DescribeWaiting, DividesAllWaitingAndNamesTheLimitThatWouldHelp) {
  Trace log = Bursts();
  log.held_s.assign(log.jobs(), 600);
  log = Recorded(Planted("limits = [{name = 'l', per = 'user', jobs = 3}]"), log);
  double queued_s = 0;
  for (uint32_t& wait_s : log.wait_s) queued_s += std::exchange(wait_s, wait_s + 600);
  const auto waiting =
      DescribeWaiting(log, site::Names(12, "hidden"), {}, Progress::Ignored()).value();
  const auto jobs = static_cast<double>(log.jobs());
  EXPECT_NEAR(ShareOf(waiting.causes(), ""), 1, 1e-6);
  EXPECT_NEAR(ShareOf(waiting.causes(), "held"), 600 * jobs / (600 * jobs + queued_s), 1e-9);
  EXPECT_GT(ShareOf(waiting.causes(), "limit"), 0.8);
  std::map<std::string, double> waited_s;
  for (const auto& group : waiting.groups())
    waited_s[group.by()] += static_cast<double>(group.jobs()) * group.mean_wait_s();
  EXPECT_THAT(waited_s, SizeIs(5));
  for (const auto& [by, sum_s] : waited_s) EXPECT_NEAR(sum_s / queued_s, 1, 1e-9) << by;
  EXPECT_THAT(waiting.DebugString(), Not(HasSubstr("person")));

  ASSERT_THAT(waiting.changes(), Not(IsEmpty()));
  EXPECT_THAT(waiting.changes(0).settings(), testing::ElementsAre("limits.user-jobs.jobs=200%"));
  const double doubled_s =
      MeanOf(WaitsOn(log, Planted("limits = [{name = 'l', per = 'user', jobs = 6}]")));
  EXPECT_NEAR(waiting.changes(0).gain(), 1 - doubled_s * jobs / queued_s, 0.05);
}

}  // namespace
}  // namespace jobcast
