#pragma once

// Points in the plane, which every clustering here works on. Distances are Euclidean, and
// coordinates are finite. Nothing in this folder holds a matrix of all distances.

#include <cstdint>
#include <span>
#include <vector>

#include "core/stats/random.h"

namespace jobcast {

struct Point {
  double x = 0;
  double y = 0;

  bool operator==(const Point&) const = default;
};

inline double SquaredDistance(Point a, Point b) {
  return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
}

// The smallest rectangle around some points.
struct Box {
  Point least;
  Point most;

  // `points` is not empty.
  static Box Around(std::span<const Point> points);
};

// Takes each coordinate v to (v - origin) / unit. The unit of a constant coordinate is 1.
struct Scaling {
  Point origin;
  Point unit{1, 1};

  // Onto [0, 1], by minimum and maximum.
  static Scaling ToRange(std::span<const Point> points);
  // To a mean of 0 and a sample standard deviation of 1.
  static Scaling ToZScores(std::span<const Point> points);

  std::vector<Point> Apply(std::span<const Point> points) const;
};

// Logs count in whole seconds, so many jobs share a point: work is done once for each.
struct DistinctPoints {
  explicit DistinctPoints(std::span<const Point> all);

  // Turns a label for each distinct point into one for each original point.
  std::vector<uint32_t> Spread(std::span<const uint32_t> labels) const;

  std::vector<Point> points;  // In the order of their first appearance.
  std::vector<uint32_t> counts;
  std::vector<uint32_t> index_of;  // For each original point.
};

// min(count, population) different indices below `population`, ascending.
std::vector<uint32_t> SampleIndices(size_t population, size_t count, Random& random);

}  // namespace jobcast
