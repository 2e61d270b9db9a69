#include "core/simulation/site/machine.h"

#include <absl/strings/match.h>

namespace jobcast {
namespace {

constexpr uint64_t kEndlessMib = uint64_t{1} << 62;

uint64_t DividedUp(uint64_t whole, uint64_t parts) { return (whole + parts - 1) / parts; }

bool HasGpuType(const NodeKind& kind, const Ask& ask) {
  const std::string& type = kind.group->gpu_type;
  return ask.total.gpus == 0 || ask.gpu_type.empty() || type.empty() ||
         absl::EqualsIgnoreCase(type, {ask.gpu_type.data(), ask.gpu_type.size()});
}

}  // namespace

Resources CapacityOf(const site::Site& site) {
  Resources capacity;
  for (const site::NodeGroup& group : site.nodes) {
    capacity.procs += group.count * group.cpus;
    capacity.gpus += group.count * group.gpus;
    if (group.memory_mib != site::kNone) capacity.memory_mib += group.count * group.memory_mib;
  }
  return capacity;
}

Machine::Machine(const site::Site& site) {
  for (const site::NodeGroup& group : site.nodes) {
    counts_gpus_ |= group.gpus > 0;
    kinds_.push_back({.group = &group,
                      .each = {static_cast<uint32_t>(group.cpus), static_cast<uint32_t>(group.gpus),
                               std::min<uint64_t>(group.memory_mib, kEndlessMib)}});
  }
  std::ranges::stable_sort(kinds_, {}, [](const NodeKind& kind) { return kind.group->weight; });
  for (NodeKind& kind : kinds_) {
    kind.range.first = nodes();
    kind_of_.insert(kind_of_.end(), kind.group->count, &kind);
    kind.range.end = nodes();
  }
}

const NodeChoice& Machine::ChoiceOf(const std::vector<const NodeKind*>& kinds) {
  const auto [found, is_new] = choices_.try_emplace(kinds);
  if (!is_new) return found->second;
  found->second = {kinds, NodeSet(nodes())};
  for (const NodeKind* kind : kinds) found->second.nodes.Add(kind->range);
  return found->second;
}

const NodeChoice& Machine::NodesOf(const site::Partition& partition) {
  capable_.clear();
  for (const NodeKind& kind : kinds_) {
    if (kind.range.count() > 0 && site::Has(partition.nodes, kind.group->name))
      capable_.push_back(&kind);
  }
  return ChoiceOf(capable_);
}

std::optional<NodeRequest> Machine::RequestFor(Ask ask, const site::Partition& partition,
                                               const NodeChoice& among) {
  if (!counts_gpus_) ask.total.gpus = 0;
  std::optional<NodeRequest> request;
  if (ask.nodes > 0) request = RequestOn(std::min(ask.nodes, ask.total.procs), ask, among);
  if (!request && ask.nodes != 1) {
    request = ask.few_nodes || ask.total.gpus > 0 ? RequestOnFewest(ask, among)
                                                  : RequestOn(0, ask, among);
  }
  if (!request) return request;
  request->whole = partition.whole;
  request->needs_idle |= partition.whole;
  request->least_loaded = partition.least_loaded;
  return request;
}

std::optional<NodeRequest> Machine::RequestOn(uint32_t nodes, const Ask& ask,
                                              const NodeChoice& among) {
  NodeRequest request = {.total = ask.total, .nodes = nodes, .needs_idle = true};
  if (nodes > 0) {
    request.each = {static_cast<uint32_t>(DividedUp(ask.total.procs, nodes)),
                    static_cast<uint32_t>(DividedUp(ask.total.gpus, nodes)),
                    DividedUp(ask.total.memory_mib, nodes)};
  }
  capable_.clear();
  uint64_t supply = 0;
  uint32_t most_of_node = 1;
  for (const NodeKind* kind : among.kinds) {
    const uint32_t of_node = request.SupplyOf(kind->each);
    if (of_node == 0 || !HasGpuType(*kind, ask)) continue;
    capable_.push_back(kind);
    supply += uint64_t{of_node} * kind->range.count();
    most_of_node = std::max(most_of_node, of_node);
    request.needs_idle &=
        kind->group->whole || kind->each.procs <= std::max(request.each.procs, 1U);
  }
  if (supply < request.needed()) return std::nullopt;
  request.least_nodes = DividedUp(request.needed(), most_of_node);
  request.usable = capable_ == among.kinds ? &among : &ChoiceOf(capable_);
  return request;
}

std::optional<NodeRequest> Machine::RequestOnFewest(const Ask& ask, const NodeChoice& among) {
  std::optional<NodeRequest> fewest;
  for (const NodeKind* kind : among.kinds) {
    if (ask.total.gpus > 0 && kind->each.gpus == 0) continue;
    const uint64_t nodes = std::max({DividedUp(ask.total.procs, kind->each.procs),
                                     DividedUp(ask.total.gpus, std::max(kind->each.gpus, 1U)),
                                     DividedUp(ask.total.memory_mib, kind->each.memory_mib)});
    if (nodes > this->nodes() || (fewest && fewest->nodes <= nodes)) continue;
    Ask spread = ask;
    spread.total.procs = std::max<uint32_t>(ask.total.procs, nodes);  // Each node gives a CPU.
    if (const auto request = RequestOn(nodes, spread, among)) fewest = request;
  }
  return fewest;
}

}  // namespace jobcast
