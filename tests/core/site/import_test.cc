// tests/slurm imports what a real Slurm prints. These are the rules that one run does not reach.
#include "core/site/slurm/import.h"

#include <absl/strings/str_replace.h>

#include "core/site/site_file.h"
#include "core/stats/random.h"
#include "tests/support/testing.h"

namespace jobcast::site {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

constexpr std::string_view kConf = R"(ClusterName=oak  # a comment
SelectType=select/cons_tres
selecttypeparameters = CR_Core_Memory
AccountingStorageEnforce=safe
AccountingStoragePass=hunter2
Epilog=/opt/secret/epilog.sh
TopologyPlugin=topology/tree
SchedulerParameters==bf_window=4320,bf_max_job_test=800,bf_max_job_user=0,defer
PriorityType=priority/multifactor
PriorityDecayHalfLife=14-0
PriorityWeightPartition=10
PriorityFlags=NO_NORMAL_PART,MAX_TRES
NodeName=DEFAULT Sockets=2 CoresPerSocket=8 ThreadsPerCore=2 RealMemory=64000
NodeName=n[1-4] CoreSpecCount=1 MemSpecLimit=4000
NodeName=g[1-2] CPUs=16 Feature=fast \
  Gres=gpu:A100:2(S:0,1),scratch:100G
NodeName=login
NodeName=new1 State=FUTURE
NodeSet=quick Feature=fast
PartitionName=DEFAULT MaxTime=2-12
PartitionName=main Nodes=n[1-4],new1 Default=YES QOS=part
PartitionName=gpu Nodes=quick MaxTime=90 Priority=30 TRESBillingWeights="CPU=1,Mem=0.25G,GRES/gpu:a100=8"
)";

StatusOr<Imported> ImportWith(const Names& more, std::string_view conf = kConf) {
  std::vector<SlurmFile> files = {{"slurm.conf", "", std::string(conf)}};
  for (const std::string& text : more) files.push_back({"dump", "", text});
  return ImportSlurm(files);
}

