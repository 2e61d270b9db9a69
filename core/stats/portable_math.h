#pragma once

// Functions built from + - * / alone. libm's last bit differs between CPUs and versions; these
// give the same bits everywhere, within a few units in the last place of the true value.

namespace jobcast::portable {

double Exp(double x);
double Log(double x);
inline double Exp2(double x) { return Exp(x * 0.6931471805599453); }
inline double Log2(double x) { return Log(x) * 1.4426950408889634; }
// For base > 0.
inline double Pow(double base, double exponent) { return Exp(exponent * Log(base)); }

}  // namespace jobcast::portable
