#include "core/stats/distributions/weighted_sample.h"

#include <algorithm>
#include <utility>

#include "core/stats/portable_math.h"

namespace jobcast {

WeightedSample::WeightedSample(std::vector<Point> points) {
  // Stable, so that weights are summed in the same order with every standard library.
  std::ranges::stable_sort(points, {}, &Point::value);
  for (const Point& point : points) {
    if (!(point.weight > 0)) continue;
    total_weight_ += point.weight;
    if (!points_.empty() && points_.back().value == point.value) {
      points_.back().weight += point.weight;
    } else {
      points_.push_back(point);
    }
  }
}

WeightedSample WeightedSample::Of(std::span<const double> values) {
  std::vector<Point> points;
  points.reserve(values.size());
  for (const double value : values) points.push_back({value, 1});
  return WeightedSample(std::move(points));
}

double WeightedSample::Moment(int order) const {
  double sum = 0;
  for (const Point& point : points_) {
    double term = point.weight;
    for (int i = 0; i < order; ++i) term *= point.value;
    sum += term;
  }
  return sum / total_weight_;
}

double WeightedSample::Quantile(double probability) const {
  double below = 0;
  for (const Point& point : points_) {
    below += point.weight;
    if (below >= probability * total_weight_) return point.value;
  }
  return max();
}

WeightedSample WeightedSample::Positive() const {
  return WeightedSample({std::ranges::upper_bound(points_, 0.0, {}, &Point::value), points_.end()});
}

WeightedSample WeightedSample::Coarsened(size_t bins) const {
  if (points_.size() <= bins) return *this;
  const double bins_per_log = static_cast<double>(bins) / portable::Log(max() / min());
  std::vector<Point> means(bins);
  for (const Point& point : points_) {
    const auto bin = static_cast<size_t>(portable::Log(point.value / min()) * bins_per_log);
    Point& mean = means[std::min(bin, bins - 1)];
    mean.weight += point.weight;
    mean.value += (point.value - mean.value) * (point.weight / mean.weight);
  }
  return WeightedSample(std::move(means));
}

}  // namespace jobcast
