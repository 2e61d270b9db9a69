#include "core/simulation/site/nodes.h"

#include "core/base/invariant.h"
#include "core/base/wide.h"

namespace jobcast {
namespace {

// The part of the node with this index, and how many nodes from there on have the same.
std::pair<Resources, uint32_t> EvenPart(const NodeRequest& request, uint32_t index) {
  uint32_t same = request.nodes - index;
  const auto part = [&](uint64_t total) {
    const uint32_t larger = total % request.nodes;
    if (index < larger) same = std::min(same, larger - index);
    return total / request.nodes + (index < larger ? 1 : 0);
  };
  const Resources each = {static_cast<uint32_t>(part(request.total.procs)),
                          static_cast<uint32_t>(part(request.total.gpus)),
                          part(request.total.memory_mib)};
  return {each, same};
}

// The same for a request of any number of nodes, which still lacks `lacking` CPUs.
std::pair<Resources, uint32_t> FreePart(const NodeRequest& request, const Resources& free,
                                        uint32_t lacking) {
  const uint32_t cpus = std::min(request.SupplyOf(free), lacking);
  return {{cpus, 0, request.total.memory_mib * cpus / request.total.procs}, lacking / cpus};
}

}  // namespace

Nodes::Nodes(const Machine& machine)
    : machine_(&machine),
      idle_(machine.nodes()),
      partial_(machine.nodes()),
      shared_(machine.nodes()),
      free_(machine.nodes()),
      forks_(machine.nodes()) {
  idle_.Add({0, machine.nodes()});
}

void Nodes::Fork(const Nodes& base) {
  idle_ = base.idle_;
  partial_ = base.partial_;
  shared_ = base.shared_;
  base_ = &base;
  ++fork_;
}

void Nodes::Detach() {
  shared_.ForEachWith(shared_, [&](uint32_t node) {
    free_[node] = FreeOn(node);
    return true;
  });
  base_ = nullptr;
}

JOBCAST_WIDE uint64_t Nodes::Supply(const NodeRequest& request, const NodeSet& allowed) const {
  uint64_t supply = 0;
  for (const NodeKind* kind : request.usable->kinds)
    supply += uint64_t{idle_.CountWith(allowed, kind->range)} * request.SupplyOf(kind->each);
  if (request.needs_idle || supply >= request.needed()) return supply;
  partial_.ForEachWith(allowed, [&](uint32_t node) {
    supply += request.SupplyOf(FreeOn(node));
    return supply < request.needed();
  });
  return supply;
}

uint64_t Nodes::FreeGpus(const NodeSet& allowed) const {
  uint64_t gpus = 0;
  const auto add = [&](uint32_t node) {
    gpus += FreeOn(node).gpus;
    return true;
  };
  idle_.ForEachWith(allowed, add);
  shared_.ForEachWith(allowed, add);
  return gpus;
}

void Nodes::Divide(const NodeRequest& request, const NodeRanges& chosen,
                   Placement& placement) const {
  placement.clear();
  uint32_t supplied = 0;
  for (const NodeRange range : chosen) {
    const NodeKind& kind = machine_->KindOf(range.first);
    for (uint32_t node = range.first; node < range.end;) {
      auto [each, same] = request.nodes > 0
                              ? EvenPart(request, supplied)
                              : FreePart(request, FreeOn(node), request.needed() - supplied);
      const bool is_idle = idle_.Has(node);
      same = is_idle ? std::min(same, idle_.FirstIn({node, range.end}, false) - node) : 1;
      supplied += same * (request.nodes > 0 ? 1 : each.procs);
      if (request.whole || kind.group->whole) each.procs = kind.each.procs;
      placement.push_back({{node, node + same}, each, each.procs == kind.each.procs});
      node += same;
    }
  }
  JOBCAST_INVARIANT(supplied == request.needed());
}

void Nodes::SetFree(uint32_t node, const Resources& free) {
  const bool is_idle = free.procs == machine_->KindOf(node).each.procs;
  free_[node] = free;
  forks_[node] = fork_;
  idle_.Set(node, is_idle);
  shared_.Set(node, !is_idle);
  partial_.Set(node, !is_idle && free.procs > 0);
}

void Nodes::Take(const Placement& placement) {
  for (const NodePart& part : placement) {
    if (part.exclusive) {
      JOBCAST_INVARIANT(idle_.FirstIn(part.range, false) == part.range.end);
      idle_.Remove(part.range);
      continue;
    }
    for (uint32_t node = part.range.first; node < part.range.end; ++node) {
      JOBCAST_INVARIANT((idle_.Has(node) || partial_.Has(node)) && FreeOn(node).Covers(part.each));
      SetFree(node, FreeOn(node) - part.each);
    }
  }
}

void Nodes::Release(const NodePart& part) {
  if (part.exclusive) return idle_.Add(part.range);
  for (uint32_t node = part.range.first; node < part.range.end; ++node)
    SetFree(node, FreeOn(node) + part.each);
}

void Nodes::Release(std::span<const NodePart> parts) {
  for (const NodePart& part : parts) Release(part);
}

uint32_t Nodes::SupplyOn(uint32_t node, const NodeRequest& request) const {
  const bool serves = idle_.Has(node) || (!request.needs_idle && partial_.Has(node));
  return serves ? request.SupplyOf(FreeOn(node)) : 0;
}

JOBCAST_WIDE uint64_t Nodes::Release(const Placement& placement, const NodeRequest& request,
                                     const NodeSet& allowed) {
  uint64_t growth = 0;
  for (const NodePart& part : placement) {
    if (part.exclusive) {
      Release(part);
      growth += uint64_t{allowed.CountIn(part.range)} * SupplyOn(part.range.first, request);
      continue;
    }
    for (uint32_t node = part.range.first; node < part.range.end; ++node) {
      const bool counts = allowed.Has(node);
      if (counts) growth -= SupplyOn(node, request);
      SetFree(node, FreeOn(node) + part.each);
      if (counts) growth += SupplyOn(node, request);
    }
  }
  return growth;
}

}  // namespace jobcast
