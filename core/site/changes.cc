#include "core/site/changes.h"

#include <map>
#include <tuple>

#include "core/base/text.h"
#include "core/site/host_list.h"
#include "core/site/keys.h"

namespace jobcast::site {
namespace {

Status NoSuchEntry(std::string_view section, std::string_view name, const auto& entries) {
  constexpr size_t kMostShown = 20;
  Names known;
  for (const auto& entry : entries) {
    if (known.size() == kMostShown) known.emplace_back("another");
    if (known.size() < kMostShown) known.push_back(Printable(entry.name));
  }
  if (known.empty()) return InvalidArgument("the site has no {}", section);
  return InvalidArgument("{} is not among the site's {}: give {}", Quoted(name), section,
                         ListOf(known));
}

Status ChangeKey(const Keys& keys, std::string_view section, std::string_view name,
                 std::string_view value) {
  ASSIGN_OR_RETURN(const Key key, FindKey(keys, section, name));
  return key.Change(value);
}

// A user with one share stands only in an account's list.
void ListUserAlone(std::string_view name, Site& site) {
  for (Account& account : site.accounts) {
    for (const std::string& user : account.users) {
      if (name == "*" || user == name) site.users.push_back({user, account.name});
    }
    std::erase_if(account.users, [&](const auto& user) { return name == "*" || user == name; });
  }
}

template <typename Entry>
Status ChangeEntries(std::string_view section, std::string_view path, std::string_view value,
                     std::vector<Entry>& entries) {
  const size_t dot = path.rfind('.');
  if (dot == std::string_view::npos) return InvalidArgument("give {}.NAME.KEY", section);
  std::string_view name = path.substr(0, dot);
  if (name.starts_with('+')) {
    name.remove_prefix(1);
    if (Find(entries, name) == nullptr) entries.emplace_back().name = name;
  }
  bool found = false;
  for (Entry& entry : entries) {
    if (name != "*" && entry.name != name) continue;
    found = true;
    RETURN_IF_ERROR(ChangeKey(KeysOf(entry), section, path.substr(dot + 1), value));
  }
  return found ? OkStatus() : NoSuchEntry(section, name, entries);
}

auto KindOf(const NodeGroup& group) {
  return std::tuple(group.cpus, group.memory_mib, group.gpus, group.gpu_type, group.whole);
}

// The groups of the commonest kind come first, and among them the largest.
std::vector<NodeGroup*> CommonestFirst(const Partition& partition, Site& site) {
  std::vector<NodeGroup*> groups;
  std::map<decltype(KindOf(NodeGroup())), int64_t> counts;
  for (NodeGroup& group : site.nodes) {
    if (!Has(partition.nodes, group.name)) continue;
    groups.push_back(&group);
    counts[KindOf(group)] += group.count;
  }
  std::ranges::stable_sort(groups, std::greater(), [&](const NodeGroup* group) {
    return std::pair(counts[KindOf(*group)], group->count);
  });
  return groups;
}

// They close for whatever closes all nodes of their like.
void AddNodesLike(NodeGroup like, int64_t count, Partition& partition, Site& site) {
  const std::string model = like.name;
  while (Find(site.nodes, like.name) != nullptr) like.name += "-added";
  like.hosts.clear();
  like.count = count;
  partition.nodes.push_back(like.name);
  for (Closure& closure : site.reservations) {
    if (Has(closure.nodes, model)) closure.nodes.push_back(like.name);
  }
  site.nodes.push_back(std::move(like));
}

Status ChangeAllNodes(const std::string& value, Site& site) {
  if (value.ends_with('%')) return ChangeEntries("nodes", "*.count", value, site.nodes);
  int64_t present = 0;
  for (const NodeGroup& group : site.nodes) present += group.count;
  int64_t wanted = present;
  const Key key = {.name = "nodes", .value = &wanted, .most = kMostNodes};
  RETURN_IF_ERROR(key.Change(value));
  NodeGroup& largest = *std::ranges::max_element(
      site.nodes, {}, [](auto& group) { return group.count * group.cpus; });
  if (present - wanted > largest.count)
    return InvalidArgument("the largest group has only {} nodes: give a share, such as -50%",
                           largest.count);
  largest.count += wanted - present;
  return OkStatus();
}

}  // namespace

StatusOr<std::vector<Change>> AlternativesIn(std::string_view list) {
  std::vector<Change> changes;
  std::string item;
  bool in_brackets = false;
  for (size_t at = 0; at <= list.size(); ++at) {
    if (at < list.size() && (list[at] != ',' || in_brackets)) {
      in_brackets = list[at] == '[' || (in_brackets && list[at] != ']');
      item += list[at];
      continue;
    }
    const size_t mark = item.find('=');
    if (mark == 0 || (mark == std::string::npos && changes.empty()))
      return InvalidArgument("{} does not begin with NAME=VALUE", Quoted(list));
    changes.push_back(mark == std::string::npos
                          ? Change{changes.back().name, item}
                          : Change{item.substr(0, mark), item.substr(mark + 1)});
    item.clear();
  }
  return changes;
}

Status ChangeSetting(const Change& change, Site& site) {
  const std::string_view name = change.name;
  const std::string_view section = name.substr(0, name.find('.'));
  const std::string_view path = name.substr(std::min(section.size() + 1, name.size()));
  if (section == "users") ListUserAlone(path.substr(0, path.rfind('.')), site);
  bool found = false;
  RETURN_IF_ERROR(
      ForEachSection(site, [&]<typename Section>(std::string_view own, Section& entries) {
        if (own != section) return OkStatus();
        found = true;
        if constexpr (ListSection<Section>) {
          return ChangeEntries(section, path, change.value, entries);
        } else {
          return ChangeKey(KeysOf(entries), section, path, change.value);
        }
      }));
  return found ? OkStatus() : UnknownSection(section);
}

Status ChangeNodes(const Change& change, Site& site) {
  Partition* partition = Find(site.partitions, change.name);
  if (partition == nullptr && change.name == "all") return ChangeAllNodes(change.value, site);
  if (partition == nullptr) return NoSuchEntry("partitions", change.name, site.partitions);
  const std::vector<NodeGroup*> groups = CommonestFirst(*partition, site);
  if (groups.empty())
    return InvalidArgument("the partition has no nodes that others could be like");
  int64_t present = 0;
  for (const NodeGroup* group : groups) present += group->count;
  int64_t wanted = present;
  const Key key = {.name = "nodes", .value = &wanted, .most = kMostNodes};
  RETURN_IF_ERROR(key.Change(change.value));
  if (wanted > present) {
    AddNodesLike(*groups.front(), wanted - present, *partition, site);
    return OkStatus();
  }
  for (NodeGroup* group : groups) {
    const int64_t taken = std::min(group->count, present - wanted);
    group->count -= taken;
    present -= taken;
  }
  return OkStatus();
}

}  // namespace jobcast::site
