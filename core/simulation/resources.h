// Amounts of what jobs compete for. Each is one pool, with no placement on nodes.
#pragma once

#include <algorithm>
#include <cstdint>

namespace jobcast {

struct Resources {
  uint32_t procs = 0;
  uint32_t gpus = 0;
  uint64_t memory_mib = 0;

  bool operator==(const Resources&) const = default;

  bool Covers(const Resources& need) const {
    return need.procs <= procs && need.gpus <= gpus && need.memory_mib <= memory_mib;
  }
  Resources& operator+=(const Resources& more) {
    procs += more.procs;
    gpus += more.gpus;
    memory_mib += more.memory_mib;
    return *this;
  }
  // This must cover `less`.
  Resources& operator-=(const Resources& less) {
    procs -= less.procs;
    gpus -= less.gpus;
    memory_mib -= less.memory_mib;
    return *this;
  }
  friend Resources operator+(Resources a, const Resources& b) { return a += b; }
  friend Resources operator-(Resources a, const Resources& b) { return a -= b; }
};

// Pool by pool.
inline Resources Least(const Resources& a, const Resources& b) {
  return {std::min(a.procs, b.procs), std::min(a.gpus, b.gpus),
          std::min(a.memory_mib, b.memory_mib)};
}

// What is left of `whole` without `taken`, which may be more.
inline Resources Left(const Resources& whole, const Resources& taken) {
  return whole - Least(whole, taken);
}

}  // namespace jobcast
