#pragma once

// Jobs as points (the gap before the job, its runtime), which is how Guazzone clusters them.

#include <optional>
#include <vector>

#include "core/base/progress.h"
#include "core/base/status.h"
#include "core/stats/clustering/points.h"
#include "core/trace/trace.h"
#include "jobcast/v1/description.pb.h"

namespace jobcast {

// The clusters family's JobPoints, in seconds: all, or a fixed random sample of 20,000.
std::vector<Point> SampleJobPoints(const Trace& trace);

// ln(1 + v) of each coordinate.
std::vector<Point> LogarithmicPoints(std::vector<Point> points);

// Hopkins' statistic and CLARA's clusters of `points`, with each axis scaled to [0, 1]. `seconds`
// holds the same jobs as SampleJobPoints gives them. Nothing where the jobs are too few or all
// alike.
StatusOr<std::optional<v1::Description::Clustering>> ClusterJobs(const std::vector<Point>& points,
                                                                 const std::vector<Point>& seconds,
                                                                 Progress& progress);

}  // namespace jobcast