TEST(ImportSlurm, FollowsDefaultsNodeSetsAndUnits) {
  const Site site = ImportWith({})->site;
  ASSERT_EQ(site.nodes.size(), 2);
  EXPECT_EQ(site.nodes[0].hosts, "n[1-4]");
  EXPECT_EQ(site.nodes[0].cpus, 30);
  EXPECT_EQ(site.nodes[0].memory_mib, 60'000);
  EXPECT_EQ(site.nodes[1].gpus, 2);
  EXPECT_EQ(site.nodes[1].gpu_type, "a100");
  EXPECT_EQ(site.partitions[0].max_time_s, 60 * kHourS);
  const Partition& gpu = site.partitions[1];
  EXPECT_THAT(gpu.nodes, ElementsAre("g"));
  EXPECT_EQ(gpu.max_time_s, 5400);
  EXPECT_EQ(gpu.tier, 30);
  EXPECT_EQ(gpu.memory_billing, 0.25);
  EXPECT_EQ(gpu.gpu_billing, 8);
  EXPECT_EQ(site.priority.partition_weight, 300);
  EXPECT_EQ(site.priority.half_life_s, 2 * kWeekS);
  EXPECT_EQ(site.backfill.window_s, 3 * kDayS);
  EXPECT_EQ(site.backfill.time_slots, 800);
  EXPECT_EQ(site.backfill.tests_per_user, kNone);
}

TEST(ImportSlurm, AnInfiniteWeightIsTheLargest) {
  const std::string conf = "NodeName=n1 CPUs=4 Weight=INFINITE\nPartitionName=p Nodes=n1\n";
  const StatusOr<Imported> imported = ImportWith({}, conf);
  ASSERT_TRUE(imported.ok());
  EXPECT_EQ(imported->site.nodes.at(0).weight, UINT32_MAX);
}

TEST(ImportSlurm, AnyLineEndsGiveTheSameSite) {
  for (const char* end : {"\r\n", "\r"}) {
    const std::string text = absl::StrReplaceAll(std::string(kConf), {{"\n", end}});
    EXPECT_EQ(SiteText(ImportWith({}, text)->site), SiteText(ImportWith({})->site));
  }
}

TEST(ImportSlurm, ListsWhatItIgnoresAndKeepsNoSecretOrPath) {
  const Imported imported = ImportWith({}).value();
  for (const char* part : {"TopologyPlugin=topology/tree", "defer", "GRES scratch", "epilogs"})
    EXPECT_THAT(imported.ignored, Contains(HasSubstr(part)));
  for (const char* secret : {"hunter2", "/opt"}) {
    EXPECT_THAT(SiteText(imported.site), Not(HasSubstr(secret)));
    EXPECT_THAT(imported.ignored, Not(Contains(HasSubstr(secret))));
  }
  const Status refused = ImportWith({"DbdHost=db\nStoragePass=hunter2\n"}).status();
  EXPECT_TRUE(IsInvalid(refused, "dump: this is not slurm.conf"));
  EXPECT_THAT(MessageOf(refused), Not(HasSubstr("hunter2")));
}

TEST(ImportSlurm, APartitionsQosOverridesTheJobsAndBothTheAssociation) {
  const Names dumps = {
      "Name|Priority|Flags|MaxJobsPU|MaxTRESPU|GrpSubmit\nnormal|0||9|cpu=1K,gres/gpu:a100=2|50\n"
      "part|0||4||\nboss|0|OverPartQOS|20||\n",
      "Cluster|Account|User|Share|MaxJobs|QOS\noak|root||1||normal\noak| lab||5|3|normal\n"
      "oak|  lab|ann|1|3|normal\noak|  sub||parent|3|normal\noak|   sub|bob|2|3|boss\n"
      "elm| other||1|1|normal\n"};
  const Imported imported = ImportWith(dumps).value();
  const Site& site = imported.site;
  EXPECT_EQ(Find(site.accounts, "sub")->parent, "lab");
  EXPECT_EQ(Find(site.accounts, "sub")->share.shares, kNone);
  EXPECT_EQ(Find(site.accounts, "other"), nullptr);
  const auto with_jobs = [&](int64_t jobs) {
    return *std::ranges::find(site.limits, jobs, &Limit::jobs);
  };
  EXPECT_THAT(with_jobs(9).exempt_partitions, ElementsAre("main"));
  EXPECT_THAT(with_jobs(20).exempt_partitions, IsEmpty());
  EXPECT_THAT(with_jobs(4).partitions, ElementsAre("main"));
  EXPECT_THAT(with_jobs(4).exempt_qos, ElementsAre("boss"));
  EXPECT_EQ(with_jobs(3).per, "association");
  EXPECT_THAT(with_jobs(3).exempt_qos, ElementsAre("boss", "normal", "part"));
  EXPECT_EQ(Find(site.limits, "normal-per-user")->cpus, 1024);
  EXPECT_EQ(Find(site.limits, "normal-a100-per-user")->gpus, 2);
  EXPECT_THAT(imported.ignored, Contains("the limit GrpSubmit, of normal"));

  const Imported lax =
      ImportWith(dumps, std::string(kConf) + "AccountingStorageEnforce=qos").value();
  EXPECT_THAT(lax.site.limits, IsEmpty());
  EXPECT_THAT(lax.warnings, Contains(HasSubstr("AccountingStorageEnforce lacks limits")));
}

TEST(ImportSlurm, ReadsRecurringReservationsAndEvents) {
  const Site site =
      ImportWith(
          {"ReservationName=class StartTime=2024-02-01T09:00:00 EndTime=2024-02-01T12:00:00\n"
           "   Nodes=g[1-2],n1 Flags=WEEKDAY,SPEC_NODES\n   Users=(null) Accounts=school\n",
           "Cluster|NodeName|TimeStart|TimeEnd|State|Reason\n"
           "oak||2024-01-01T00:00:00|Unknown||Cluster Registered TRES\n"
           "oak|n2|2024-02-02T00:00:00|2024-02-03T00:00:00|DRAIN|disk|cable\n"
           "oak|n3|2024-02-02T00:00:00|2024-02-03T00:00:00|DOWN*|\n"
           "oak|n4|2024-02-04T00:00:00|2024-02-05T00:00:00|IDLE~|Powered down\n"
           "oak|g1|2024-02-06T00:00:00|2024-02-06T08:00:00|MAINT|\n"})
          ->site;
  ASSERT_EQ(site.reservations.size(), 6);
  EXPECT_EQ(site.reservations[2].start - site.reservations[0].start, 4 * kDayS);
  EXPECT_THAT(site.reservations[0].nodes, ElementsAre("g"));
  EXPECT_EQ(site.reservations[0].hosts, "n1");
  EXPECT_THAT(site.reservations[0].accounts, ElementsAre("school"));
  EXPECT_EQ(site.reservations[5].duration_s, 8 * kHourS);
  ASSERT_EQ(site.outages.size(), 1);
  EXPECT_EQ(site.outages[0].hosts, "n[2-3]");
}

TEST(ImportSlurm, AnErrorHasItsLineValueAndRule) {
  const std::pair<const char*, const char*> cases[] = {
      {"PartitionName=p Nodes=x1", "slurm.conf:23: Nodes \"x1\" has \"x1\", but no file describes"},
      {"PartitionName=p MaxTime=1h", "slurm.conf:23: MaxTime \"1h\" is not a time such as"},
      {"NodeName=x CPUs=many", "slurm.conf:23: CPUs \"many\" is not a whole number"},
      {"NodeName=x Sockets=N/A", "slurm.conf:23: Sockets \"N/A\" is not a whole number"},
      {"NodeName=x MemSpecLimit=-1", "slurm.conf:23: MemSpecLimit \"-1\" is not a whole number"},
      {"PriorityMaxAge=INFINITE", "slurm.conf:23: PriorityMaxAge \"INFINITE\" is not a time"},
      {"Include nodes.conf", "slurm.conf:23: the included file \"nodes.conf\" was not found"},
      {"{% endfor %}", "slurm.conf:23: the line is not KEY=VALUE"}};
  for (const auto& [line, error] : cases)
    EXPECT_TRUE(IsInvalid(ImportWith({}, std::string(kConf) + line), error));
  const std::vector<SlurmFile> circle = {{"a", "", "ClusterName=c\nInclude b"},
                                         {"b", "b", "Include b"}};
  EXPECT_TRUE(IsInvalid(ImportSlurm(circle), "the includes form a circle"));
}

TEST(ImportSlurm, DamageGivesASiteOrAnError) {
  Random random(3);
  int imported = 0;
  for (int round = 0; round < 2000; ++round) {
    std::string text(kConf);
    for (uint64_t left = 1 + random.Below(3); left > 0; --left)
      text[random.Below(text.size())] = "\"[]=:,-(09\\| \n#\xff"[random.Below(16)];
    const StatusOr<Imported> result = ImportWith({}, text);
    EXPECT_TRUE(result.ok() || absl::IsInvalidArgument(result.status())) << text;
    imported += result.ok() ? 1 : 0;
  }
  EXPECT_GT(imported, 500);
}

}  // namespace
}  // namespace jobcast::site
