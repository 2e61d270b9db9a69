#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/simulation/resources.h"
#include "core/stats/clustering/points.h"
#include "core/trace/trace.h"
#include "jobcast/v1/description.pb.h"

namespace jobcast {

// Reduces workloads to the binned data that the page draws, as JSON. The log sets the machine, the
// stretch of time and the clusters, so that a model's sketch can lie on top of the log's.
class Sketcher {
 public:
  Sketcher(const Trace& log, const v1::Description& description);

  // What is drawn of the log alone, its halves, its clusters and its waits, and the length of a
  // time bin.
  const std::string& frame() const { return frame_; }

  // `workload` has at least one job, and none before the log's first.
  std::string Sketch(const Trace& workload) const;

 private:
  std::string Timeline(const Trace& workload) const;
  std::string SimulatedWaits(const Trace& workload) const;
  std::string ClusterShares(const Trace& workload) const;
  std::string ClusterPicture(const std::vector<Point>& points) const;
  size_t NearestCluster(Point logarithmic) const;

  Resources machine_;
  int64_t start_time_;
  int64_t bin_s_;
  size_t bins_;
  Scaling scaling_;             // Of logarithmic points.
  std::vector<Point> medoids_;  // Scaled. Empty where the log has no clusters.
  std::string frame_;
};

}  // namespace jobcast
