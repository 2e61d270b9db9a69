#pragma once

// What is measured only on a site: why jobs wait, what it refuses, and what preemption costs.

#include <absl/container/flat_hash_map.h>

#include <cstdint>
#include <map>
#include <string>
#include <utility>

#include "core/simulation/scheduler.h"
#include "core/simulation/service_metrics.h"
#include "jobcast/v1/simulation.pb.h"

namespace jobcast {

class SiteScheduler;

class SiteTally {
 public:
  // Jobs wait from `from_s` until `until_s`, and the scheduler is as it will be all that time.
  void CountWaiting(int64_t from_s, int64_t until_s, SiteScheduler& scheduler);
  void CountRefusal(const std::string& cause) { ++refusals_[cause]; }
  void CountPreemption(const Stop& stop);

  // These follow each partition's queue, since a small one can saturate alone.
  void Join(const ClusterJob& job, int64_t now_s);
  void Leave(const ClusterJob& job);
  bool IsAnySaturated(int64_t now_s) const;

  // `work` is that of the measured jobs.
  void Write(double work, bool preempts, v1::SimulationRow& row) const;

 private:
  struct Queue {
    Backlog backlog;
    uint64_t jobs = 0;
    uint64_t waiting = 0;
    int64_t queued_since_s = 0;
  };

  int64_t queued_s_ = 0;  // All time in which some job waited.
  int64_t next_sample_s_ = 0;
  std::map<std::pair<WaitReason::Cause, std::string_view>, double> waited_s_;
  std::map<std::string, double> refusals_;
  double preemptions_ = 0;
  double lost_work_ = 0;
  absl::flat_hash_map<uint32_t, Queue> queues_;
};

}  // namespace jobcast
