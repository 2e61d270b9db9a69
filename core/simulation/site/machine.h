// A site's nodes, numbered from the lightest to the heaviest, and what a job asks of them.
#pragma once

#include <absl/container/node_hash_map.h>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/simulation/resources.h"
#include "core/simulation/site/node_set.h"
#include "core/site/site.h"

namespace jobcast {

struct NodeKind {
  const site::NodeGroup* group = nullptr;
  NodeRange range;
  Resources each;  // Memory that is not counted never runs out.
};

// Some of the kinds, lightest first, with all their nodes.
struct NodeChoice {
  std::vector<const NodeKind*> kinds;
  NodeSet nodes;
};

// A job takes either `nodes` nodes with an even part of `total` on each, or CPUs wherever they are
// free, with memory in proportion.
struct NodeRequest {
  Resources total;
  uint32_t nodes = 0;  // 0 for the second way.
  Resources each;      // For the first way: the largest part.
  uint32_t least_nodes = 1;
  bool whole = false;       // It takes its nodes whole.
  bool needs_idle = false;  // A node with another job is of no use to it.
  bool least_loaded = false;
  const NodeChoice* usable = nullptr;  // Those that could serve it if they were idle.

  // A request is met when the supplies of some nodes add up to this.
  uint32_t needed() const { return nodes > 0 ? nodes : total.procs; }
  uint32_t SupplyOf(const Resources& free) const {
    if (nodes > 0) return free.Covers(each) ? 1 : 0;
    if (free.memory_mib >= total.memory_mib) return free.procs;
    return std::min<uint64_t>(free.procs, free.memory_mib * total.procs / total.memory_mib);
  }
};

// What a job asks for, before the nodes are known.
struct Ask {
  Resources total;
  uint32_t nodes = 0;  // 0 if any number will do.
  std::string_view gpu_type;
  bool few_nodes = false;  // If any number will do, it takes the least.
};

// The GPUs and the memory are 0 unless some group of nodes states them.
Resources CapacityOf(const site::Site& site);

class Machine {
 public:
  // The site outlives it.
  explicit Machine(const site::Site& site);
  Machine(const Machine&) = delete;
  Machine& operator=(const Machine&) = delete;

  uint32_t nodes() const { return kind_of_.size(); }
  std::span<const NodeKind> kinds() const { return kinds_; }
  const NodeKind& KindOf(uint32_t node) const { return *kind_of_[node]; }
  const NodeChoice& NodesOf(const site::Partition& partition);

  // Nothing if no nodes of `among` could ever meet it. A job whose parts cannot be even, or that
  // ran on more nodes than there are, takes any number, unless it ran on one.
  std::optional<NodeRequest> RequestFor(Ask ask, const site::Partition& partition,
                                        const NodeChoice& among);

 private:
  const NodeChoice& ChoiceOf(const std::vector<const NodeKind*>& kinds);
  std::optional<NodeRequest> RequestOn(uint32_t nodes, const Ask& ask, const NodeChoice& among);
  std::optional<NodeRequest> RequestOnFewest(const Ask& ask, const NodeChoice& among);

  std::vector<NodeKind> kinds_;
  std::vector<const NodeKind*> kind_of_;
  bool counts_gpus_ = false;
  absl::node_hash_map<std::vector<const NodeKind*>, NodeChoice> choices_;
  std::vector<const NodeKind*> capable_;
};

}  // namespace jobcast
