#include "core/evaluate/describe/job_clusters.h"

#include <algorithm>
#include <cmath>

#include "core/stats/clustering/clara.h"
#include "core/stats/clustering/tendency.h"

namespace jobcast {

std::vector<Point> LogarithmicPoints(std::vector<Point> points) {
  for (Point& point : points) point = {std::log1p(point.x), std::log1p(point.y)};
  return points;
}

StatusOr<std::optional<v1::Description::Clustering>> FindJobClusters(
    const std::vector<Point>& points, const std::vector<Point>& seconds, Progress& progress) {
  constexpr size_t kMostPoints = 20'000;
  constexpr uint32_t kMostKinds = 7;  // A report gives each a colour.
  if (points.empty()) return std::nullopt;
  Random random(0);
  const std::vector<uint32_t> sample = SampleIndices(points.size(), kMostPoints, random);
  std::vector<Point> scaled(sample.size());
  std::transform(sample.begin(), sample.end(), scaled.begin(),
                 [&](uint32_t i) { return points[i]; });
  scaled = Scaling::ToRange(points).Apply(scaled);
  const std::optional<double> hopkins = Hopkins(scaled);
  if (!hopkins) return std::nullopt;
  ASSIGN_OR_RETURN(const Clara clara, FindClara(scaled, {.most_clusters = kMostKinds}, progress));

  v1::Description::Clustering clustering;
  clustering.set_hopkins(*hopkins);
  clustering.set_silhouette(clara.silhouette);
  for (uint32_t label = 0; label < clara.medoids.size(); ++label) {
    v1::Description::Clustering::Cluster& cluster = *clustering.add_clusters();
    const Point medoid = seconds[sample[clara.medoids[label]]];
    cluster.set_gap_s(static_cast<uint32_t>(medoid.x));
    cluster.set_runtime_s(static_cast<uint32_t>(medoid.y));
    const auto members = std::count(clara.labels.begin(), clara.labels.end(), label);
    cluster.set_share(1.0 * members / sample.size());
  }
  auto& clusters = *clustering.mutable_clusters();
  std::stable_sort(clusters.pointer_begin(), clusters.pointer_end(),
                   [](const auto* a, const auto* b) { return a->runtime_s() < b->runtime_s(); });
  return clustering;
}

}  // namespace jobcast
