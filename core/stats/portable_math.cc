#include "core/stats/portable_math.h"

#include <array>
#include <cmath>
#include <limits>
#include <numbers>

namespace jobcast::portable {
namespace {

// ln 2 in two parts; the first has so few bits that its product with an exponent is exact.
constexpr double kLn2High = 0x1.62e42feep-1;
constexpr double kLn2Low = 0x1.a39ef35793c76p-33;
constexpr double kInfinity = std::numeric_limits<double>::infinity();

constexpr auto kInverseFactorials = [] {
  std::array<double, 14> terms{};
  double factorial = 1;
  for (size_t n = 0; n < terms.size(); ++n) {
    terms[n] = 1 / factorial;
    factorial *= static_cast<double>(n + 1);
  }
  return terms;
}();

}  // namespace

double Exp(double x) {
  if (std::isnan(x)) return x;
  if (x > 710) return kInfinity;
  if (x < -746) return 0;
  const double twos = std::floor(x * std::numbers::log2e + 0.5);
  const double rest = x - twos * kLn2High - twos * kLn2Low;
  double sum = 0;
#pragma GCC unroll 14
  for (size_t n = kInverseFactorials.size(); n > 0; --n)
    sum = sum * rest + kInverseFactorials[n - 1];
  return std::ldexp(sum, static_cast<int>(twos));
}

// ln m = 2 atanh((m - 1) / (m + 1)), with m scaled to within a factor of sqrt 2 of 1.
double Log(double x) {
  if (x == 0) return -kInfinity;
  if (!(x > 0)) return std::numeric_limits<double>::quiet_NaN();
  if (x == kInfinity) return x;
  int twos = 0;
  double mantissa = std::frexp(x, &twos);
  if (mantissa < std::numbers::sqrt2 / 2) {
    mantissa *= 2;
    --twos;
  }
  const double ratio = (mantissa - 1) / (mantissa + 1);
  const double square = ratio * ratio;
  double sum = 0;
#pragma GCC unroll 11
  for (int n = 21; n > 0; n -= 2) sum = sum * square + 1.0 / n;
  return twos * kLn2High + (2 * ratio * sum + twos * kLn2Low);
}

}  // namespace jobcast::portable
