#include "core/stats/distributions/hyper_gamma.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <utility>

#include "core/stats/distributions/numerics.h"
#include "core/stats/portable_math.h"

namespace jobcast {
namespace {

using Shapes = HyperGamma::Shapes;

double SquaredVariation(const Moments& moments) {
  return moments.second / (moments.first * moments.first) - 1;
}

// Equations 10-19. With a common shape, X is a gamma of mean 1 times a variable with two values,
// the branches' means; beta and skew are that variable's coefficient of variation and skewness.
MixtureFit MatchWithShape(const Moments& moments, Shapes shapes, double shape) {
  constexpr double kNegligible = 1e-9;
  const double mean = moments.first;
  const double second = (SquaredVariation(moments) + 1) * shape / (shape + 1);
  const double third =
      moments.third / (mean * mean * mean) * shape * shape / ((shape + 1) * (shape + 2));
  const double beta_squared = second - 1;
  if (beta_squared < kNegligible) {
    return {HyperGamma(shapes, {{1, Gamma(shape, mean / shape)}}), beta_squared < -kNegligible};
  }
  const double beta = std::sqrt(beta_squared);
  const double skew = (third - 1 - 3 * beta_squared) / (beta * beta_squared);
  const double matching_share = (1 + skew / std::sqrt(skew * skew + 4)) / 2;
  const double least_share = beta_squared / (1 + beta_squared);  // Here the short mean is 0.
  const double share = std::min(std::max(matching_share, least_share), 1 - 1e-15);
  const double odds = std::sqrt(share / (1 - share));
  const double short_mean = mean * std::max(1 - beta / odds, kNegligible);
  const double long_mean = mean * (1 + beta * odds);
  return {HyperGamma(shapes, {{share, Gamma(shape, short_mean / shape)},
                              {1 - share, Gamma(shape, long_mean / shape)}}),
          matching_share <= least_share};
}

}  // namespace

HyperGamma::HyperGamma(Shapes shapes, std::vector<Branch> branches)
    : shapes_(shapes), branches_(std::move(branches)) {
  std::ranges::stable_sort(branches_, {}, [](const Branch& branch) { return branch.gamma.Mean(); });
}

std::string_view HyperGamma::Name() const {
  if (shapes_ == Shapes::kExponential) return "hyper-exponential";
  return shapes_ == Shapes::kErlang ? "hyper-Erlang" : "hyper-gamma";
}

std::vector<Distribution::Parameter> HyperGamma::Parameters() const {
  std::vector<Parameter> parameters;
  if (shapes_ == Shapes::kErlang) parameters.push_back({"order", branches_[0].gamma.shape()});
  if (shapes_ == Shapes::kCommon) parameters.push_back({"shape", branches_[0].gamma.shape()});
  for (size_t i = 0; i < branches_.size(); ++i) {
    const auto& [share, gamma] = branches_[i];
    const std::string number = std::to_string(i + 1);
    if (i + 1 < branches_.size()) parameters.push_back({"share" + number, share});
    if (shapes_ == Shapes::kFree) parameters.push_back({"shape" + number, gamma.shape()});
    parameters.push_back({"scale" + number, gamma.scale()});
  }
  return parameters;
}

double HyperGamma::LogDensity(double x) const {
  if (x <= 0) return kImpossible;
  const double log_x = portable::Log(x);
  double largest = kImpossible;  // Factored out, lest every term underflow.
  for (const auto& [share, gamma] : branches_) {
    if (share > 0) largest = std::max(largest, gamma.LogDensity(x, log_x));
  }
  double sum = 0;
  for (const auto& [share, gamma] : branches_) {
    if (share > 0) sum += share * portable::Exp(gamma.LogDensity(x, log_x) - largest);
  }
  return largest + portable::Log(sum);
}

double HyperGamma::Cdf(double x) const {
  double sum = 0;
  for (const auto& [share, gamma] : branches_) sum += share * gamma.Cdf(x);
  return std::min(sum, 1.0);
}

double HyperGamma::Moment(int order) const {
  double sum = 0;
  for (const auto& [share, gamma] : branches_) sum += share * gamma.Moment(order);
  return sum;
}

Moments Moments::Of(const WeightedSample& sample) {
  return {sample.Moment(1), sample.Moment(2), sample.Moment(3), sample.Moment(4)};
}

MixtureFit MatchHyperExponential(const Moments& moments) {
  return MatchWithShape(moments, Shapes::kExponential, 1);
}

MixtureFit MatchHyperErlang(const Moments& moments) {
  for (int order = 1; order <= kMaxErlangOrder; ++order) {
    MixtureFit fit = MatchWithShape(moments, Shapes::kErlang, order);
    if (!fit.fell_back) return fit;
  }
  const double variation = std::max(SquaredVariation(moments), 1.0 / kMaxErlangOrder);
  const double order = std::min<double>(std::ceil(1 / variation), kMaxErlangOrder);
  return {MatchWithShape(moments, Shapes::kErlang, order).mixture, true};
}

MixtureFit MatchHyperGamma(const Moments& moments) {
  if (SquaredVariation(moments) <= 1 / kMaxGammaShape) {
    return {MatchWithShape(moments, Shapes::kCommon, kMaxGammaShape).mixture, true};
  }
  const double least_shape = 1 / SquaredVariation(moments);  // Equations 22 and 23.
  const auto match = [&](double log_excess) {
    return MatchWithShape(moments, Shapes::kCommon, least_shape * portable::Exp(log_excess))
        .mixture;
  };
  const double most_excess = portable::Log(kMaxGammaShape / least_shape);
  const auto cost = [&](const std::vector<double>& point) {
    if (point[0] < 0 || point[0] > most_excess) return std::numeric_limits<double>::infinity();
    const HyperGamma mixture = match(point[0]);
    const double third_error = 1 - moments.third / mixture.Moment(3);
    const double fourth_error = 1 - moments.fourth / mixture.Moment(4);
    return third_error * third_error + fourth_error * fourth_error;
  };
  // The cost has a local minimum at the paper's start, the least shape, so scan before descending.
  constexpr int kScanSteps = 100;
  std::vector<double> best = {0};
  for (int step = 1; step < kScanSteps; ++step) {
    const std::vector<double> point = {most_excess * step / kScanSteps};
    if (cost(point) < cost(best)) best = point;
  }
  return {match(Minimize(cost, best, most_excess / kScanSteps)[0]), false};
}

}  // namespace jobcast
