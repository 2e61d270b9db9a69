#include "core/stats/distributions/numerics.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "core/stats/portable_math.h"

namespace jobcast {
namespace {

// From here on the asymptotic series (Abramowitz and Stegun 6.1.41, 6.3.18, 6.4.12) are accurate;
// smaller arguments get here by recurrence.
constexpr double kAsymptotic = 16;
constexpr double kHalfLogTwoPi = 0.91893853320467274178;
constexpr double kPrecision = 1e-15;
constexpr int kMaxTerms = 100'000;

// Abramowitz and Stegun 6.5.29, for x < shape + 1.
double LowerGammaSeries(double shape, double x) {
  double term = 1 / shape;
  double sum = term;
  for (int n = 1; n < kMaxTerms && term > sum * kPrecision; ++n) {
    term *= x / (shape + n);
    sum += term;
  }
  return sum;
}

// Legendre's continued fraction by Lentz's method, for x >= shape + 1.
double UpperGammaFraction(double shape, double x) {
  double fraction = x + 1 - shape;
  double numerators = fraction;
  double denominators = 0;
  for (int n = 1; n < kMaxTerms; ++n) {
    const double a = n * (shape - n);
    const double b = x + 1 - shape + 2 * n;
    denominators = 1 / (b + a * denominators);
    numerators = b + a / numerators;
    fraction *= numerators * denominators;
    if (std::abs(numerators * denominators - 1) < kPrecision) break;
  }
  return 1 / fraction;
}

struct Probe {
  std::vector<double> point;
  double cost = 0;
};

// Tries a step each way along each axis, and keeps those that help.
Probe Explore(const CostFunction& cost, Probe best, double step) {
  for (size_t axis = 0; axis < best.point.size(); ++axis) {
    for (const double move : {step, -step}) {
      std::vector<double> point = best.point;
      point[axis] += move;
      const double found = cost(point);
      if (found < best.cost) {
        best = {std::move(point), found};
        break;
      }
    }
  }
  return best;
}

}  // namespace

double LogGamma(double x) {
  double product = 1;
  while (x < kAsymptotic) {
    product *= x;
    x += 1;
  }
  const double r = 1 / (x * x);
  const double series = (1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r / 1680))) / x;
  return (x - 0.5) * portable::Log(x) - x + kHalfLogTwoPi + series - portable::Log(product);
}

double Digamma(double x) {
  double sum = 0;
  while (x < kAsymptotic) {
    sum -= 1 / x;
    x += 1;
  }
  const double r = 1 / (x * x);
  return sum + portable::Log(x) - 0.5 / x -
         r * (1.0 / 12 - r * (1.0 / 120 - r * (1.0 / 252 - r / 240)));
}

double Trigamma(double x) {
  double sum = 0;
  while (x < kAsymptotic) {
    sum += 1 / (x * x);
    x += 1;
  }
  const double r = 1 / (x * x);
  return sum + r / 2 + (1 + r * (1.0 / 6 - r * (1.0 / 30 - r * (1.0 / 42 - r / 30)))) / x;
}

double GammaP(double shape, double x) {
  if (x <= 0) return 0;
  if (std::isinf(x)) return 1;
  const double front = portable::Exp(shape * portable::Log(x) - x - LogGamma(shape));
  if (front == 0) return x < shape ? 0 : 1;
  return std::clamp(
      x < shape + 1 ? front * LowerGammaSeries(shape, x) : 1 - front * UpperGammaFraction(shape, x),
      0.0, 1.0);
}

double SolveRising(const std::function<double(double)>& function, double target, double low,
                   double high, double tolerance) {
  constexpr int kMaxHalvings = 80;
  for (int i = 0; i < kMaxHalvings && high > low * (1 + tolerance); ++i) {
    const double middle = std::sqrt(low) * std::sqrt(high);
    (function(middle) < target ? low : high) = middle;
  }
  return high;
}

std::vector<double> Minimize(const CostFunction& cost, std::vector<double> start, double step) {
  constexpr double kLeastStep = 1e-6;
  constexpr int kMaxMoves = 2000;
  const double start_cost = cost(start);
  Probe base{std::move(start), start_cost};
  Probe from = base;
  for (int move = 0; move < kMaxMoves && step > kLeastStep; ++move) {
    const bool from_base = from.point == base.point;
    Probe found = Explore(cost, from, step);
    if (found.cost < base.cost) {
      // Go as far again in the direction that helped.
      for (size_t axis = 0; axis < from.point.size(); ++axis) {
        from.point[axis] = 2 * found.point[axis] - base.point[axis];
      }
      from.cost = cost(from.point);
      base = std::move(found);
    } else {
      if (from_base) step /= 2;
      from = base;
    }
  }
  return base.point;
}

}  // namespace jobcast
