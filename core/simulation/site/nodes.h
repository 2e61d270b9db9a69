// What is free on each node.
#pragma once

#include <absl/container/inlined_vector.h>

#include <cstdint>
#include <span>
#include <vector>

#include "core/simulation/site/machine.h"

namespace jobcast {

// What a job holds on each of some nodes of one kind.
struct NodePart {
  NodeRange range;
  Resources each;
  bool exclusive = false;  // It has all the CPUs, so no other job is there.
};

using Placement = absl::InlinedVector<NodePart, 1>;

// The cost of a change follows the words of a NodeSet, but for nodes that jobs share.
class Nodes {
 public:
  // All are idle.
  explicit Nodes(const Machine& machine);

  // Becomes as `base` is, quickly. `base` is no fork, and must not change while this is in use.
  void Fork(const Nodes& base);
  // From here on the base may change.
  void Detach();

  const Machine& machine() const { return *machine_; }
  const NodeSet& idle() const { return idle_; }
  // Those with a job and a free CPU.
  const NodeSet& partial() const { return partial_; }
  // For an idle or a partial node.
  const Resources& FreeOn(uint32_t node) const {
    if (idle_.Has(node)) return machine_->KindOf(node).each;
    return base_ != nullptr && forks_[node] != fork_ ? base_->free_[node] : free_[node];
  }

  // Of the `allowed` nodes, which the request can use. It may stop counting once that is met.
  uint64_t Supply(const NodeRequest& request, const NodeSet& allowed) const;
  bool Fits(const NodeRequest& request, const NodeSet& allowed) const {
    return Supply(request, allowed) >= request.needed();
  }
  uint64_t FreeGpus(const NodeSet& allowed) const;

  // Divides the request among nodes that were chosen for it.
  void Divide(const NodeRequest& request, const NodeRanges& chosen, Placement& placement) const;
  void Take(const Placement& placement);
  void Release(std::span<const NodePart> parts);
  void ReleaseExclusive(const NodeSet& nodes) { idle_ |= nodes; }
  // Also returns by how much the supply has grown.
  uint64_t Release(const Placement& placement, const NodeRequest& request, const NodeSet& allowed);

 private:
  uint32_t SupplyOn(uint32_t node, const NodeRequest& request) const;
  void SetFree(uint32_t node, const Resources& free);
  void Release(const NodePart& part);

  const Machine* machine_;
  NodeSet idle_;
  NodeSet partial_;
  NodeSet shared_;               // Those with a job that is not exclusive,
  std::vector<Resources> free_;  // for which alone this is kept.
  const Nodes* base_ = nullptr;
  uint64_t fork_ = 0;
  std::vector<uint64_t> forks_;  // In which fork a node last changed.
};

}  // namespace jobcast
