#include "core/site/check.h"

#include <map>
#include <set>

#include "core/base/text.h"
#include "core/site/host_list.h"
#include "core/trace/trace.h"

namespace jobcast::site {
namespace {

using NameSet = std::set<std::string, std::less<>>;

constexpr size_t kDeepestAccount = 100;  // Sites have about five levels.
// These bound the time and memory that a site takes. Real ones have a hundredth as many.
constexpr size_t kMostPartitionsOrQos = 1000;
constexpr size_t kMostGroups = 10'000;
constexpr size_t kMostClosedHosts = 10'000'000;
constexpr int64_t kMostClosuresTimesNodes = 1'000'000'000;

class Checker {
 public:
  explicit Checker(const Site& site) : site_(site) {
    Each("nodes", site.nodes, &groups_, &Checker::CheckGroup);
    if (nodes_ == 0) fault_ = fault_.value_or(Fault{"nodes", 0, "", "the site has no nodes"});
    Each("partitions", site.partitions, &partitions_, &Checker::CheckPartition);
    Each("qos", site.qos, &qos_, &Checker::CheckQos);
    for (const Account& account : site.accounts) parents_[account.name] = account.parent;
    Each("accounts", site.accounts, &accounts_, &Checker::CheckAccount);
    Each("users", site.users, nullptr, &Checker::CheckUser);
    NameSet adjustments;
    Each("adjustments", site.adjustments, &adjustments, &Checker::CheckAdjustment);
    NameSet delays;
    Each("delays", site.delays, &delays, &Checker::CheckDelay);
    NameSet limits;
    Each("limits", site.limits, &limits, &Checker::CheckLimit);
    Each("reservations", site.reservations, nullptr, &Checker::CheckClosure);
    Each("outages", site.outages, nullptr, &Checker::CheckClosure);
  }

  const std::optional<Fault>& fault() const { return fault_; }

 private:
  // With `names`, each entry's name must be its own.
  void Each(std::string_view section, const auto& entries, NameSet* names, auto check) {
    section_ = section;
    has_default_ = false;
    for (entry_ = 0; entry_ < entries.size(); ++entry_) {
      name_ = entries[entry_].name;
      if (name_.empty()) Fail("name", "the name is empty");
      if (names != nullptr && !names->emplace(name_).second) Fail("name", "the name is used twice");
    }
    for (entry_ = 0; entry_ < entries.size() && !fault_; ++entry_) {
      name_ = entries[entry_].name;
      (this->*check)(entries[entry_]);
    }
  }

  void Fail(std::string_view key, std::string_view rule) {
    if (!fault_)
      fault_ = {section_, entry_, key, fmt::format("{} {}: {}", section_, Quoted(name_), rule)};
  }

  void CheckKnown(std::string_view key, const Names& names, const NameSet& known,
                  std::string_view section) {
    NameSet seen;
    for (const std::string& name : names) {
      if (!known.contains(name))
        Fail(key, fmt::format("{} has {}, which is not among [[{}]]", key, Quoted(name), section));
      if (!seen.insert(name).second) Fail(key, fmt::format("{} has {} twice", key, Quoted(name)));
    }
  }

  void CheckOneDefault(bool is_default) {
    if (is_default && std::exchange(has_default_, true))
      Fail("default", "only one may be the default");
  }

  Names HostsOf(const std::string& list) {
    StatusOr<Names> hosts = ExpandHosts(list);
    if (hosts.ok()) return *std::move(hosts);
    Fail("hosts", MessageOf(hosts.status()));
    return {};
  }

  void CheckAtMost(size_t entries) {
    if (entry_ == entries)
      Fail("name", fmt::format("a site has at most {} of these", FormatCount(entries)));
  }

  void CheckGroup(const NodeGroup& group) {
    CheckAtMost(kMostGroups);
    for (const std::string& host : HostsOf(group.hosts)) {
      if (!hosts_.insert(host).second)
        Fail("hosts", fmt::format("the host {} is named twice", Quoted(host)));
    }
    nodes_ += group.count;
    cpus_ += group.count * group.cpus;
    gpus_ += group.count * group.gpus;
    if (nodes_ > int64_t{kMostNodes} || hosts_.size() > kMostNodes)
      Fail("count", fmt::format("a site has at most {} nodes", FormatCount(kMostNodes)));
    if (std::max(cpus_, gpus_) > kLargestValue)
      Fail("cpus", fmt::format("a site has at most {} CPUs or GPUs", FormatCount(kLargestValue)));
  }

  void CheckPartition(const Partition& partition) {
    CheckAtMost(kMostPartitionsOrQos);
    CheckKnown("nodes", partition.nodes, groups_, "nodes");
    CheckOneDefault(partition.is_default);
  }

  void CheckQos(const Qos& qos) {
    if (site_.qos.size() > kMostPartitionsOrQos) return CheckAtMost(kMostPartitionsOrQos);
    CheckOneDefault(qos.is_default);
    CheckKnown("preempts", qos.preempts, qos_, "qos");
    NameSet reached;
    for (Names next = qos.preempts; !fault_ && !next.empty();) {
      const Qos* lower = Find(site_.qos, next.back());
      next.pop_back();
      if (lower == &qos) Fail("preempts", "it preempts itself, directly or through others");
      if (lower != nullptr && reached.insert(lower->name).second)
        next.insert(next.end(), lower->preempts.begin(), lower->preempts.end());
    }
  }

