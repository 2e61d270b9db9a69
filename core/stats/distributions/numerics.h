#pragma once

// Special functions and searches behind the distributions. Generators tabulate with them, so they
// are built on portable_math.h and give the same bits everywhere, which Boost.Math does not.

#include <functional>
#include <vector>

namespace jobcast {

// All for positive arguments, and accurate to about 1e-12.
double LogGamma(double x);
double Digamma(double x);
double Trigamma(double x);

// The regularised lower incomplete gamma function P(shape, x).
double GammaP(double shape, double x);

// The least x in [low, high] at which the rising `function` reaches `target`, or `high` if it never
// does. Bisects the logarithm, so low must be positive; `tolerance` is relative.
double SolveRising(const std::function<double(double)>& function, double target, double low,
                   double high, double tolerance = 1e-13);

// A local minimum near `start`, by the pattern search of Hooke and Jeeves (1961). `step` is the
// first move along each axis. The cost may be infinite where a point is not allowed.
using CostFunction = std::function<double(const std::vector<double>&)>;
std::vector<double> Minimize(const CostFunction& cost, std::vector<double> start, double step);

}  // namespace jobcast
