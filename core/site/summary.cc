#include "core/site/summary.h"

#include <absl/strings/str_join.h>

#include "core/base/text.h"
#include "core/site/keys.h"

namespace jobcast::site {
namespace {

constexpr size_t kMostRules = 50;

void AddRule(std::string_view topic, std::string_view text, v1::SiteSummary& summary) {
  v1::SiteSummary::Rule& rule = *summary.add_rules();
  rule.set_topic(std::string(topic));
  rule.set_text(Printable(text));
}

// The keys that differ from their defaults, as the file and a change name them.
template <typename Entry>
std::string SettingsOf(Entry& entry) {
  constexpr size_t kLongestValue = 60;
  Entry usual;
  const Keys defaults = KeysOf(usual);
  const Keys keys = KeysOf(entry);
  Names settings;
  for (size_t index = 0; index < keys.size(); ++index) {
    const std::string text = keys[index].Text();
    if (keys[index].name == "name" || text == defaults[index].Text()) continue;
    settings.push_back(
        fmt::format("{} {}", keys[index].name, text.size() > kLongestValue ? Quoted(text) : text));
  }
  return absl::StrJoin(settings, ", ");
}

void AddRules(std::string_view topic, auto& entries, v1::SiteSummary& summary) {
  for (size_t index = 0; index < std::min(entries.size(), kMostRules); ++index)
    AddRule(topic, entries[index].name + ": " + SettingsOf(entries[index]), summary);
  if (entries.size() > kMostRules)
    AddRule(topic, fmt::format("and {} more", FormatCount(entries.size() - kMostRules)), summary);
}

void AddNodes(const NodeGroup& group, auto& sums) {
  sums.set_nodes(sums.nodes() + group.count);
  sums.set_procs(sums.procs() + group.count * group.cpus);
  sums.set_gpus(sums.gpus() + group.count * group.gpus);
}

}  // namespace

v1::SiteSummary SummaryOf(Site site) {
  v1::SiteSummary summary;
  summary.set_name(Printable(site.name));
  for (const NodeGroup& group : site.nodes) {
    AddNodes(group, summary);
    v1::SiteSummary::NodeGroup& shown = *summary.add_node_groups();
    shown.set_name(Printable(group.name));
    shown.set_nodes(group.count);
    shown.set_procs(group.cpus);
    shown.set_gpus(group.gpus);
    shown.set_gpu_type(Printable(group.gpu_type));
    if (group.memory_mib != kNone) shown.set_memory_mib(group.memory_mib);
  }
  for (const Partition& partition : site.partitions) {
    v1::SiteSummary::Partition& shown = *summary.add_partitions();
    shown.set_name(Printable(partition.name));
    for (const std::string& name : partition.nodes) {
      AddNodes(*Find(site.nodes, name), shown);
      shown.add_node_groups(Printable(name));
    }
    shown.set_tier(partition.tier);
    shown.set_is_default(partition.is_default);
    if (partition.max_time_s != kNone) shown.set_max_time_s(partition.max_time_s);
  }
  const auto add = [&](std::string_view topic, auto& section, const char* otherwise) {
    const std::string settings = SettingsOf(section);
    AddRule(topic, settings.empty() ? otherwise : settings, summary);
  };
  add("priority", site.priority, "in the order of submission");
  add("scheduling", site.scheduling, "Slurm's defaults");
  add("backfill", site.backfill, "Slurm's defaults");
  add("preemption", site.preemption, "none");
  AddRules("adjustment", site.adjustments, summary);
  AddRules("delay", site.delays, summary);
  AddRules("limit", site.limits, summary);
  AddRules("reservation", site.reservations, summary);
  AddRules("outage", site.outages, summary);
  return summary;
}

}  // namespace jobcast::site
