#pragma once

#include <cstdint>
#include <vector>

#include "core/site/site.h"
#include "core/trace/trace.h"

namespace jobcast {

// What ties a workload's jobs to a site. A number beyond its list has no name.
struct JobContext {
  site::Names users;  // Users may share a name, and then have the same rules but their own counts.
  site::Names accounts;
  site::Names queues;
  site::Names qos;
  site::Names gpu_types;
  SizeUnit size_unit = SizeUnit::kCpus;
  Calendar calendar;
  int64_t start_time = 0;  // The Unix time at which the cluster's clock is 0.
  std::vector<Seam> seams;
  bool hides_people = false;  // No answer may show the names of the users and accounts.
};

// A job of this queue runs on any nodes, like one whose queue is no partition.
inline constexpr uint32_t kAnyQueue = kUnknown - 1;

}  // namespace jobcast
