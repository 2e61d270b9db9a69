#pragma once

// Jobs as the points (gap, runtime) of JobPoints, which is how Guazzone clusters them.

#include <optional>
#include <vector>

#include "core/base/progress.h"
#include "core/base/status.h"
#include "core/stats/clustering/points.h"
#include "jobcast/v1/description.pb.h"

namespace jobcast {

// ln(1 + v) of each coordinate.
std::vector<Point> LogarithmicPoints(std::vector<Point> points);

// Scales each axis of `points` to [0, 1], and gives Hopkins' statistic and CLARA's clusters of a
// fixed sample of 20,000. `seconds` holds the same jobs in seconds. Nothing where the jobs are too
// few or all alike.
StatusOr<std::optional<v1::Description::Clustering>> FindJobClusters(
    const std::vector<Point>& points, const std::vector<Point>& seconds, Progress& progress);

}  // namespace jobcast
