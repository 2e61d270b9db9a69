// Which of the nodes that fit a job takes, after Slurm's select/cons_tres without a topology.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/simulation/site/nodes.h"

namespace jobcast {

// Lighter nodes come first. Among those of one weight it takes the run of neighbours with the
// fewest free CPUs that is enough, and until there is one that with the most. If one node of the
// run will do, it takes the fullest. That keeps whole nodes and long runs for large jobs.
class NodeChooser {
 public:
  // The request must fit. Each range is of one kind. They are valid until the next call.
  const NodeRanges& Choose(const Nodes& nodes, const NodeRequest& request, const NodeSet& allowed);

 private:
  struct Run {
    NodeRange range;
    uint32_t supply = 0;
    uint32_t cpus = 0;     // That are free.
    uint32_t of_node = 0;  // The supply of each, if all are idle and of one kind.
  };

  void AddRuns(const NodeKind& kind);
  void TakeBestRuns();
  // Of those that are enough alone, if they differ.
  std::optional<Run> FullestNodeOf(const Run& run) const;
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
