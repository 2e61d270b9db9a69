#include "core/models/families/renewal/time_table.h"

#include <cmath>

#include "core/stats/distributions/numerics.h"
#include "core/stats/portable_math.h"

namespace jobcast {
namespace {

// The probability that is left out above the last bin, and lumped into the first.
constexpr double kTail = 1e-9;
// The least ratio of the first bin's end to the last's, which keeps each bin under 5% wide.
constexpr double kLeastRatio = 1e-9;

// The mean of floor(x) for x uniform on [low, high].
double MeanFloor(double low, double high) {
  const double first = std::floor(low);
  const double last = std::floor(high);
  if (first == last) return first;
  const double whole_steps = (last - first - 1) * (first + last) / 2;
  return (first * (first + 1 - low) + whole_steps + last * (high - last)) / (high - low);
}

}  // namespace

TimeTable::TimeTable(const std::function<double(double)>& cdf, double cap_s, double zero_share)
    : bins_(kBins), probabilities_(kBins) {
  constexpr double kTolerance = 1e-3;
  const double kept = cdf(cap_s);
  probabilities_[0] = zero_share;
  if (kept < 1e-100) {
    bins_[1] = {static_cast<float>(cap_s), 0};
    probabilities_[1] = 1 - zero_share;
  } else {
    const double high = SolveRising(cdf, kept * (1 - kTail), cap_s * 1e-30, cap_s, kTolerance);
    const double low =
        SolveRising(cdf, kept * kTail, high * kLeastRatio, high, kTolerance) / (1 + kTolerance);
    const double ratio = portable::Pow(high / low, 1.0 / (kBins - 2));
    double least_s = 0;
    double below = 0;
    for (uint32_t bin = 1; bin < kBins; ++bin) {
      const double most_s = bin == 1 ? low : least_s * ratio;
      const double reached = std::clamp(cdf(most_s) / kept, below, 1.0);
      bins_[bin] = {static_cast<float>(least_s), static_cast<float>(most_s - least_s)};
      probabilities_[bin] = (reached - below) * (1 - zero_share);
      least_s = most_s;
      below = reached;
    }
  }
  AppendAliasCells(probabilities_, cells_);
}

double TimeTable::Mean(double factor, double most_s, std::optional<double> rounding) const {
  const auto uniform_mean = [&](double low, double high) {
    return rounding ? MeanFloor(low + *rounding, high + *rounding) : (low + high) / 2;
  };
  double mean = 0;
  for (uint32_t bin = 0; bin < kBins; ++bin) {
    const double low = std::min(bins_[bin].least_s * factor, most_s);
    const double width = bins_[bin].width_s * factor;
    const double high = std::min(low + width, most_s);
    const double uncut = low + width > most_s ? (most_s - low) / width : 1;
    mean += probabilities_[bin] *
            (uncut * uniform_mean(low, high) + (1 - uncut) * uniform_mean(most_s, most_s));
  }
  return mean;
}

}  // namespace jobcast
