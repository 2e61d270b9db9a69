#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/base/status.h"
#include "core/models/family.h"
#include "core/stats/clustering/points.h"
#include "jobcast/v1/clusters.pb.h"

namespace jobcast {

// Beyond this many, DBSCAN's smallest clusters count as noise.
inline constexpr size_t kMostClusters = 1000;

// The jobs of a log as the paper clusters them: without those of runtime 0, and with the gaps
// between those that remain. The first gap is 0.
struct JobPoints {
  explicit JobPoints(const Trace& trace);

  std::vector<Point> points;  // (gap, runtime), in seconds.
  std::vector<size_t> jobs;   // The row of each point.
};

struct JobGroup {
  v1::ClustersModel::Origin origin = v1::ClustersModel::ORIGIN_CLUSTERED;
  std::vector<size_t> jobs;     // Rows of the log; at least one.
  std::optional<Point> medoid;  // From CLARA.
};

// Steps 2 and 3 of Algorithm 1: puts each job in one group by the options' method, and reports on
// the clustering in the notes and in `stored.trials`.
StatusOr<std::vector<JobGroup>> PartitionJobs(Fitting& fitting, v1::ClustersModel& stored);

}  // namespace jobcast
