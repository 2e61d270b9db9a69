// Priority, the two passes and preemption, from slurm.conf or `scontrol show config`.
#include "core/site/slurm/importer.h"

namespace jobcast::site {
namespace {

Status ReadWeights(Importer& importer) {
  const Record& config = importer.records.config;
  Priority& priority = importer.site.priority;
  const std::pair<const char*, double*> numbers[] = {
      {"PriorityWeightAge", &priority.age_weight},
      {"PriorityWeightFairShare", &priority.fair_share_weight},
      {"PriorityWeightJobSize", &priority.size_weight},
      {"PriorityWeightPartition", &priority.partition_weight},
      {"PriorityWeightQOS", &priority.qos_weight},
      {"PriorityWeightAssoc", &priority.association_weight},
      {"FairShareDampeningFactor", &priority.damping}};
  for (const auto& [key, number] : numbers) RETURN_IF_ERROR(config.ReadNumber(key, *number));
  const Setting* of_tres = config.Get("PriorityWeightTRES");
  for (const Setting& item : of_tres == nullptr ? std::vector<Setting>() : of_tres->Items()) {
    const std::string resource = Lower(item.key);
    double* const weight = resource == "cpu"        ? &priority.cpu_weight
                           : resource == "mem"      ? &priority.memory_weight
                           : resource == "gres/gpu" ? &priority.gpu_weight
                                                    : nullptr;
    if (weight == nullptr) {
      importer.Ignore("PriorityWeightTRES of " + item.key);
      continue;
    }
    ASSIGN_OR_RETURN(*weight, item.Number());
  }
  return OkStatus();
}

// A factor that is not normalised is one that is, with a greater weight.
void ReadPriorityFlag(const std::string& flag, Importer& importer) {
  Site& site = importer.site;
  Priority& priority = site.priority;
  const auto scale = [&](std::string_view which, double& weight, auto each_priority) {
    if (flag != "no_normal_all" && flag != which) return;
    int64_t top = 1;
    each_priority([&](int64_t value) { top = std::max(top, value); });
    weight = std::min<double>(weight * static_cast<double>(top), UINT32_MAX);
  };
  scale("no_normal_part", priority.partition_weight, [&](auto see) {
    for (const Partition& partition : site.partitions) see(partition.priority);
  });
  scale("no_normal_qos", priority.qos_weight, [&](auto see) {
    for (const Qos& qos : site.qos) see(qos.priority);
  });
  scale("no_normal_assoc", priority.association_weight, [&](auto see) {
    for (const Account& account : site.accounts) see(account.share.priority);
    for (const User& user : site.users) see(user.share.priority);
  });
  if (flag == "no_fair_tree" || flag == "depth_oblivious") priority.fair_share = "classic";
  priority.size_over_time |= flag == "small_relative_to_time";
  priority.bills_largest |= flag.starts_with("max_tres");
}

Status ReadPriority(Importer& importer) {
  const Record& config = importer.records.config;
  Priority& priority = importer.site.priority;
  if (importer.ConfigHas("PriorityType", "basic")) return OkStatus();
  RETURN_IF_ERROR(ReadWeights(importer));
  if (importer.ConfigHas("AccountingStorageType", "none")) priority.fair_share_weight = 0;
  RETURN_IF_ERROR(config.ReadDurationS("PriorityMaxAge", priority.max_age_s));
  RETURN_IF_ERROR(
      config.ReadDurationS("PriorityDecayHalfLife", priority.half_life_s, None::kAllowed));
  RETURN_IF_ERROR(config.ReadDurationS("PriorityCalcPeriod", priority.period_s));
  if (priority.half_life_s == 0) priority.half_life_s = kNone;
  priority.max_age_s = std::max<int64_t>(priority.max_age_s, 1);
  priority.favor_small =
      config.Get("PriorityFavorSmall") && config.Get("PriorityFavorSmall")->IsYes();
  for (const Setting& flag : Setting{.value = config.Text("PriorityFlags")}.Items()) {
    ReadPriorityFlag(Lower(flag.key), importer);
    if (!Has({"fair_tree", "no_fair_tree", "small_relative_to_time", "max_tres", "no_normal_part",
              "no_normal_qos", "no_normal_assoc", "calculate_running"},
             Lower(flag.key))) {
      importer.Ignore("PriorityFlags=" + flag.key);
    }
  }
  if (config.Get("PriorityType") == nullptr &&
      priority.age_weight + priority.fair_share_weight > 0) {
    importer.warnings.emplace_back(
        "there is no PriorityType, so the weights are taken to hold, as they do since Slurm 23.11");
  }
  return OkStatus();
}

Status ReadSchedulerParameters(Importer& importer) {
  struct Parameter {
    std::string_view name;
    int64_t* value;
    bool zero_is_none = false;
    int64_t unit = 1;
  };
  Scheduling& main = importer.site.scheduling;
  Backfill& backfill = importer.site.backfill;
  backfill.time_slots = 0;
  const Parameter parameters[] = {
      {"default_queue_depth", &main.depth},
      {"partition_job_depth", &main.partition_depth, true},
      {"sched_interval", &main.interval_s},
      {"batch_sched_delay", &main.delay_s},
      {"bf_interval", &backfill.interval_s},
      {"bf_window", &backfill.window_s, false, 60},
      {"bf_resolution", &backfill.resolution_s},
      {"bf_max_job_test", &backfill.tests},
      {"max_job_bf", &backfill.tests},
      {"bf_max_job_user", &backfill.tests_per_user, true},
      {"bf_max_job_assoc", &backfill.tests_per_association, true},
      {"bf_max_job_part", &backfill.tests_per_partition, true},
      {"bf_max_job_user_part", &backfill.tests_per_user_and_partition, true},
      {"bf_max_job_start", &backfill.starts, true},
      {"bf_node_space_size", &backfill.time_slots},
      {"bf_min_prio_reserve", &backfill.reserve_from_priority},
      {"bf_min_age_reserve", &backfill.reserve_from_age_s}};
  const Setting* list = importer.records.config.Get("SchedulerParameters");
  for (const Setting& item : list == nullptr ? std::vector<Setting>() : list->Items()) {
    const Parameter* known = std::ranges::find(parameters, Lower(item.key), &Parameter::name);
    if (known == std::end(parameters)) {
      // A simulated pass takes no time, so it is never cut off.
      if (Lower(item.key) != "bf_continue") importer.IgnoreSetting(item, "SchedulerParameters");
      continue;
    }
    ASSIGN_OR_RETURN(const int64_t count, item.Count(None::kAllowed));
    *known->value =
        count == kNone || (count == 0 && known->zero_is_none) ? kNone : count * known->unit;
  }
  main.depth = std::max<int64_t>(main.depth, 1);
  if (backfill.time_slots == 0) backfill.time_slots = backfill.tests;
  if (backfill.tests_per_association != kNone) backfill.tests_per_user = kNone;  // As in Slurm.
  if (importer.ConfigHas("SchedulerType", "builtin")) backfill = {.interval_s = kNone};
  return OkStatus();
}

Status ReadPreemption(Importer& importer) {
  const Record& config = importer.records.config;
  Site& site = importer.site;
  Preemption& preemption = site.preemption;
  const std::string mode = importer.PreemptModeOf(config.Get("PreemptMode"), "");
  if (importer.ConfigHas("PreemptType", "partition_prio")) preemption.by = "tier";
  if (importer.ConfigHas("PreemptType", "qos")) preemption.by = "qos";
  if (preemption.by == "none") return OkStatus();
  preemption.mode = mode.empty() ? "off" : mode;
  RETURN_IF_ERROR(config.ReadDurationS("PreemptExemptTime", preemption.exempt_s, None::kAllowed));
  if (preemption.exempt_s == kNone) preemption.exempt_s = 0;
  for (Partition& partition : site.partitions) {
    if (partition.preempted.mode == preemption.mode) partition.preempted.mode.clear();
  }
  return OkStatus();
}

void ListIgnoredSettings(Importer& importer) {
  const Record& config = importer.records.config;
  for (const char* key :
       {"TopologyPlugin", "Licenses", "PriorityUsageResetPeriod", "PrioritySiteFactorPlugin",
        "SuspendTime", "CompleteWait", "MCSPlugin", "BurstBufferType", "PreemptParameters",
        "FederationParameters", "ResvOverRun", "NodeFeaturesPlugins", "DownNodes"}) {
    const Setting* setting = config.Get(key);
    if (setting == nullptr || setting->IsNone()) continue;
    const std::string value = Lower(setting->value);
    const std::string last = value.substr(value.find('/') + 1);
    if (!Has({"none", "default", "flat", "0", "0 sec", "0 min", "-1 sec"}, last))
      importer.IgnoreSetting(*setting);
  }
  for (const auto& [key, setting] : config.settings()) {
    const std::string script = key.substr(0, key.find('['));
    if (Has({"prolog", "epilog", "prologslurmctld", "epilogslurmctld"}, script))
      importer.Ignore("the time that prologs and epilogs take");
  }
  for (const Setting& item : Setting{.value = config.Text("SelectTypeParameters")}.Items()) {
    const std::string word = Lower(item.key);
    if (word.starts_with("cr_socket") || word == "cr_pack_nodes" || word == "ll_shared_gres")
      importer.IgnoreSetting(item, "SelectTypeParameters");
  }
  const Setting* type = config.Get("SchedulerType");
  if (type != nullptr && !type->Is("sched/backfill") && !type->Is("sched/builtin"))
    importer.IgnoreSetting(*type);
  if (!config.settings().empty() && config.Get("SelectType") == nullptr) {
    importer.warnings.emplace_back(
        "there is no SelectType, so jobs are taken to share nodes, as they do since Slurm 23.11");
  }
}

}  // namespace

Status Importer::ImportRules() {
  RETURN_IF_ERROR(ReadPriority(*this));
  RETURN_IF_ERROR(ReadSchedulerParameters(*this));
  RETURN_IF_ERROR(ReadPreemption(*this));
  ListIgnoredSettings(*this);
  return OkStatus();
}

}  // namespace jobcast::site
