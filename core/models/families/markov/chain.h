#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "core/base/status.h"
#include "core/models/family_model.h"
#include "core/stats/alias_table.h"

namespace jobcast {
namespace v1 {
class MarkovModel_Chain;
}

// One of the two chains, ready to walk.
class Chain {
 public:
  // `jobs` counts the jobs in each state. Values must stay within [least, most].
  static StatusOr<Chain> Load(const v1::MarkovModel_Chain& stored, std::span<const double> jobs,
                              uint32_t least, uint32_t most);

  uint32_t states() const { return classes_.size(); }
  uint32_t class_of(uint32_t state) const { return classes_[state]; }
  // The state of a value's class, or else of the nearest class, the lower at a tie.
  uint32_t NearestState(uint32_t value) const;
  // The probabilities of the transitions, row by row.
  const std::vector<double>& transitions() const { return transitions_; }

  uint32_t Step(uint32_t state, uint32_t bits) const {
    return DrawAlias(&steps_[state * states()], states(), bits);
  }

  // 2^class with the probability of the state's quality ratio; else uniform within the class.
  uint32_t Value(uint32_t state, uint32_t bits) const {
    const Values& values = values_[state];
    const int64_t past = int64_t{bits} - values.exact_below;
    const auto drawn = static_cast<uint32_t>(static_cast<uint64_t>(past) * values.scale >> 32);
    const auto exact = static_cast<uint32_t>(past >> 63);
    return (values.exact & exact) | ((values.least + drawn) & ~exact);
  }

  ParameterTable Parameters(const std::string& title) const;

 private:
  struct Values {
    int64_t exact_below = 0;  // The quality ratio, out of 2^32.
    uint64_t scale = 0;       // Spreads the other bits over the class.
    uint32_t exact = 0;
    uint32_t least = 0;
  };

  std::vector<uint32_t> classes_;
  std::vector<double> transitions_;
  std::vector<AliasCell> steps_;
  std::vector<Values> values_;
};

}  // namespace jobcast
