// Which of the nodes that fit a job takes, after Slurm's select/cons_tres without a topology.
#pragma once

#include <cstdint>
#include <vector>

#include "core/simulation/site/nodes.h"

namespace jobcast {

// Lighter nodes come first. Among those of one weight it takes the smallest run of neighbours that
// is enough, and until there is one the largest. That keeps long runs for large jobs.
class NodeChooser {
 public:
  // The request must fit. Each range is of one kind. They are valid until the next call.
  const NodeRanges& Choose(const Nodes& nodes, const NodeRequest& request, const NodeSet& allowed);

 private:
  struct Run {
    NodeRange range;
    uint64_t supply = 0;
    uint32_t of_node = 0;  // If all its nodes supply the same, and otherwise 0.
  };

  void AddRuns(const NodeKind& kind);
  void TakeBestRuns();
  void TakeLeastLoaded();
  void Take(const Run& run);

  const Nodes* nodes_ = nullptr;
  const NodeRequest* request_ = nullptr;
  uint64_t lacking_ = 0;
  NodeSet fitting_;
  std::vector<Run> runs_;  // Of one weight.
  NodeRanges chosen_;
};

}  // namespace jobcast
