#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace jobcast {

// Observations as distinct values with weights, in ascending order. Times in a log repeat so often
// that a fit on this form costs a fraction of a fit on every job.
class WeightedSample {
 public:
  struct Point {
    double value = 0;
    double weight = 0;  // A count of observations; it need not be whole.
  };

  WeightedSample() = default;
  // Sorts the points and merges equal values. Drops points without a positive weight.
  explicit WeightedSample(std::vector<Point> points);
  // Gives each value a weight of 1.
  static WeightedSample Of(std::span<const double> values);

  std::span<const Point> points() const { return points_; }
  bool empty() const { return points_.empty(); }
  double total_weight() const { return total_weight_; }

  // These need a sample that is not empty.
  double min() const { return points_.front().value; }
  double max() const { return points_.back().value; }
  double Moment(int order) const;  // E[X^order]
  double Mean() const { return Moment(1); }
  double Quantile(double probability) const;  // The least value whose CDF reaches `probability`.

  // The points above 0, which are those that a distribution of times can be fitted to.
  WeightedSample Positive() const;
  // At most `bins` points: each is the mean of a geometric range of values. Needs positive values.
  WeightedSample Coarsened(size_t bins) const;

  template <typename Function>
  WeightedSample Transformed(Function function) const {
    std::vector<Point> points = points_;
    for (Point& point : points) point.value = function(point.value);
    return WeightedSample(std::move(points));
  }

 private:
  std::vector<Point> points_;
  double total_weight_ = 0;
};

}  // namespace jobcast
