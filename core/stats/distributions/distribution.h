#pragma once

// The vocabulary of distributions. Each is an immutable value on [0, infinity) that computes the
// same bits on every machine. Constructors trust their arguments. Each Fit maximises the
// likelihood, and needs a sample of positive values that is not empty. Mixtures are in
// hyper_gamma.h.

#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "core/stats/distributions/weighted_sample.h"
#include "core/stats/random.h"

namespace jobcast {

// A sample without spread has no best shape. Fits stop here, at a deviation of 1% of the mean.
inline constexpr double kMaxGammaShape = 10'000;
inline constexpr double kImpossible = -std::numeric_limits<double>::infinity();  // ln 0

class Distribution {
 public:
  struct Parameter {
    std::string name;
    double value = 0;
  };

  virtual ~Distribution() = default;

  virtual std::string_view Name() const = 0;
  virtual std::vector<Parameter> Parameters() const = 0;  // Only the free ones: BIC counts them.
  virtual double LogDensity(double x) const = 0;
  virtual double Cdf(double x) const = 0;
  virtual double Quantile(double probability) const;  // In [0, 1). By default, inverts Cdf.
  virtual double Moment(int order) const = 0;         // E[X^order]; may be infinite.

  double Density(double x) const;
  double Mean() const { return Moment(1); }
  double Variance() const { return Moment(2) - Mean() * Mean(); }
  // By inversion. For millions of draws, tabulate instead.
  double Sample(Random& random) const { return Quantile(random.Uniform()); }
};

// F(x) = 1 - exp(-rate x)
class Exponential final : public Distribution {
 public:
  explicit Exponential(double rate) : rate_(rate) {}
  static Exponential Fit(const WeightedSample& sample);

  std::string_view Name() const override { return "exponential"; }
  std::vector<Parameter> Parameters() const override;
  double LogDensity(double x) const override;
  double Cdf(double x) const override;
  double Quantile(double probability) const override;
  double Moment(int order) const override;

 private:
  double rate_;
};

// f(x) = x^(shape - 1) exp(-x / scale) / (Gamma(shape) scale^shape)
class Gamma final : public Distribution {
 public:
  Gamma(double shape, double scale);
  static Gamma Fit(const WeightedSample& sample);
  // The likeliest shape for a sample whose ln E[X] - E[ln X] is `log_spread`.
  static double LikeliestShape(double log_spread);

  double shape() const { return shape_; }
  double scale() const { return scale_; }

  std::string_view Name() const override { return "gamma"; }
  std::vector<Parameter> Parameters() const override;
  double LogDensity(double x) const override;
  // For loops that already hold ln x.
  double LogDensity(double x, double log_x) const {
    return (shape_ - 1) * log_x - x / scale_ - log_normalizer_;
  }
  double Cdf(double x) const override;
  double Moment(int order) const override;

 private:
  double shape_;
  double scale_;
  double log_normalizer_;
};

// F(x) = 1 - exp(-(x / scale)^shape)
class Weibull final : public Distribution {
 public:
  Weibull(double shape, double scale) : shape_(shape), scale_(scale) {}
  static Weibull Fit(const WeightedSample& sample);

  std::string_view Name() const override { return "Weibull"; }
  std::vector<Parameter> Parameters() const override;
  double LogDensity(double x) const override;
  double Cdf(double x) const override;
  double Quantile(double probability) const override;
  double Moment(int order) const override;

 private:
  double shape_;
  double scale_;
};

// ln X is normal with mean mu and deviation sigma.
class LogNormal final : public Distribution {
 public:
  LogNormal(double mu, double sigma) : mu_(mu), sigma_(sigma) {}
  static LogNormal Fit(const WeightedSample& sample);

  std::string_view Name() const override { return "log-normal"; }
  std::vector<Parameter> Parameters() const override;
  double LogDensity(double x) const override;
  double Cdf(double x) const override;
  double Moment(int order) const override;

 private:
  double mu_;
  double sigma_;
};

// F(x) = 1 - (minimum / x)^shape, from the minimum on.
class Pareto final : public Distribution {
 public:
  Pareto(double shape, double minimum) : shape_(shape), minimum_(minimum) {}
  static Pareto Fit(const WeightedSample& sample);

  std::string_view Name() const override { return "Pareto"; }
  std::vector<Parameter> Parameters() const override;
  double LogDensity(double x) const override;
  double Cdf(double x) const override;
  double Quantile(double probability) const override;
  double Moment(int order) const override;

 private:
  double shape_;
  double minimum_;
};

// Uniform on [low, middle] with probability `low_share`, else on [middle, high] (Lublin and
// Feitelson). A stage without width is a point mass, which has no density.
class TwoStageUniform final : public Distribution {
 public:
  TwoStageUniform(double low, double middle, double high, double low_share)
      : low_(low), middle_(middle), high_(high), low_share_(low_share) {}
  static TwoStageUniform Fit(const WeightedSample& sample);

  std::string_view Name() const override { return "two-stage uniform"; }
  std::vector<Parameter> Parameters() const override;
  double LogDensity(double x) const override;
  double Cdf(double x) const override;
  double Quantile(double probability) const override;
  double Moment(int order) const override;

 private:
  double low_;
  double middle_;
  double high_;
  double low_share_;
};

// The sample itself. It is discrete, so its density at a value is that value's probability.
class Empirical final : public Distribution {
 public:
  explicit Empirical(WeightedSample sample);
  static Empirical Fit(const WeightedSample& sample) { return Empirical(sample); }

  std::string_view Name() const override { return "empirical"; }
  std::vector<Parameter> Parameters() const override { return {}; }
  double LogDensity(double x) const override;
  double Cdf(double x) const override;
  double Quantile(double probability) const override;
  double Moment(int order) const override { return sample_.Moment(order); }

 private:
  WeightedSample sample_;
  std::vector<double> cdf_;  // At each point of the sample.
};

}  // namespace jobcast
