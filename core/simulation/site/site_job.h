// A job as a site's rules see it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/simulation/cluster_job.h"
#include "core/simulation/site/job_context.h"
#include "core/simulation/site/nodes.h"
#include "core/site/site.h"

namespace jobcast {

struct LimitCount;

// What the jobs of one user, account, partition, QOS and type of GPU have in common.
struct JobClass {
  struct Counted {
    LimitCount* count = nullptr;
    bool binds = true;
  };

  uint32_t user = 0;
  uint32_t association = 0;  // Its place in the ShareTree.
  std::string_view user_name;
  site::Names accounts;  // Its own, and those above it.
  const site::Partition* partition = nullptr;
  const NodeChoice* nodes = nullptr;  // The partition's.
  const site::Qos* qos = nullptr;
  std::string_view gpu_type;
  std::vector<Counted> counts;
  std::vector<const site::Limit*> job_limits;
  int64_t most_nodes = site::kNone;  // By all of those, and by the partition.
};

struct SiteLane;

struct SiteJob {
  const ClusterJob* job = nullptr;
  const JobClass* of = nullptr;
  NodeRequest request;
  int64_t estimate_s = 0;    // Cut to the longest that it may ask for.
  bool is_excepted = false;  // From a rule that it could never meet, and that refuses no job.

  // While it waits.
  uint64_t turn = 0;
  uint32_t precedence = 0;    // Goes before any priority.
  double fixed_priority = 0;  // All but that of age and of fair share.
  int64_t aging_from_s = kNeverS;
  SiteLane* lane = nullptr;
  SiteJob* next = nullptr;  // In its lane.

  // While it runs.
  Placement placement;
  Resources held;
  uint32_t held_nodes = 0;
  int64_t start_s = kNeverS;
  int64_t expected_end_s = kNeverS;
  int64_t eviction_s = kNeverS;  // The end of its grace time, once it has been preempted.
};

}  // namespace jobcast
