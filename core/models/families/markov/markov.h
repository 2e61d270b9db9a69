#pragma once

// B. Song, C. Ernemann and R. Yahyapour, "Parallel Computer Workload Modeling with Markov Chains".
// One chain for sizes and one for runtimes, over power-of-two classes. After each step, the size
// state is adjusted towards the runtime state, by the rules in coupling.h.

#include <cstdint>
#include <span>
#include <vector>

#include "core/models/family.h"

namespace jobcast {

// A series reduced to a chain's states: the paper's equations 1 to 3 and its Table 2.
struct StatePath {
  std::vector<uint32_t> classes;  // L, as exponents: those that occur, ascending.
  std::vector<uint8_t> states;    // U, counted from 0.
};

StatePath ReduceToStates(std::span<const uint32_t> values);

Family MarkovFamily();

}  // namespace jobcast
