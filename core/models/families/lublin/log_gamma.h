#pragma once

// Times whose logarithm is gamma distributed: the model's runtimes and gaps.

#include <functional>
#include <string_view>

#include "core/base/status.h"
#include "core/models/families/renewal/time_table.h"
#include "core/stats/distributions/distribution.h"

namespace jobcast {
namespace v1 {
class LublinGamma;
}

// The caps that a model may have, in ln seconds.
inline constexpr double kLeastCap = 0.1;
inline constexpr double kMostCap = 44;

Status CheckGamma(std::string_view place, const v1::LublinGamma& stored);
Gamma GammaOf(const v1::LublinGamma& stored);
void Store(const Gamma& gamma, v1::LublinGamma& stored);

// The times e^g, where g is drawn again above `cap`.
TimeTable LogGammaTable(const Gamma& gamma, double cap, double zero_share);

// A gamma's tail is heavier than a log's, and in the exponent it can outweigh all the rest. This is
// the cap at which `mean_at(cap)` meets the target, from the 99th percentile of `logs` to their
// largest. Unlike a factor, a lower cap leaves the bulk of the times as they are.
double LoweredCap(const std::function<double(double)>& mean_at, double target_s,
                  const WeightedSample& logs);

}  // namespace jobcast
