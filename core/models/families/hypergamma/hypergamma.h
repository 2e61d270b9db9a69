#pragma once

// Gaevoy, Ahmed and Fomenkov, "Simplification of hypergamma distribution for cluster parallel
// workload approximation". Each group of sizes is a stream of its own, whose gaps and runtimes are
// mixtures of exponentials or gammas, fitted by one of the paper's six methods.

#include "core/models/family.h"

namespace jobcast {

Family HypergammaFamily();

}  // namespace jobcast
