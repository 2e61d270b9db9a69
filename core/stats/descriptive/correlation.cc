#include "core/stats/descriptive/correlation.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "core/stats/descriptive/sample.h"

namespace jobcast {

std::optional<double> PearsonSums::Correlation() const {
  const double spread_x = count_ * xx_ - x_ * x_;
  const double spread_y = count_ * yy_ - y_ * y_;
  if (spread_x <= 0 || spread_y <= 0) return std::nullopt;
  return std::clamp((count_ * xy_ - x_ * y_) / std::sqrt(spread_x * spread_y), -1.0, 1.0);
}

std::optional<double> PearsonSums::Slope() const {
  const double spread_x = count_ * xx_ - x_ * x_;
  if (spread_x <= 0) return std::nullopt;
  return (count_ * xy_ - x_ * y_) / spread_x;
}

std::optional<double> Spearman(std::span<const uint32_t> x, std::span<const uint32_t> y) {
  return Pearson(Ranks(x), Ranks(y));
}

std::vector<double> Autocorrelation(std::span<const double> series, std::span<const size_t> lags) {
  if (std::adjacent_find(series.begin(), series.end(), std::not_equal_to()) == series.end()) {
    return {};
  }
  const double mean = std::reduce(series.begin(), series.end()) / series.size();
  std::vector<double> centred(series.begin(), series.end());
  for (double& value : centred) value -= mean;
  const auto covariance = [&](size_t lag) {
    const auto later = centred.begin() + std::min(lag, centred.size());
    return std::transform_reduce(later, centred.end(), centred.begin(), 0.0);
  };
  const double variance = covariance(0);
  std::vector<double> correlations(lags.size());
  std::transform(lags.begin(), lags.end(), correlations.begin(),
                 [&](size_t lag) { return covariance(lag) / variance; });
  return correlations;
}

std::vector<size_t> SpacedLags(size_t count) {
  std::vector<size_t> lags = {1,  2,  3,  4,  5,   6,   8,   10,  15,  20,  25,  30,
                              40, 50, 60, 80, 100, 150, 200, 300, 400, 500, 700, 1000};
  std::erase_if(lags, [count](size_t lag) { return lag > count / 4; });
  return lags;
}

std::optional<double> HurstExponent(std::span<const double> series) {
  constexpr int kFirstOctave = 3;
  constexpr size_t kFewestBlocks = 32;
  constexpr size_t kFewestValues = kFewestBlocks << (kFirstOctave + 2);
  if (series.size() < kFewestValues) return std::nullopt;
  std::vector<double> means(series.begin(), series.end());
  PearsonSums line;
  for (int octave = 0; means.size() >= kFewestBlocks; ++octave) {
    if (octave >= kFirstOctave) {
      double squares = 0;
      for (size_t i = 1; i < means.size(); ++i) {
        squares += (means[i] - means[i - 1]) * (means[i] - means[i - 1]);
      }
      if (squares == 0) return std::nullopt;
      line.Add(octave, std::log2(squares / (means.size() - 1)));
    }
    for (size_t i = 0; i < means.size() / 2; ++i) means[i] = (means[2 * i] + means[2 * i + 1]) / 2;
    means.resize(means.size() / 2);
  }
  return 1 + line.Slope().value() / 2;
}

}  // namespace jobcast