  void CheckMember(const std::string& user, const std::string& account, std::string_view key) {
    if (!members_.emplace(user, account).second)
      Fail(key, fmt::format("{} is in the account {} twice", Quoted(user), Quoted(account)));
  }

  void CheckAccount(const Account& account) {
    if (!account.parent.empty()) CheckKnown("parent", {account.parent}, accounts_, "accounts");
    std::string above = account.parent;
    for (size_t level = 0; !above.empty() && level < kDeepestAccount; ++level)
      above = parents_[above];
    if (!above.empty())
      Fail("parent", fmt::format("its parents form a circle, or over {} levels", kDeepestAccount));
    for (const std::string& user : account.users) CheckMember(user, account.name, "users");
  }

  void CheckUser(const User& user) {
    if (!user.account.empty()) CheckKnown("account", {user.account}, accounts_, "accounts");
    CheckMember(user.name, user.account, "name");
  }

  void CheckDates(const Dates& dates) {
    if (dates.from != kNone && dates.until <= dates.from) Fail("until", "until must be after from");
  }

  void CheckBounds(const Bounds& jobs) {
    if (jobs.no_larger_than <= jobs.larger_than)
      Fail("no_larger_than", "no_larger_than must be above larger_than");
    if (jobs.no_longer_than_s <= jobs.longer_than_s)
      Fail("no_longer_than", "no_longer_than must be above longer_than");
  }

  void CheckAdjustment(const Adjustment& adjustment) {
    CheckAtMost(kMostPartitionsOrQos);
    CheckBounds(adjustment.jobs);
  }

  void CheckDelay(const Delay& delay) {
    CheckAtMost(kMostPartitionsOrQos);
    CheckKnown("partitions", delay.partitions, partitions_, "partitions");
    CheckBounds(delay.jobs);
  }

  // A site need not list its accounts or its QOS, but a list that it has is taken to be whole.
  void CheckLimit(const Limit& limit) {
    CheckKnown("partitions", limit.partitions, partitions_, "partitions");
    CheckKnown("exempt_partitions", limit.exempt_partitions, partitions_, "partitions");
    if (!accounts_.empty()) CheckKnown("accounts", limit.accounts, accounts_, "accounts");
    if (!accounts_.empty())
      CheckKnown("exempt_accounts", limit.exempt_accounts, accounts_, "accounts");
    if (!qos_.empty()) CheckKnown("qos", limit.qos, qos_, "qos");
    if (!qos_.empty()) CheckKnown("exempt_qos", limit.exempt_qos, qos_, "qos");
    if (limit.per != "job" && limit.time_s != kNone) Fail("time", "time needs per = \"job\"");
    if (limit.per == "job" && (limit.jobs != kNone || limit.aging_jobs != kNone))
      Fail("per", "jobs and aging_jobs cannot be counted per job");
    if (!limit.Refuses() && (limit.per == "job" || limit.aging_jobs != kNone))
      Fail("per", "from, until and fitted are only for limits on what running jobs hold together");
    CheckDates(limit.dates);
  }

  void CheckClosure(const Closure& closure) {
    if (closure.start == kNone || closure.duration_s == kNone)
      Fail("name", "it needs a start and a duration");
    CheckKnown("nodes", closure.nodes, groups_, "nodes");
    CheckAtMost(kMostClosuresTimesNodes / std::max<int64_t>(nodes_, 1));
    for (const std::string& host : HostsOf(closure.hosts)) {
      if (++closed_hosts_ == kMostClosedHosts)
        Fail("hosts", fmt::format("reservations and outages may name {} hosts in all",
                                  FormatCount(kMostClosedHosts)));
      if (!hosts_.contains(host))
        Fail("hosts", fmt::format("no group of nodes has the host {}", Quoted(host)));
    }
    if (closure.every_s != kNone && closure.duration_s >= closure.every_s)
      Fail("every", "every must be longer than duration");
    if (closure.dates.any() && closure.every_s == kNone) Fail("name", "from and until need every");
    CheckDates(closure.dates);
    CheckBounds(closure.jobs);
  }

  const Site& site_;
  std::optional<Fault> fault_;
  std::string_view section_;  // These three say what is being checked.
  size_t entry_ = 0;
  std::string_view name_;

  bool has_default_ = false;
  int64_t nodes_ = 0;
  int64_t cpus_ = 0;
  int64_t gpus_ = 0;
  size_t closed_hosts_ = 0;
  NameSet groups_;
  NameSet hosts_;
  NameSet partitions_;
  NameSet qos_;
  NameSet accounts_;
  std::map<std::string, std::string> parents_;
  std::set<std::pair<std::string, std::string>> members_;
};

}  // namespace

std::optional<Fault> FaultOf(const Site& site) { return Checker(site).fault(); }

}  // namespace jobcast::site
