#include "core/site/keys.h"

#include "core/base/text.h"
#include "core/site/host_list.h"

namespace jobcast::site {
namespace {

constexpr double kMostCount = 4'294'967'295;  // Slurm's counts, weights and shares have 32 bits.
constexpr double kMostOfNode = 100'000'000;
constexpr double kMostMib = 1e15;
constexpr double kLongestS = 100 * 365 * kDayS;
constexpr double kHighestTier = 65'533;  // As in Slurm.
constexpr std::string_view kNoneWord = "none";

Key Required(Key key) {
  key.required = true;
  return key;
}

Key OrNone(Key key, std::string_view word = kNoneWord) {
  key.none = word;
  return key;
}

Key Count(std::string_view name, int64_t& value, double least = 0, double most = kMostCount) {
  return {.name = name, .value = &value, .least = least, .most = most};
}

Key Number(std::string_view name, double& value, double least = 0) {
  return {.name = name, .value = &value, .least = least, .most = kMostCount};
}

Key Duration(std::string_view name, int64_t& value, double least = 0) {
  return {name, &value, Key::kDuration, least, kLongestS};
}

Key Choice(std::string_view name, std::string& value, Names choices) {
  return {.name = name, .value = &value, .choices = std::move(choices)};
}

Key NameKey(std::string& name) { return Required({"name", &name}); }

Keys Joined(Keys keys, const Keys& more) {
  keys.insert(keys.end(), more.begin(), more.end());
  return keys;
}

Keys PreemptedKeys(Preempted& preempted) {
  return {Choice("preempt_mode", preempted.mode, {"requeue", "cancel", "off"}),
          Duration("grace", preempted.grace_s)};
}

Keys ShareKeys(Share& share) {
  return {OrNone(Count("shares", share.shares), "parent"), Count("priority", share.priority)};
}

Keys DateKeys(Dates& dates) {
  return {OrNone({"from", &dates.from, Key::kTime, 0, kLatestTime}),
          OrNone({"until", &dates.until, Key::kTime, 0, kLatestTime})};
}

Keys BoundKeys(Bounds& bounds) {
  return {Count("larger_than", bounds.larger_than),
          OrNone(Count("no_larger_than", bounds.no_larger_than)),
          Duration("longer_than", bounds.longer_than_s),
          OrNone(Duration("no_longer_than", bounds.no_longer_than_s))};
}

Keys ClosureKeys(Closure& closure) {
  return Joined({NameKey(closure.name),
                 {"nodes", &closure.nodes},
                 {"hosts", &closure.hosts},
                 OrNone(Count("count", closure.count, 0, kMostNodes), "all"),
                 Count("spare", closure.spare, 0, kMostNodes),
                 Required({"start", &closure.start, Key::kTime, 0, kLatestTime}),
                 Required(Duration("duration", closure.duration_s)),
                 OrNone(Duration("every", closure.every_s, 60))},
                DateKeys(closure.dates));
}

}  // namespace

Keys KeysOf(Fit& fit) {
  return {Count("jobs", fit.jobs),
          Count("later_jobs", fit.later_jobs),
          Number("later_error", fit.later_error),
          Number("later_easy_error", fit.later_easy_error),
          {"warnings", &fit.warnings}};
}

Keys KeysOf(NodeGroup& group) {
  return {NameKey(group.name),
          {"hosts", &group.hosts},
          Count("count", group.count, 0, kMostNodes),
          Required(Count("cpus", group.cpus, 1, kMostOfNode)),
          OrNone({"memory", &group.memory_mib, Key::kMemory, 1, kMostCount}),
          Count("gpus", group.gpus, 0, kMostOfNode),
          {"gpu_type", &group.gpu_type},
          Count("weight", group.weight),
          {"whole", &group.whole}};
}

Keys KeysOf(Partition& partition) {
  return Joined({NameKey(partition.name),
                 Required({"nodes", &partition.nodes}),
                 {"default", &partition.is_default},
                 Count("tier", partition.tier, 0, kHighestTier),
                 Count("priority", partition.priority),
                 OrNone(Duration("max_time", partition.max_time_s)),
                 OrNone(Count("max_nodes", partition.max_nodes)),
                 {"whole", &partition.whole},
                 {"least_loaded", &partition.least_loaded},
                 Number("cpu_billing", partition.cpu_billing),
                 Number("gpu_billing", partition.gpu_billing),
                 Number("memory_billing", partition.memory_billing),
                 {"fitted", &partition.fitted}},
                PreemptedKeys(partition.preempted));
}

Keys KeysOf(Priority& priority) {
  return {Number("age_weight", priority.age_weight),
          Number("fair_share_weight", priority.fair_share_weight),
          Number("size_weight", priority.size_weight),
          Number("partition_weight", priority.partition_weight),
          Number("qos_weight", priority.qos_weight),
          Number("association_weight", priority.association_weight),
          Number("cpu_weight", priority.cpu_weight, -kMostCount),
          Number("memory_weight", priority.memory_weight, -kMostCount),
          Number("gpu_weight", priority.gpu_weight, -kMostCount),
          Number("request_weight", priority.request_weight, -kMostCount),
          Choice("scale", priority.scale, {"linear", "log"}),
          Choice("fair_share", priority.fair_share, {"fair-tree", "classic"}),
          Number("damping", priority.damping, 1),
          Duration("max_age", priority.max_age_s, 1),
          OrNone(Duration("half_life", priority.half_life_s, 1)),
          Duration("period", priority.period_s, 1),
          {"favor_small", &priority.favor_small},
          {"size_over_time", &priority.size_over_time},
          {"bills_largest", &priority.bills_largest}};
}

Keys KeysOf(Scheduling& scheduling) {
  return {OrNone(Count("depth", scheduling.depth, 1)),
          OrNone(Count("partition_depth", scheduling.partition_depth, 1)),
          OrNone(Duration("interval", scheduling.interval_s)),
          Duration("delay", scheduling.delay_s), Duration("latency", scheduling.latency_s)};
}

Keys KeysOf(Backfill& backfill) {
  return {Choice("method", backfill.method, {"reserve", "easy"}),
          OrNone(Duration("interval", backfill.interval_s)),
          OrNone(Duration("window", backfill.window_s)),
          Duration("resolution", backfill.resolution_s),
          OrNone(Count("tests", backfill.tests, 1)),
          OrNone(Count("tests_per_user", backfill.tests_per_user, 1)),
          OrNone(Count("tests_per_association", backfill.tests_per_association, 1)),
          OrNone(Count("tests_per_partition", backfill.tests_per_partition, 1)),
          OrNone(Count("tests_per_user_and_partition", backfill.tests_per_user_and_partition, 1)),
          OrNone(Count("starts", backfill.starts, 1)),
          OrNone(Count("time_slots", backfill.time_slots, 1)),
          Count("reserve_from_priority", backfill.reserve_from_priority),
          Duration("reserve_from_age", backfill.reserve_from_age_s)};
}

Keys KeysOf(Preemption& preemption) {
  return {Choice("by", preemption.by, {"none", "tier", "qos"}),
          Choice("mode", preemption.mode, {"requeue", "cancel", "off"}),
          Duration("exempt_time", preemption.exempt_s),
          Duration("requeue_delay", preemption.requeue_delay_s, 1)};
}

Keys KeysOf(Qos& qos) {
  return Joined({NameKey(qos.name),
                 {"default", &qos.is_default},
                 Count("priority", qos.priority),
                 Number("usage_factor", qos.usage_factor),
                 {"ignores_max_time", &qos.ignores_max_time},
                 {"ignores_max_nodes", &qos.ignores_max_nodes},
                 {"reserves", &qos.reserves},
                 {"preempts", &qos.preempts},
                 OrNone(Duration("exempt_time", qos.exempt_s), "site")},
                PreemptedKeys(qos.preempted));
}

Keys KeysOf(Adjustment& adjustment) {
  return Joined({NameKey(adjustment.name),
                 Required(Number("priority", adjustment.priority, -kMostCount)),
                 {"users", &adjustment.users}},
                BoundKeys(adjustment.jobs));
}

Keys KeysOf(Delay& delay) {
  return Joined({NameKey(delay.name),
                 Required(Duration("duration", delay.duration_s)),
                 {.name = "share", .value = &delay.share, .most = 1},
                 {"users", &delay.users},
                 {"partitions", &delay.partitions}},
                BoundKeys(delay.jobs));
}

Keys KeysOf(Limit& limit) {
  return Joined({NameKey(limit.name),
                 {"users", &limit.users},
                 {"accounts", &limit.accounts},
                 {"qos", &limit.qos},
                 {"partitions", &limit.partitions},
                 {"gpu_type", &limit.gpu_type},
                 {"exempt_users", &limit.exempt_users},
                 {"exempt_accounts", &limit.exempt_accounts},
                 {"exempt_qos", &limit.exempt_qos},
                 {"exempt_partitions", &limit.exempt_partitions},
                 Choice("per", limit.per, {"all", "user", "account", "association", "job"}),
                 OrNone(Count("jobs", limit.jobs)),
                 OrNone(Count("cpus", limit.cpus)),
                 OrNone(Count("nodes", limit.nodes)),
                 OrNone(Count("gpus", limit.gpus)),
                 OrNone({"memory", &limit.memory_mib, Key::kMemory, 0, kMostMib}),
                 OrNone(Count("aging_jobs", limit.aging_jobs)),
                 OrNone(Duration("time", limit.time_s)),
                 {"fitted", &limit.fitted}},
                DateKeys(limit.dates));
}

Keys KeysOf(Reservation& reservation) {
  return Joined(
      Joined(ClosureKeys(reservation), {OrNone(Duration("notice", reservation.notice_s), "always"),
                                        {"users", &reservation.users},
                                        {"accounts", &reservation.accounts}}),
      BoundKeys(reservation.jobs));
}

Keys KeysOf(Outage& outage) { return ClosureKeys(outage); }

Keys KeysOf(Account& account) {
  return Joined(
      Joined({NameKey(account.name), {"parent", &account.parent}}, ShareKeys(account.share)),
      {{"users", &account.users}});
}

Keys KeysOf(User& user) {
  return Joined({NameKey(user.name), {"account", &user.account}}, ShareKeys(user.share));
}

StatusOr<Key> FindKey(const Keys& keys, std::string_view section, std::string_view name) {
  if (const Key* key = Find(keys, name)) return *key;
  Names known;
  for (const Key& key : keys) known.emplace_back(key.name);
  return InvalidArgument("{} has no key {}: give {}", section, Quoted(name), ListOf(known));
}

Status UnknownSection(std::string_view name) {
  Site site;
  Names known;
  RETURN_IF_ERROR(ForEachSection(site, [&](std::string_view section, auto& /*entries*/) {
    known.emplace_back(section);
    return OkStatus();
  }));
  return InvalidArgument("a site has no section {}: give {}", Quoted(name), ListOf(known));
}

}  // namespace jobcast::site
