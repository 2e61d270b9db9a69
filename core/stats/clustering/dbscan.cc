#include "core/stats/clustering/dbscan.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace jobcast {
namespace {

constexpr uint32_t kNoise = Dbscan::kNoise;

// The distinct points, in squares so small that any two points of one are within epsilon. A full
// square is therefore all core points, and a square's core points are in one cluster, so that no
// neighbourhood of a dense region is ever listed.
class Grid {
 public:
  Grid(const DistinctPoints& distinct, const DbscanOptions& options)
      : distinct_(distinct),
        min_points_(options.min_points),
        reach_(options.epsilon * options.epsilon),
        is_core_(distinct.points.size()) {
    const double side = options.epsilon * 0.7;  // Just under epsilon / sqrt 2.
    for (uint32_t i = 0; i < distinct.points.size(); ++i) {
      const Point point = distinct.points[i];
      const Key key(std::floor(point.x / side), std::floor(point.y / side));
      const auto [entry, is_new] = cell_at_.try_emplace(key, cells_.size());
      if (is_new) cells_.push_back({.key = key});
      cells_[entry->second].members.push_back(i);
      cells_[entry->second].count += distinct.counts[i];
      cell_of_.push_back(entry->second);
    }
  }

  StatusOr<Dbscan> Clusters(Progress& progress) {
    for (size_t i = 0; i < cells_.size(); ++i) {
      RETURN_IF_ERROR(progress.Step("finding core points", 1.0 * i / cells_.size()));
      FindCorePoints(cells_[i]);
    }
    Dbscan found;
    std::vector<uint32_t> labels(cell_of_.size(), kNoise);
    for (uint32_t i = 0; i < labels.size(); ++i) {
      if (!is_core_[i]) continue;
      Cell& cell = cells_[cell_of_[i]];
      if (cell.cluster == kNoise) Grow(cell, found.clusters++);
      labels[i] = cell.cluster;
    }
    for (size_t i = 0; i < cells_.size(); ++i) {
      RETURN_IF_ERROR(progress.Step("finding borders", 1.0 * i / cells_.size()));
      LabelBorder(cells_[i], labels);
    }
    found.labels = distinct_.Spread(labels);
    found.noise_points = std::ranges::count(found.labels, kNoise);
    return found;
  }

 private:
  using Key = std::pair<int64_t, int64_t>;

  struct Cell {
    Key key;
    std::vector<uint32_t> members;
    size_t count = 0;  // Of points, with their repeats.
    std::vector<Point> core;
    Box core_box;
    uint32_t cluster = kNoise;
  };

  // The cells that can hold a point within epsilon of this one, itself included.
  std::vector<Cell*> Around(const Cell& cell) {
    std::vector<Cell*> around;
    for (int dx = -2; dx <= 2; ++dx) {
      for (int dy = -2; dy <= 2; ++dy) {
        const auto entry = cell_at_.find(Key(cell.key.first + dx, cell.key.second + dy));
        if (entry != cell_at_.end()) around.push_back(&cells_[entry->second]);
      }
    }
    return around;
  }

  bool HasEnoughNeighbours(Point point, const std::vector<Cell*>& around) const {
    size_t count = 0;
    for (const Cell* cell : around) {
      for (const uint32_t i : cell->members) {
        if (SquaredDistance(point, distinct_.points[i]) <= reach_) count += distinct_.counts[i];
        if (count >= min_points_) return true;
      }
    }
    return false;
  }

  void FindCorePoints(Cell& cell) {
    const bool full = cell.count >= min_points_;
    const std::vector<Cell*> around = full ? std::vector<Cell*>() : Around(cell);
    for (const uint32_t i : cell.members) {
      is_core_[i] = full || HasEnoughNeighbours(distinct_.points[i], around);
      if (is_core_[i]) cell.core.push_back(distinct_.points[i]);
    }
    if (!cell.core.empty()) cell.core_box = Box::Around(cell.core);
  }

  // Whether a core point of the cell is within epsilon of `point`.
  bool Reaches(const Cell& cell, Point point) const {
    const auto is_near = [&](Point other) { return SquaredDistance(point, other) <= reach_; };
    const auto [least, most] = cell.core_box;
    return is_near({std::clamp(point.x, least.x, most.x), std::clamp(point.y, least.y, most.y)}) &&
           std::ranges::any_of(cell.core, is_near);
  }

  void Grow(Cell& first, uint32_t cluster) {
    first.cluster = cluster;
    std::vector<const Cell*> pending = {&first};
    while (!pending.empty()) {
      const Cell& cell = *pending.back();
      pending.pop_back();
      for (Cell* other : Around(cell)) {
        if (other->cluster == kNoise &&
            std::ranges::any_of(other->core, [&](Point point) { return Reaches(cell, point); })) {
          other->cluster = cluster;
          pending.push_back(other);
        }
      }
    }
  }

  void LabelBorder(const Cell& cell, std::vector<uint32_t>& labels) {
    if (cell.core.size() == cell.members.size()) return;
    for (const Cell* other : Around(cell)) {
      for (const uint32_t i : cell.members) {
        if (!is_core_[i] && other->cluster < labels[i] && Reaches(*other, distinct_.points[i])) {
          labels[i] = other->cluster;
        }
      }
    }
  }

  const DistinctPoints& distinct_;
  uint32_t min_points_;
  double reach_;  // Epsilon squared.
  std::vector<bool> is_core_;
  std::vector<uint32_t> cell_of_;
  std::vector<Cell> cells_;
  absl::flat_hash_map<Key, uint32_t> cell_at_;
};

}  // namespace

StatusOr<Dbscan> FindDbscan(std::span<const Point> points, const DbscanOptions& options,
                            Progress& progress) {
  const DistinctPoints distinct(points);
  return Grid(distinct, options).Clusters(progress);
}

}  // namespace jobcast
