#include "core/stats/clustering/tendency.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <nanoflann.hpp>

namespace jobcast {
namespace {

constexpr size_t kMostProbes = 5000;

// The interface through which nanoflann reads points.
struct Cloud {
  std::span<const Point> points;

  size_t kdtree_get_point_count() const { return points.size(); }
  double kdtree_get_pt(size_t index, size_t axis) const {
    return axis == 0 ? points[index].x : points[index].y;
  }
  template <typename Bounds>
  bool kdtree_get_bbox(Bounds& /*bounds*/) const {
    return false;
  }
};

using Tree = nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Cloud>, Cloud,
                                                 2, uint32_t>;

// The squared distances to the two nearest points.
std::array<double, 2> TwoNearest(const Tree& tree, Point point) {
  const std::array<double, 2> query = {point.x, point.y};
  std::array<uint32_t, 2> indices{};
  std::array<double, 2> squares{};
  tree.knnSearch(query.data(), 2, indices.data(), squares.data());
  return squares;
}

}  // namespace

std::optional<double> Hopkins(std::span<const Point> points) {
  const size_t probes = std::min(points.size() / 10, kMostProbes);
  const DistinctPoints distinct(points);
  if (probes == 0 || distinct.points.size() < 2) return std::nullopt;
  const Cloud cloud{distinct.points};
  const Tree tree(2, cloud);
  const auto [least, most] = Box::Around(distinct.points);
  const bool planar = most.x > least.x && most.y > least.y;
  const auto volume = [planar](double square) { return planar ? square : std::sqrt(square); };

  Random random(0);
  double from_places = 0;
  double from_points = 0;
  for (const uint32_t i : SampleIndices(points.size(), probes, random)) {
    const Point place{least.x + random.Uniform() * (most.x - least.x),
                      least.y + random.Uniform() * (most.y - least.y)};
    from_places += volume(TwoNearest(tree, place)[0]);
    const bool has_twin = distinct.counts[distinct.index_of[i]] > 1;
    if (!has_twin) from_points += volume(TwoNearest(tree, points[i])[1]);
  }
  return from_places / (from_places + from_points);
}

Vat AssessTendency(std::span<const Point> points, size_t sample_size) {
  Random random(0);
  Vat vat{.order = SampleIndices(points.size(), sample_size, random)};
  std::vector<uint32_t>& order = vat.order;
  const auto square = [&](size_t a, size_t b) {
    return SquaredDistance(points[order[a]], points[order[b]]);
  };

  // Prim's algorithm, from an end of the longest distance.
  size_t next = 0;
  double largest = 0;
  for (size_t a = 0; a < order.size(); ++a) {
    for (size_t b = 0; b < a; ++b) {
      if (square(a, b) <= largest) continue;
      largest = square(a, b);
      next = b;
    }
  }
  std::vector<double> to_tree(order.size(), std::numeric_limits<double>::infinity());
  for (size_t placed = 0; placed < order.size(); ++placed) {
    std::swap(order[placed], order[next]);
    std::swap(to_tree[placed], to_tree[next]);
    next = placed + 1;
    for (size_t i = placed + 1; i < order.size(); ++i) {
      to_tree[i] = std::min(to_tree[i], square(placed, i));
      if (to_tree[i] < to_tree[next]) next = i;
    }
  }

  for (size_t a = 0; a < order.size(); ++a) {
    for (size_t b = 0; b < order.size(); ++b) {
      vat.distances.push_back(largest > 0 ? std::sqrt(square(a, b) / largest) : 0);
    }
  }
  return vat;
}

}  // namespace jobcast
