#include "core/models/families/markov/chain.h"

#include <algorithm>
#include <numeric>

#include "jobcast/v1/markov.pb.h"

namespace jobcast {
namespace {

Status Check(const v1::MarkovModel::Chain& stored, uint32_t least, uint32_t most) {
  const int states = stored.classes_size();
  if (stored.quality_ratios_size() != states || stored.transitions_size() != states * states) {
    return InvalidArgument("{} quality ratios and {} transitions do not suit {} states",
                           stored.quality_ratios_size(), stored.transitions_size(), states);
  }
  if (stored.largest() < least || stored.largest() > most ||
      ClassOf(stored.largest()) != stored.classes(states - 1)) {
    return InvalidArgument("largest is {}; it must be in the top class, and from {} to {}",
                           stored.largest(), least, most);
  }
  for (int state = 0; state < states; ++state) {
    if (state > 0 && stored.classes(state) <= stored.classes(state - 1)) {
      return InvalidArgument("classes[{}] is {}; classes must ascend", state,
                             stored.classes(state));
    }
    if (const double ratio = stored.quality_ratios(state); ratio < 0 || ratio > 1) {
      return InvalidArgument("quality_ratios[{}] is {}; it must be from 0 to 1", state, ratio);
    }
  }
  return OkStatus();
}

}  // namespace

StatusOr<Chain> Chain::Load(const v1::MarkovModel::Chain& stored, std::span<const double> jobs,
                            uint32_t least, uint32_t most) {
  RETURN_IF_ERROR(Check(stored, least, most));
  Chain chain;
  chain.classes_.assign(stored.classes().begin(), stored.classes().end());
  const uint32_t states = chain.states();
  for (uint32_t state = 0; state < states; ++state) {
    const auto counts = stored.transitions().begin() + state * states;
    std::vector<double> row(counts, counts + states);
    // The log's last job may be the only one in its state, which then has no successor.
    if (std::accumulate(row.begin(), row.end(), 0.0) == 0) row.assign(jobs.begin(), jobs.end());
    const double total = std::accumulate(row.begin(), row.end(), 0.0);
    for (const double count : row) chain.transitions_.push_back(count / total);
    AppendAliasCells(row, chain.steps_);

    Values values{.exact_below = static_cast<int64_t>(stored.quality_ratios(state) * 0x1p32),
                  .exact = 1U << chain.classes_[state]};
    // In class 0, what is not exactly 1 is the least value: a runtime of 0.
    values.least = values.exact == 1 ? least : values.exact;
    const uint64_t top =
        values.exact == 1 ? least : std::min(2 * values.exact - 1, stored.largest());
    const uint64_t other_bits = (uint64_t{1} << 32) - values.exact_below;
    if (other_bits > 0) values.scale = ((top - values.least + 1) << 32) / other_bits;
    chain.values_.push_back(values);
  }
  return chain;
}

uint32_t Chain::NearestState(uint32_t value) const {
  const auto distance = [&](uint32_t k) { return std::abs(static_cast<int>(k - ClassOf(value))); };
  return std::min_element(classes_.begin(), classes_.end(),
                          [&](uint32_t a, uint32_t b) { return distance(a) < distance(b); }) -
         classes_.begin();
}

ParameterTable Chain::Parameters(const std::string& title) const {
  ParameterTable table{title, {"j", "l_j", "c_j", "p_jj", "likeliest other l_k", "p_jk"}};
  for (uint32_t j = 0; j < states(); ++j) {
    const double* row = &transitions_[j * states()];
    uint32_t other = j;
    for (uint32_t k = 0; k < states(); ++k) {
      if (k != j && (other == j || row[k] > row[other])) other = k;
    }
    table.rows.push_back({j + 1.0, static_cast<double>(values_[j].exact),
                          static_cast<double>(values_[j].exact_below) * 0x1p-32, row[j],
                          static_cast<double>(values_[other].exact), other == j ? 0 : row[other]});
  }
  return table;
}

}  // namespace jobcast
