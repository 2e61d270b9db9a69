#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace jobcast {

// The paper's three rules, for a step of the size chain from j to k and of the runtime chain from m
// to n, with a size states and b runtime states, counted from 1:
//   1. j = k:          k stands.
//   2. j != k, m = n:  k becomes n a/b, with probability cor0.
//   3. j != k, m != n: k becomes (n - m)(a/b) sign(cor1) + j, with probability |cor1|.
// The result is rounded to the nearest state. Here states count from 0.
struct Coupling {
  int size_states = 1;
  int runtime_states = 1;
  double cor0 = 0;
  double cor1 = 0;

  // The probability that a size state which has changed is adjusted.
  double Probability(int m, int n) const { return m == n ? std::max(cor0, 0.0) : std::abs(cor1); }

  // The state that it is then given.
  int Target(int j, int m, int n) const {
    const int steps = m == n ? n + 1 : cor1 < 0 ? m - n : n - m;
    const double target =
        static_cast<double>(steps * size_states) / runtime_states + (m == n ? -1 : j);
    return std::clamp(static_cast<int>(std::floor(target + 0.5)), 0, size_states - 1);
  }
};

}  // namespace jobcast
