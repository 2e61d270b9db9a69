#include "core/simulation/site/node_chooser.h"

#include <algorithm>

#include "core/base/invariant.h"

namespace jobcast {

const NodeRanges& NodeChooser::Choose(const Nodes& nodes, const NodeRequest& request,
                                      const NodeSet& allowed) {
  nodes_ = &nodes;
  request_ = &request;
  lacking_ = request.needed();
  chosen_.clear();
  fitting_ = nodes.idle();
  fitting_ &= allowed;
  if (!request.needs_idle) {
    nodes.partial().ForEachWith(allowed, [&](uint32_t node) {
      fitting_.Set(node, request.SupplyOf(nodes.FreeOn(node)) > 0);
      return true;
    });
  }
  const std::vector<const NodeKind*>& kinds = request.usable->kinds;
  for (auto kind = kinds.begin(); kind != kinds.end() && lacking_ > 0;) {
    runs_.clear();
    const int64_t weight = (*kind)->group->weight;
    for (; kind != kinds.end() && (*kind)->group->weight == weight; ++kind) AddRuns(**kind);
    request.least_loaded ? TakeLeastLoaded() : TakeBestRuns();
  }
  JOBCAST_INVARIANT(lacking_ == 0);
  return chosen_;
}

void NodeChooser::AddRuns(const NodeKind& kind) {
  const uint32_t of_idle = request_->SupplyOf(kind.each);
  fitting_.ForEachRun(kind.range, [&](NodeRange range) {
    Run run = {range, of_idle * range.count(), kind.each.procs * range.count(), of_idle};
    if (!request_->needs_idle) {
      nodes_->partial().ForEachRun(range, [&](NodeRange partial) {
        run.of_node = 0;
        for (uint32_t node = partial.first; node < partial.end; ++node) {
          run.supply -= of_idle - request_->SupplyOf(nodes_->FreeOn(node));
          run.cpus -= kind.each.procs - nodes_->FreeOn(node).procs;
        }
      });
    }
    if (runs_.empty() || runs_.back().range.end != range.first) return runs_.push_back(run);
    Run& before = runs_.back();  // Of another kind.
    before = {{before.range.first, range.end}, before.supply + run.supply, before.cpus + run.cpus};
  });
}

void NodeChooser::TakeBestRuns() {
  const auto is_enough = [&](const Run& run) { return run.supply >= lacking_; };
  auto rest = runs_.begin();
  if (std::ranges::none_of(runs_, is_enough)) {
    // If all are needed, their order does not matter.
    uint64_t all = 0;
    for (const Run& run : runs_) all += run.supply;
    if (all > lacking_) {
      std::ranges::sort(runs_, [](const Run& a, const Run& b) {
        return a.cpus != b.cpus ? a.cpus > b.cpus : a.range.first < b.range.first;
      });
    }
    for (; rest != runs_.end() && !is_enough(*rest); ++rest) Take(*rest);
  }
  const Run* best = nullptr;
  for (; rest != runs_.end(); ++rest) {
    if (is_enough(*rest) && (best == nullptr || rest->cpus < best->cpus)) best = &*rest;
  }
  if (best != nullptr) Take(FullestNodeOf(*best).value_or(*best));
}

std::optional<NodeChooser::Run> NodeChooser::FullestNodeOf(const Run& run) const {
  std::optional<Run> fullest;
  if (run.of_node > 0 || (request_->nodes > 0 && lacking_ > 1)) return fullest;
  for (uint32_t node = run.range.first; node < run.range.end; ++node) {
    const Resources& free = nodes_->FreeOn(node);
    const uint32_t supply = request_->SupplyOf(free);
    if (supply >= lacking_ && (!fullest || free.procs < fullest->cpus))
      fullest = {{node, node + 1}, supply, free.procs, supply};
  }
  return fullest;
}

void NodeChooser::TakeLeastLoaded() {
  std::vector<uint32_t> fitting;
  for (const Run& run : runs_) {
    for (uint32_t node = run.range.first; node < run.range.end; ++node) fitting.push_back(node);
  }
  std::ranges::stable_sort(fitting, std::greater(),
                           [&](uint32_t node) { return nodes_->FreeOn(node).procs; });
  for (auto node = fitting.begin(); node != fitting.end() && lacking_ > 0; ++node) {
    const uint32_t supply = request_->SupplyOf(nodes_->FreeOn(*node));
    Take({.range = {*node, *node + 1}, .supply = supply, .of_node = supply});
  }
}

void NodeChooser::Take(const Run& run) {
  NodeRange taken = run.range;
  if (run.supply > lacking_ && run.of_node > 0) {
    taken.end = taken.first + (lacking_ + run.of_node - 1) / run.of_node;
  } else if (run.supply > lacking_) {
    taken.end = taken.first;
    for (uint64_t supply = 0; supply < lacking_; ++taken.end)
      supply += request_->SupplyOf(nodes_->FreeOn(taken.end));
  }
  lacking_ -= std::min<uint64_t>(run.supply, lacking_);
  while (taken.first < taken.end) {
    chosen_.push_back(
        {taken.first, std::min(taken.end, nodes_->machine().KindOf(taken.first).range.end)});
    taken.first = chosen_.back().end;
  }
}

}  // namespace jobcast
