#pragma once

// How values depend on one another. Each estimator gives nothing where a series never varies.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace jobcast {

// Pearson's r of pairs that come one at a time.
class PearsonSums {
 public:
  void Add(double x, double y) {
    // Sums are taken about the first pair, so that a constant has a variance of exactly 0.
    if (count_++ == 0) {
      first_x_ = x;
      first_y_ = y;
    }
    x -= first_x_;
    y -= first_y_;
    x_ += x;
    y_ += y;
    xx_ += x * x;
    yy_ += y * y;
    xy_ += x * y;
  }

  std::optional<double> Correlation() const;
  // Of the least-squares line of y on x.
  std::optional<double> Slope() const;

 private:
  double count_ = 0, first_x_ = 0, first_y_ = 0, x_ = 0, y_ = 0, xx_ = 0, yy_ = 0, xy_ = 0;
};

// Over the pairs (x[i], y[i]), as far as the shorter series goes.
template <typename X, typename Y>
std::optional<double> Pearson(const X& x, const Y& y) {
  PearsonSums sums;
  for (size_t i = 0; i < x.size() && i < y.size(); ++i) sums.Add(x[i], y[i]);
  return sums.Correlation();
}

// Pearson's r of the ranks. The series have one length.
std::optional<double> Spearman(std::span<const uint32_t> x, std::span<const uint32_t> y);

// r(k) = sum (x[i] - mean) (x[i + k] - mean) / sum (x[i] - mean)^2 for each lag k (Box and
// Jenkins). Empty for a series that never varies.
std::vector<double> Autocorrelation(std::span<const double> series, std::span<const size_t> lags);

// Lags 1, 2, 3, ... that lie evenly on a logarithmic axis, up to 1,000 or a quarter of `count`.
std::vector<size_t> SpacedLags(size_t count);

// The Hurst exponent H: 0.5 for independent values, near 1 for long memory, and above 1 for a
// series that drifts. The mean square difference between the means of neighbouring blocks of m
// values goes as m^(2H - 2); H comes from the slope over m = 8, 16, ... while there are 32 blocks
// (Abry and Veitch, 1998, with the Haar wavelet). Nothing for fewer than 1,024 values.
std::optional<double> HurstExponent(std::span<const double> series);

}  // namespace jobcast
