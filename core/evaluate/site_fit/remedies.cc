#include "core/evaluate/site_fit/remedies.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/site/check.h"
#include "core/site/keys.h"

namespace jobcast::site_fit {
namespace {

constexpr double kLeastCauseShare = 0.02;
constexpr size_t kMostOfCause = 3;

void AddRaisedLimits(const site::Site& site, const Causes& causes, std::vector<Remedy>& remedies) {
  size_t added = 0;
  for (const v1::WaitCause& cause : causes.shares) {
    const site::Limit* found =
        cause.cause() == "limit" ? site::Find(site.limits, cause.detail()) : nullptr;
    if (found == nullptr || cause.share() < kLeastCauseShare || ++added > kMostOfCause) continue;
    site::Limit limit = *found;
    Remedy& remedy = remedies.emplace_back(Remedy{"double the limit " + Quoted(limit.name)});
    for (const site::Key& key : site::KeysOf(limit)) {
      if (site::Has({"jobs", "cpus", "nodes", "gpus", "memory"}, key.name) &&
          key.Text() != key.none)
        remedy.changes.push_back({fmt::format("limits.{}.{}", limit.name, key.name), "200%"});
    }
  }
}

// Partitions with the same nodes get new ones together.
void AddMoreNodes(const site::Site& site, const Causes& causes, std::vector<Remedy>& remedies) {
  std::map<site::Names, std::pair<double, site::Names>> by_nodes;
  for (const site::Partition& partition : site.partitions) {
    const auto full = causes.full_partitions.find(partition.name);
    by_nodes[partition.nodes].first += full == causes.full_partitions.end() ? 0 : full->second;
    by_nodes[partition.nodes].second.push_back(partition.name);
  }
  std::vector<std::pair<double, const site::Names*>> ranked;
  ranked.reserve(by_nodes.size());
  for (const auto& [groups, sharing] : by_nodes) ranked.emplace_back(sharing.first, &groups);
  std::ranges::stable_sort(ranked, std::greater(), [](const auto& each) { return each.first; });
  ranked.resize(std::min(ranked.size(), kMostOfCause));
  for (const auto& [share, groups] : ranked) {
    if (share < kLeastCauseShare) continue;
    int64_t nodes = 0;
    const site::NodeGroup* largest = site::Find(site.nodes, groups->front());
    for (const std::string& name : *groups) {
      const site::NodeGroup* group = site::Find(site.nodes, name);
      nodes += group->count;
      if (group->count > largest->count) largest = group;
    }
    const int64_t more = std::max<int64_t>(nodes / 10, 1);
    const site::Names& partitions = by_nodes[*groups].second;
    const std::string amount =
        largest->cpus == 1 ? FormatMachine(more, "cpus") : FormatMachine(more, "nodes");
    const std::string value = fmt::format("+{}", more);
    remedies.push_back(
        {fmt::format("add {}{}", amount,
                     by_nodes.size() == 1 ? "" : " to " + Quoted(partitions.front())),
         {partitions.size() == 1
              ? site::Change{partitions.front(), value, /*is_of_nodes=*/true}
              : site::Change{fmt::format("nodes.{}.count", largest->name), value}}});
  }
}

void AddFewerClosures(const site::Site& site, std::vector<Remedy>& remedies) {
  Remedy windows = {"do without the recurring windows"};
  Remedy outages = {"have no outages or drains"};
  for (const site::Closure& rule : site.reservations) {
    const bool is_window = rule.every_s != site::kNone && rule.name != "usual-drains";
    (is_window ? windows : outages)
        .changes.push_back({fmt::format("reservations.{}.duration", rule.name), "0s"});
  }
  if (!site.outages.empty()) outages.changes.push_back({"outages.*.duration", "0s"});
  remedies.push_back(windows);
  remedies.push_back(outages);
}

void AddOtherSchedulers(const site::Site& site, std::vector<Remedy>& remedies) {
  if (site.backfill.method != "easy") {
    remedies.push_back({"let backfilling protect only the first job of each partition",
                        {{"backfill.method", "easy"}, {"backfill.interval", "0s"}}});
  }
  // On the log scale, these two weights give the logarithm of the wait over the request.
  Remedy order = {"order the queue by each job's wait over its request",
                  {{"priority.scale", "log"},
                   {"priority.max_age", "30d"},
                   {"priority.age_weight", "100000"},
                   {"priority.request_weight", "0"},
                   {"priority.request_weight", "-100000"}}};
  for (const char* weight : {"size", "fair_share", "partition", "qos", "association"})
    order.changes.push_back({fmt::format("priority.{}_weight", weight), "0"});
  if (!site.adjustments.empty()) order.changes.push_back({"adjustments.*.priority", "0"});
  remedies.push_back(order);
}

}  // namespace

std::vector<Remedy> RemediesFor(const site::Site& site, const Causes& causes) {
  std::vector<Remedy> remedies;
  AddRaisedLimits(site, causes, remedies);
  AddMoreNodes(site, causes, remedies);
  if (causes.ShareOf("outage") >= kLeastCauseShare) AddFewerClosures(site, remedies);
  AddOtherSchedulers(site, remedies);
  std::vector<Remedy> possible;
  for (Remedy& remedy : remedies) {
    remedy.site = site;
    const auto is_made = [&](const site::Change& change) {
      return (change.is_of_nodes ? ChangeNodes(change, remedy.site)
                                 : ChangeSetting(change, remedy.site))
          .ok();
    };
    if (!remedy.changes.empty() && std::ranges::all_of(remedy.changes, is_made) &&
        !site::FaultOf(remedy.site))
      possible.push_back(std::move(remedy));
  }
  return possible;
}

}  // namespace jobcast::site_fit
