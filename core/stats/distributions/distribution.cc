#include "core/stats/distributions/distribution.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/stats/distributions/numerics.h"
#include "core/stats/portable_math.h"

namespace jobcast {
namespace {

// The least deviation of ln X that a fit assumes; it matches kMaxGammaShape.
constexpr double kLeastLogDeviation = 0.01;
constexpr double kLogTwoPi = 1.8378770664093454836;

WeightedSample Logarithms(const WeightedSample& sample) {
  return sample.Transformed([](double x) { return portable::Log(x); });
}

// E[X^order] of the uniform distribution on [low, high].
double UniformMoment(double low, double high, int order) {
  double sum = 1;
  double low_power = 1;
  for (int i = 0; i < order; ++i) {
    low_power *= low;
    sum = sum * high + low_power;
  }
  return sum / (order + 1);
}

}  // namespace

double Distribution::Density(double x) const { return portable::Exp(LogDensity(x)); }

double Distribution::Quantile(double probability) const {
  if (probability <= 0) return 0;
  return SolveRising([this](double x) { return Cdf(x); }, probability, 1e-200, 1e100);
}

Exponential Exponential::Fit(const WeightedSample& sample) {
  return Exponential(1 / sample.Mean());
}
std::vector<Distribution::Parameter> Exponential::Parameters() const { return {{"rate", rate_}}; }
double Exponential::LogDensity(double x) const {
  return x < 0 ? kImpossible : portable::Log(rate_) - rate_ * x;
}
double Exponential::Cdf(double x) const { return x <= 0 ? 0 : 1 - portable::Exp(-rate_ * x); }
double Exponential::Quantile(double probability) const {
  return -portable::Log(1 - probability) / rate_;
}
double Exponential::Moment(int order) const { return Gamma(1, 1 / rate_).Moment(order); }

Gamma::Gamma(double shape, double scale)
    : shape_(shape),
      scale_(scale),
      log_normalizer_(LogGamma(shape) + shape * portable::Log(scale)) {}

// Solves ln k - digamma(k) = log_spread: Minka's start and Newton steps ("Estimating a Gamma
// distribution", 2002).
double Gamma::LikeliestShape(double log_spread) {
  if (!(log_spread > 0.5 / kMaxGammaShape)) return kMaxGammaShape;
  const double s = log_spread;
  double shape = (3 - s + std::sqrt((s - 3) * (s - 3) + 24 * s)) / (12 * s);
  for (int step = 0; step < 4; ++step) {
    const double error = portable::Log(shape) - Digamma(shape) - s;
    shape = 1 / (1 / shape + error / (shape - shape * shape * Trigamma(shape)));
  }
  return std::min(shape, kMaxGammaShape);
}
Gamma Gamma::Fit(const WeightedSample& sample) {
  const double shape = LikeliestShape(portable::Log(sample.Mean()) - Logarithms(sample).Mean());
  return {shape, sample.Mean() / shape};
}
std::vector<Distribution::Parameter> Gamma::Parameters() const {
  return {{"shape", shape_}, {"scale", scale_}};
}
double Gamma::LogDensity(double x) const {
  return x <= 0 ? kImpossible : LogDensity(x, portable::Log(x));
}
double Gamma::Cdf(double x) const { return GammaP(shape_, x / scale_); }
double Gamma::Moment(int order) const {
  double moment = 1;
  for (int i = 0; i < order; ++i) moment *= (shape_ + i) * scale_;
  return moment;
}

// The shape k solves E[X^k ln X] / E[X^k] - 1 / k = E[ln X], whose left side rises with k.
Weibull Weibull::Fit(const WeightedSample& sample) {
  const WeightedSample logs = Logarithms(sample);
  double mean_power = 0;  // E[(X / max)^k]: dividing by the largest value avoids overflow.
  const auto left_side = [&](double shape) {
    double powers = 0;
    double weighted_logs = 0;
    for (const auto& [log_x, weight] : logs.points()) {
      const double power = weight * portable::Exp(shape * (log_x - logs.max()));
      powers += power;
      weighted_logs += power * log_x;
    }
    mean_power = powers / logs.total_weight();
    return weighted_logs / powers - 1 / shape;
  };
  const double shape = SolveRising(left_side, logs.Mean(), 1e-3, 1 / kLeastLogDeviation, 1e-9);
  return {shape, sample.max() * portable::Exp(portable::Log(mean_power) / shape)};
}
std::vector<Distribution::Parameter> Weibull::Parameters() const {
  return {{"shape", shape_}, {"scale", scale_}};
}
double Weibull::LogDensity(double x) const {
  if (x <= 0) return kImpossible;
  const double log_power = shape_ * portable::Log(x / scale_);
  return portable::Log(shape_ / x) + log_power - portable::Exp(log_power);
}
double Weibull::Cdf(double x) const {
  return x <= 0 ? 0 : 1 - portable::Exp(-portable::Exp(shape_ * portable::Log(x / scale_)));
}
double Weibull::Quantile(double probability) const {
  const double power = -portable::Log(1 - probability);
  return power <= 0 ? 0 : scale_ * portable::Exp(portable::Log(power) / shape_);
}
double Weibull::Moment(int order) const {
  return portable::Exp(order * portable::Log(scale_) + LogGamma(1 + order / shape_));
}

LogNormal LogNormal::Fit(const WeightedSample& sample) {
  const WeightedSample logs = Logarithms(sample);
  const double mu = logs.Mean();
  const double variance = std::max(0.0, logs.Moment(2) - mu * mu);
  return {mu, std::max(std::sqrt(variance), kLeastLogDeviation)};
}
std::vector<Distribution::Parameter> LogNormal::Parameters() const {
  return {{"mu", mu_}, {"sigma", sigma_}};
}
double LogNormal::LogDensity(double x) const {
  if (x <= 0) return kImpossible;
  const double z = (portable::Log(x) - mu_) / sigma_;
  return -(z * z + kLogTwoPi) / 2 - portable::Log(x * sigma_);
}
double LogNormal::Cdf(double x) const {
  if (x <= 0) return 0;
  const double z = (portable::Log(x) - mu_) / sigma_;
  return (1 + std::copysign(GammaP(0.5, z * z / 2), z)) / 2;  // erf(t) = P(1/2, t^2)
}
double LogNormal::Moment(int order) const {
  return portable::Exp(order * mu_ + order * order * sigma_ * sigma_ / 2);
}

Pareto Pareto::Fit(const WeightedSample& sample) {
  const double mean_excess = Logarithms(sample).Mean() - portable::Log(sample.min());
  return {1 / std::max(mean_excess, kLeastLogDeviation), sample.min()};
}
std::vector<Distribution::Parameter> Pareto::Parameters() const {
  return {{"shape", shape_}, {"minimum", minimum_}};
}
double Pareto::LogDensity(double x) const {
  return x < minimum_ ? kImpossible
                      : portable::Log(shape_ / x) + shape_ * portable::Log(minimum_ / x);
}
double Pareto::Cdf(double x) const {
  return x <= minimum_ ? 0 : 1 - portable::Exp(shape_ * portable::Log(minimum_ / x));
}
double Pareto::Quantile(double probability) const {
  return minimum_ * portable::Exp(-portable::Log(1 - probability) / shape_);
}
double Pareto::Moment(int order) const {
  if (order >= shape_) return std::numeric_limits<double>::infinity();
  return shape_ * portable::Exp(order * portable::Log(minimum_)) / (shape_ - order);
}

// The ends are the sample's own; every value between them is tried as the middle.
TwoStageUniform TwoStageUniform::Fit(const WeightedSample& sample) {
  const double low = sample.min();
  const double high = sample.max();
  TwoStageUniform best(low, (low + high) / 2, high, 0.5);
  double best_likelihood = kImpossible;
  double share = 0;
  for (const auto& [middle, weight] : sample.points()) {
    share += weight / sample.total_weight();
    if (middle == low || middle == high || share >= 1) continue;
    const double likelihood = share * portable::Log(share / (middle - low)) +
                              (1 - share) * portable::Log((1 - share) / (high - middle));
    if (likelihood > best_likelihood) {
      best_likelihood = likelihood;
      best = TwoStageUniform(low, middle, high, share);
    }
  }
  return best;
}
std::vector<Distribution::Parameter> TwoStageUniform::Parameters() const {
  return {{"low", low_}, {"middle", middle_}, {"high", high_}, {"low_share", low_share_}};
}
double TwoStageUniform::LogDensity(double x) const {
  double density = 0;
  if (low_ <= x && x <= middle_ && low_ < middle_) density = low_share_ / (middle_ - low_);
  if (middle_ < x && x <= high_) density = (1 - low_share_) / (high_ - middle_);
  return density > 0 ? portable::Log(density) : kImpossible;
}
double TwoStageUniform::Cdf(double x) const {
  if (x < low_) return 0;
  if (x < middle_) return low_share_ * (x - low_) / (middle_ - low_);
  if (x < high_) return low_share_ + (1 - low_share_) * (x - middle_) / (high_ - middle_);
  return 1;
}
double TwoStageUniform::Quantile(double probability) const {
  if (probability < low_share_) return low_ + (middle_ - low_) * probability / low_share_;
  return middle_ + (high_ - middle_) * (probability - low_share_) / (1 - low_share_);
}
double TwoStageUniform::Moment(int order) const {
  return low_share_ * UniformMoment(low_, middle_, order) +
         (1 - low_share_) * UniformMoment(middle_, high_, order);
}

Empirical::Empirical(WeightedSample sample) : sample_(std::move(sample)) {
  double below = 0;
  for (const WeightedSample::Point& point : sample_.points()) {
    below += point.weight;
    cdf_.push_back(below / sample_.total_weight());
  }
  cdf_.back() = 1;
}
double Empirical::LogDensity(double x) const {
  const auto points = sample_.points();
  const auto found = std::ranges::lower_bound(points, x, {}, &WeightedSample::Point::value);
  if (found == points.end() || found->value != x) return kImpossible;
  return portable::Log(found->weight / sample_.total_weight());
}
double Empirical::Cdf(double x) const {
  const auto points = sample_.points();
  const auto above = std::ranges::upper_bound(points, x, {}, &WeightedSample::Point::value);
  return above == points.begin() ? 0 : cdf_[static_cast<size_t>(above - points.begin()) - 1];
}
double Empirical::Quantile(double probability) const {
  const auto found = std::ranges::lower_bound(cdf_, probability);
  return sample_.points()[static_cast<size_t>(found - cdf_.begin())].value;
}

}  // namespace jobcast
