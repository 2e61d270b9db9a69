#include "core/stats/clustering/points.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

namespace jobcast {

Box Box::Around(std::span<const Point> points) {
  Box box{points.front(), points.front()};
  for (const Point point : points) {
    box.least = {std::min(box.least.x, point.x), std::min(box.least.y, point.y)};
    box.most = {std::max(box.most.x, point.x), std::max(box.most.y, point.y)};
  }
  return box;
}

Scaling Scaling::ToRange(std::span<const Point> points) {
  if (points.empty()) return {};
  const auto [least, most] = Box::Around(points);
  return {least,
          {most.x > least.x ? most.x - least.x : 1, most.y > least.y ? most.y - least.y : 1}};
}

Scaling Scaling::ToZScores(std::span<const Point> points) {
  if (points.empty()) return {};
  const auto count = static_cast<double>(points.size());
  Scaling scaling;
  for (const auto axis : {&Point::x, &Point::y}) {
    // Sums are taken from the first point, so that a constant coordinate gives exactly 0.
    const double first = points.front().*axis;
    double sum = 0;
    for (const Point point : points) sum += point.*axis - first;
    const double mean = first + sum / count;
    double squares = 0;
    for (const Point point : points) squares += (point.*axis - mean) * (point.*axis - mean);
    scaling.origin.*axis = mean;
    if (squares > 0) scaling.unit.*axis = std::sqrt(squares / (count - 1));
  }
  return scaling;
}

std::vector<Point> Scaling::Apply(std::span<const Point> points) const {
  std::vector<Point> scaled;
  scaled.reserve(points.size());
  for (const Point point : points) {
    scaled.push_back({(point.x - origin.x) / unit.x, (point.y - origin.y) / unit.y});
  }
  return scaled;
}

DistinctPoints::DistinctPoints(std::span<const Point> all) {
  absl::flat_hash_map<std::pair<double, double>, uint32_t> known;
  index_of.reserve(all.size());
  for (const Point point : all) {
    const auto [entry, is_new] = known.try_emplace({point.x, point.y}, points.size());
    if (is_new) {
      points.push_back(point);
      counts.push_back(0);
    }
    ++counts[entry->second];
    index_of.push_back(entry->second);
  }
}

std::vector<uint32_t> DistinctPoints::Spread(std::span<const uint32_t> labels) const {
  std::vector<uint32_t> spread;
  spread.reserve(index_of.size());
  for (const uint32_t index : index_of) spread.push_back(labels[index]);
  return spread;
}

// Floyd's algorithm.
std::vector<uint32_t> SampleIndices(size_t population, size_t count, Random& random) {
  std::set<uint32_t> chosen;
  for (size_t last = population - std::min(count, population); last < population; ++last) {
    if (!chosen.insert(random.Below(last + 1)).second) chosen.insert(last);
  }
  return {chosen.begin(), chosen.end()};
}

}  // namespace jobcast
