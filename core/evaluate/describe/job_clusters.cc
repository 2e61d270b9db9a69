#include "core/evaluate/describe/job_clusters.h"

#include <algorithm>
#include <cmath>

#include "core/models/clusters/partition.h"
#include "core/stats/clustering/clara.h"
#include "core/stats/clustering/tendency.h"

namespace jobcast {

std::vector<Point> SampleJobPoints(const Trace& trace) {
  constexpr size_t kMostPoints = 20'000;
  const JobPoints all(trace);
  Random random(0);
  std::vector<Point> points;
  for (const uint32_t i : SampleIndices(all.points.size(), kMostPoints, random)) {
    points.push_back(all.points[i]);
  }
  return points;
}

std::vector<Point> LogarithmicPoints(std::vector<Point> points) {
  for (Point& point : points) point = {std::log1p(point.x), std::log1p(point.y)};
  return points;
}

StatusOr<std::optional<v1::Description::Clustering>> ClusterJobs(const std::vector<Point>& points,
                                                                 const std::vector<Point>& seconds,
                                                                 Progress& progress) {
  constexpr uint32_t kMostClusters = 7;  // A report gives each a colour.
  if (points.empty()) return std::nullopt;
  const std::vector<Point> scaled = Scaling::ToRange(points).Apply(points);
  const std::optional<double> hopkins = Hopkins(scaled);
  if (!hopkins) return std::nullopt;
  ASSIGN_OR_RETURN(const Clara clara,
                   FindClara(scaled, {.most_clusters = kMostClusters}, progress));

  v1::Description::Clustering clustering;
  clustering.set_hopkins(*hopkins);
  clustering.set_silhouette(clara.silhouette);
  for (uint32_t label = 0; label < clara.medoids.size(); ++label) {
    v1::Description::Clustering::Cluster& cluster = *clustering.add_clusters();
    cluster.set_gap_s(static_cast<uint32_t>(seconds[clara.medoids[label]].x));
    cluster.set_runtime_s(static_cast<uint32_t>(seconds[clara.medoids[label]].y));
    const auto members = std::count(clara.labels.begin(), clara.labels.end(), label);
    cluster.set_share(1.0 * members / points.size());
  }
  auto& clusters = *clustering.mutable_clusters();
  std::stable_sort(clusters.pointer_begin(), clusters.pointer_end(),
                   [](const auto* a, const auto* b) { return a->runtime_s() < b->runtime_s(); });
  return clustering;
}

}  // namespace jobcast
