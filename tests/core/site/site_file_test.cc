#include "core/site/site_file.h"

#include <fstream>
#include <iterator>

#include "core/site/changes.h"
#include "core/site/check.h"
#include "core/site/host_list.h"
#include "core/site/keys.h"
#include "core/stats/random.h"
#include "tests/support/testing.h"

namespace jobcast::site {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

constexpr std::string_view kSmallSite = R"(format = 1
[[nodes]]
name = "cpu"
hosts = "c[01-04]"
cpus = 32
memory = "125G"
[[nodes]]
name = "gpu"
count = 2
cpus = 16
gpus = 4
[[partitions]]
name = "all"
nodes = ["cpu", "gpu"]
max_time = "1d12h"
[[partitions]]
name = "gpu"
nodes = ["gpu"]
[[accounts]]
name = "lab"
users = ["ann", "bob"]
[[reservations]]
name = "patch"
start = 2024-02-01T06:00:00
duration = "4h"
)";

Site SmallSite() { return ReadSite("site.toml", kSmallSite).value(); }

TEST(SiteFile, ReadsUnitsAndCountsHosts) {
  const Site site = SmallSite();
  EXPECT_EQ(site.nodes[0].count, 4);
  EXPECT_EQ(site.nodes[0].memory_mib, 128'000);
  EXPECT_EQ(site.nodes[1].memory_mib, kNone);
  EXPECT_EQ(site.partitions[0].max_time_s, 129'600);
  EXPECT_EQ(site.reservations[0].start, 1'706'767'200);
}

TEST(SiteFile, AnErrorHasItsLineValueAndRule) {
  const std::pair<const char*, const char*> cases[] = {
      {"evry = \"1w\"", "site.toml:26: reservations has no key \"evry\": give name,"},
      {"every = 7", "site.toml:26: every \"7\" is not a duration with its unit"},
      {"every = \"2h\"", "site.toml:26: reservations \"patch\": every must be longer"},
      {"count = -1", "site.toml:26: count \"-1\" gives a value that is not from 0 to 200000"},
      {"count = 1.5", "site.toml:26: count \"1.5\" is not a whole number, or \"all\""},
      {"nodes = \"cpu\"", "site.toml:26: nodes \"cpu\" is not a list of names"},
      {"nodes = [\"big\"]",
       "site.toml:26: reservations \"patch\": nodes has \"big\", which is not"},
      {"hosts = \"c09\"", "site.toml:26: reservations \"patch\": no group of nodes has the host"},
      {"hosts = \"c[4-1]\"", "brackets hold rising ranges"},
      {"= 3", "site.toml:26: this is not TOML"},
      {"notice = \u201C1d\u201D", "put text in straight quotes"},
      {"[limit]", "site.toml:26: a site has no section \"limit\""},
      {"[limits]", "site.toml:26: each entry of limits begins with [[limits]]"},
      {"[priority]\nfair_share = \"fair\"",
       "site.toml:27: fair_share \"fair\" is not fair-tree or"},
      {"[priority]\nage_weight = nan", "site.toml:27: age_weight \"nan\" is not a number"},
      {"[[nodes]]\nname = \"big\"\ncount = 1", "site.toml:26: this entry of nodes needs cpus"},
      {"[[nodes]]\nname = \"gpu\"\ncount = 1\ncpus = 1",
       "site.toml:27: nodes \"gpu\": the name is used"},
      {"[[nodes]]\nname = \"b\"\nhosts = \"b[1-2]\"\ncount = 3\ncpus = 1",
       "site.toml:29: count is 3"},
      {"[[accounts]]\nname = \"a\"\nparent = \"a\"",
       "site.toml:28: accounts \"a\": its parents form"},
      {"[[qos]]\nname = \"q\"\npreempts = [\"q\"]", "site.toml:28: qos \"q\": it preempts itself"},
      {"[[limits]]\nname = \"l\"\ntime = \"1h\"", "site.toml:28: limits \"l\": time needs per"},
      {"[[outages]]\nname = \"o\"\nduration = \"1h\"\nstart = 2024-02-01T06:00:00Z",
       "site.toml:29: start \"2024-02-01T06:00:00Z\" is not a time by the site's clock"}};
  for (const auto& [more, error] : cases)
    EXPECT_TRUE(IsInvalid(ReadSite("site.toml", std::string(kSmallSite) + more), error));
  EXPECT_TRUE(IsInvalid(ReadSite("s", "format = 2"), "s:1: format \"2\" is unknown"));
  EXPECT_TRUE(IsInvalid(ReadSite("s", "format = '1'"), "s:1: format \"1\" is text"));
  EXPECT_TRUE(IsInvalid(ReadSite("s", ""), "s:1: a site file begins with: format = 1"));
  EXPECT_TRUE(IsInvalid(ReadSite("s", "format = 1"), "the site has no nodes"));
}

TEST(SiteFile, AnyNameSurvivesBeingWritten) {
  Site site = SmallSite();
  site.accounts[0].users = {"a\"b\\c", "x = 1 # [y]", "Zoë", "tab\tand\x1b"};
  for (int user = 0; user < 100; ++user) site.accounts[0].users.push_back(std::to_string(user));
  const Site again = ReadSite("again", SiteText(site)).value();
  EXPECT_EQ(again.accounts[0].users, site.accounts[0].users);
  EXPECT_EQ(SiteText(again), SiteText(site));
}

TEST(SiteFile, DamageGivesASiteOrAnError) {
  Random random(1);
  for (int round = 0; round < 3000; ++round) {
    std::string text(kSmallSite);
    for (uint64_t left = 1 + random.Below(3); left > 0; --left)
      text[random.Below(text.size())] = "\"[]=.,-+09ez \n#\xff"[random.Below(16)];
    const StatusOr<Site> site = ReadSite("s", text);
    EXPECT_TRUE(site.ok() ? !FaultOf(*site) : MessageOf(site.status()).starts_with("s:")) << text;
  }
}

void ExpectExplained(const std::string& section, const Keys& keys) {
  std::ifstream page("docs/site-file.md");
  const std::string manual(std::istreambuf_iterator<char>(page), {});
  const size_t heading = manual.rfind("\n## ", manual.find(section));
  const std::string part = manual.substr(heading, manual.find("\n## ", heading + 1) - heading);
  for (const Key& key : keys)
    EXPECT_THAT(part, HasSubstr(fmt::format("`{}`", key.name))) << section;
}

TEST(SiteFile, TheManualExplainsEveryKey) {
  Site site;
  const Status visited =
      ForEachSection(site, [&]<typename Section>(std::string_view name, Section& section) {
        if constexpr (ListSection<Section>) {
          ExpectExplained(fmt::format("`[[{}]]`", name), KeysOf(section.emplace_back()));
        } else {
          ExpectExplained(fmt::format("`[{}]`", name), KeysOf(section));
        }
        return OkStatus();
      });
  EXPECT_OK(visited);
}

// A site file that was once valid stays so, and means the same.
TEST(SiteFile, TheRecordsOfFormat1AreReadWhole) {
  for (const char* path : {"tests/release/site-1.toml", "tests/release/site-1-fitted.toml"}) {
    std::ifstream record(path);
    const std::string text(std::istreambuf_iterator<char>(record), {});
    const std::string again = SiteText(ReadSite("record", text).value());
    EXPECT_EQ(again.substr(again.find("\nname = ")), text.substr(text.find("\nname = ")));
  }
}

TEST(HostLists, ExpandAsScontrolDoes) {
  EXPECT_THAT(*ExpandHosts("login,r[1-2]n[09-10,7]"),
              ElementsAre("login", "r1n09", "r1n10", "r1n7", "r2n09", "r2n10", "r2n7"));
  EXPECT_THAT(*ExpandHosts("a[1-2]\r\nb[1-2]\tc\n"), ElementsAre("a1", "a2", "b1", "b2", "c"));
  EXPECT_THAT(*ExpandHosts("n[9-10]-ib"), ElementsAre("n9-ib", "n10-ib"));
  EXPECT_TRUE(IsInvalid(ExpandHosts("n[1-999999999999]"), "too many"));
  EXPECT_TRUE(IsInvalid(ExpandHosts("n[1-999][1-999]"), "too many"));
  EXPECT_TRUE(IsInvalid(ExpandHosts("n[1-3"), "a bracket has no partner"));
  EXPECT_EQ(HostListOf({"n08", "n09", "n10", "n12", "m", "g1"}), "n[08-10,12],m,g1");
  Random random(2);
  for (int round = 0; round < 300; ++round) {
    Names hosts(random.Below(12));
    for (std::string& host : hosts)
      host =
          fmt::format("{}{:0{}}", "ab"[random.Below(2)], 7 + random.Below(5), 1 + random.Below(2));
    EXPECT_EQ(*ExpandHosts(HostListOf(hosts)), hosts);
  }
}

TEST(SiteChanges, SetAnyKeyOutrightOrRelatively) {
  Site site = SmallSite();
  const auto changes = AlternativesIn(
      "nodes.*.cpus=+50%,partitions.all.max_time=-12h,backfill.window=none,users.bob.shares=+2,"
      "reservations.patch.start=+1d,reservations.patch.hosts=c[01,03],limits.+cap.jobs=7");
  for (const Change& change : *changes) ASSERT_OK(ChangeSetting(change, site));
  EXPECT_FALSE(FaultOf(site));
  EXPECT_EQ(site.nodes[0].cpus + site.nodes[1].cpus, 72);
  EXPECT_EQ(site.partitions[0].max_time_s, kDayS);
  EXPECT_EQ(site.backfill.window_s, kNone);
  EXPECT_EQ(site.users.at(0).share.shares, 3);
  EXPECT_EQ(LocalTimeText(site.reservations[0].start), "2024-02-02T06:00:00");
  EXPECT_EQ(site.limits.at(0).jobs, 7);
  EXPECT_OK(ChangeSetting({"limits.cap.cpus", "+0"}, site));
  EXPECT_TRUE(
      IsInvalid(ChangeSetting({"limits.cap.cpus", "+1"}, site), "gives no number to change"));
  EXPECT_TRUE(IsInvalid(ChangeSetting({"limits.cop.cpus", "1"}, site), "site's limits: give cap"));
  EXPECT_TRUE(IsInvalid(AlternativesIn("1,a=2"), "does not begin with NAME=VALUE"));
}

TEST(SiteChanges, NewNodesAreLikeTheCommonestAndInOnePartition) {
  Site site = SmallSite();
  ASSERT_OK(ChangeNodes({"gpu", "+1"}, site));
  EXPECT_EQ(site.nodes.back().gpus * site.nodes.back().count, 4);
  EXPECT_THAT(site.partitions[0].nodes, ElementsAre("cpu", "gpu"));
  EXPECT_THAT(site.partitions[1].nodes, ElementsAre("gpu", "gpu-added"));
  ASSERT_OK(ChangeNodes({"all", "1"}, site));
  EXPECT_EQ(site.nodes[0].count, 0);
  EXPECT_EQ(site.nodes[1].count, 1);
  EXPECT_TRUE(IsInvalid(ChangeNodes({"all", "-2"}, site), "is not from 0 to"));
}

}  // namespace
}  // namespace jobcast::site
