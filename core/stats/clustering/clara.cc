#include "core/stats/clustering/clara.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace jobcast {
namespace {

constexpr double kFar = std::numeric_limits<double>::infinity();
constexpr int kSamples = 5;
constexpr size_t kSampleSize = 250;
constexpr size_t kSilhouetteSample = 2000;

// Partitioning around medoids, on a sample small enough for a matrix of its distances.
class Pam {
 public:
  Pam(std::span<const Point> points, std::span<const uint32_t> sample)
      : sample_(sample), nearest_(sample.size()) {
    for (const uint32_t a : sample) {
      for (const uint32_t b : sample) {
        distances_.push_back(std::sqrt(SquaredDistance(points[a], points[b])));
      }
    }
  }

  // Adds medoids greedily, then makes the best swap until none helps.
  std::vector<uint32_t> Medoids(uint32_t clusters) {
    double cost = kFar;
    while (medoids_.size() < clusters && cost > 0) {
      const Move move = BestFor(medoids_.size());
      medoids_.push_back(move.point);
      cost = move.cost;
    }
    while (true) {
      Move best;
      for (size_t slot = 0; slot < medoids_.size(); ++slot) {
        if (const Move move = BestFor(slot); move.cost < best.cost) best = move;
      }
      if (best.cost >= cost) break;
      medoids_[best.slot] = best.point;
      cost = best.cost;
    }
    std::vector<uint32_t> found = medoids_;
    for (uint32_t& medoid : found) medoid = sample_[medoid];
    return found;
  }

 private:
  struct Move {
    size_t slot = 0;
    uint32_t point = 0;
    double cost = kFar;
  };

  double Distance(size_t a, size_t b) const { return distances_[a * sample_.size() + b]; }

  // The best point for one slot, with the medoids in the other slots fixed.
  Move BestFor(size_t slot) {
    std::ranges::fill(nearest_, kFar);
    for (size_t other = 0; other < medoids_.size(); ++other) {
      if (other == slot) continue;
      for (size_t i = 0; i < nearest_.size(); ++i) {
        nearest_[i] = std::min(nearest_[i], Distance(medoids_[other], i));
      }
    }
    Move best;
    for (uint32_t point = 0; point < nearest_.size(); ++point) {
      double cost = 0;
      for (size_t i = 0; i < nearest_.size(); ++i)
        cost += std::min(nearest_[i], Distance(point, i));
      if (cost < best.cost) best = {slot, point, cost};
    }
    return best;
  }

  std::span<const uint32_t> sample_;
  std::vector<double> distances_;
  std::vector<double> nearest_;
  std::vector<uint32_t> medoids_;  // Indices into the sample.
};

struct Partition {
  std::vector<uint32_t> medoids;
  std::vector<uint32_t> labels;  // Of the distinct points.
  double cost = kFar;
};

Partition AroundMedoids(std::span<const Point> points, const DistinctPoints& distinct,
                        std::vector<uint32_t> medoids) {
  Partition partition{std::move(medoids), std::vector<uint32_t>(distinct.points.size()), 0};
  for (size_t i = 0; i < distinct.points.size(); ++i) {
    double least = kFar;
    uint32_t nearest = 0;
    for (uint32_t label = 0; label < partition.medoids.size(); ++label) {
      const double squared = SquaredDistance(distinct.points[i], points[partition.medoids[label]]);
      nearest = squared < least ? label : nearest;
      least = std::min(least, squared);
    }
    partition.labels[i] = nearest;
    partition.cost += distinct.counts[i] * std::sqrt(least);
  }
  return partition;
}

Partition BestOfSamples(std::span<const Point> points, const DistinctPoints& distinct,
                        uint32_t clusters) {
  Random random(clusters);
  Partition best;
  for (int round = 0; round < kSamples; ++round) {
    // The best medoids so far are part of each later sample.
    std::vector<uint32_t> sample = SampleIndices(points.size(), kSampleSize, random);
    for (const uint32_t medoid : best.medoids) {
      if (std::ranges::find(sample, medoid) == sample.end()) sample.push_back(medoid);
    }
    Partition found = AroundMedoids(points, distinct, Pam(points, sample).Medoids(clusters));
    if (found.cost < best.cost) best = std::move(found);
  }
  return best;
}

}  // namespace

StatusOr<Clara> FindClara(std::span<const Point> points, const ClaraOptions& options,
                          Progress& progress) {
  const DistinctPoints distinct(points);
  Clara clara;
  for (uint32_t k = options.least_clusters; k <= options.most_clusters; ++k) {
    RETURN_IF_ERROR(progress.Step("clustering", (k - 1.0) / options.most_clusters));
    Partition partition = BestOfSamples(points, distinct, k);
    const auto clusters = static_cast<uint32_t>(partition.medoids.size());
    if (!clara.trials.empty() && clusters <= clara.trials.back().clusters) continue;
    std::vector<uint32_t> labels = distinct.Spread(partition.labels);
    const double silhouette = Silhouette(points, labels);
    if (clara.trials.empty() || silhouette > clara.silhouette) {
      clara.medoids = std::move(partition.medoids);
      clara.labels = std::move(labels);
      clara.silhouette = silhouette;
    }
    clara.trials.push_back({clusters, silhouette});
  }
  return clara;
}

double Silhouette(std::span<const Point> points, std::span<const uint32_t> labels) {
  Random random(0);
  std::vector<std::vector<Point>> clusters;
  const std::vector<uint32_t> sample = SampleIndices(points.size(), kSilhouetteSample, random);
  for (const uint32_t i : sample) {
    if (labels[i] >= clusters.size()) clusters.resize(labels[i] + 1);
    clusters[labels[i]].push_back(points[i]);
  }
  double sum = 0;
  for (const uint32_t i : sample) {
    const std::vector<Point>& own = clusters[labels[i]];
    if (own.size() == 1) continue;
    double within = 0;
    double between = kFar;
    for (const std::vector<Point>& cluster : clusters) {
      double total = 0;
      for (const Point other : cluster) total += std::sqrt(SquaredDistance(points[i], other));
      if (&cluster == &own) {
        within = total / static_cast<double>(own.size() - 1);
      } else if (!cluster.empty()) {
        between = std::min(between, total / static_cast<double>(cluster.size()));
      }
    }
    if (between != kFar && between != within) sum += (between - within) / std::max(within, between);
  }
  return sample.empty() ? 0 : sum / static_cast<double>(sample.size());
}

}  // namespace jobcast
