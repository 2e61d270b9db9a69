#pragma once

// Columns of jobs as the binned JSON that the page draws. Its size does not grow with the jobs.

#include <cstdint>
#include <span>
#include <string>

namespace jobcast {

// An object, or null for no values:
//   min, max, mean
//   at                  1, 2, 3 and on in steps of 4%, the same for every column, to pass the max
//   above, mass         the share of the values above each, and of their sum at or below it
//   levels, quantiles   from 0.1% to 99.9%
//   lags, correlations  the autocorrelation of ln(1 + value); empty if it never varies
//   lorenz, gini        empty and null if all values are 0
std::string BinnedColumn(std::span<const uint32_t> values);

// The share of the sizes in each bin: bin 2k is 2^k exactly, and 2k + 1 the rest of its class.
std::string SizeHistogram(std::span<const uint32_t> sizes);

// [class of x, class of y, share] for each that occurs, as far as the shorter column goes.
std::string ClassPairs(std::span<const uint32_t> x, std::span<const uint32_t> y);

}  // namespace jobcast
