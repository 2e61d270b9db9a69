#pragma once

// Mixtures of gammas, and their special cases: the hyper-exponential (every shape is 1) and the
// hyper-Erlang (one whole shape, the order). Equation numbers are those of Gaevoy, Ahmed and
// Fomenkov, "Simplification of hypergamma distribution for cluster parallel workload
// approximation", unless they are marked as Jann's ("Modeling of workload in MPPs", 1997).

#include <cstdint>
#include <span>
#include <vector>

#include "core/stats/distributions/distribution.h"
#include "core/stats/distributions/weighted_sample.h"

namespace jobcast {

class HyperGamma final : public Distribution {
 public:
  enum class Shapes : uint8_t { kExponential, kErlang, kCommon, kFree };
  struct Branch {
    double share = 0;
    Gamma gamma;
  };

  // The shares must sum to 1. Branches are kept in order of rising mean.
  HyperGamma(Shapes shapes, std::vector<Branch> branches);

  std::span<const Branch> branches() const { return branches_; }

  std::string_view Name() const override;
  std::vector<Parameter> Parameters() const override;
  double LogDensity(double x) const override;
  double Cdf(double x) const override;
  double Moment(int order) const override;

 private:
  Shapes shapes_;
  std::vector<Branch> branches_;
};

// E[X], E[X^2], E[X^3] and E[X^4]. The fits below need a positive mean.
struct Moments {
  static Moments Of(const WeightedSample& sample);

  double first = 0;
  double second = 0;
  double third = 0;
  double fourth = 0;
};

struct MixtureFit {
  HyperGamma mixture;
  // The sample lay outside what the method can fit, and it took the fallback named below.
  bool fell_back = false;
};

// Two exponentials that match three moments (equations 11-19).
// Fallback: the first two moments, or only the mean if the deviation is below it.
MixtureFit MatchHyperExponential(const Moments& moments);

// Two Erlangs of the lowest common order that matches three moments (Jann's 17 and 18).
// Fallback, past kMaxErlangOrder: the lowest order that matches two moments, or else the mean.
inline constexpr int kMaxErlangOrder = 1000;
MixtureFit MatchHyperErlang(const Moments& moments);

// Two gammas that match two moments, with the common shape that comes nearest to the third and the
// fourth (equation 24). Fallback, for a sample without spread: the narrowest single gamma.
MixtureFit MatchHyperGamma(const Moments& moments);

// Maximum likelihood by EM, on positive values. `shapes` is not kErlang. Starts from a split at the
// histogram's deepest valley and from splits at several quantiles, and keeps the likeliest run.
// Fallback, where every run collapses (a branch empties, or shrinks onto one value): the likeliest
// of them, with its shapes held at kMaxGammaShape and without its empty branches.
MixtureFit FitMixture(const WeightedSample& sample, HyperGamma::Shapes shapes, size_t branches);

}  // namespace jobcast
