#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <span>
#include <string>
#include <vector>

#include "core/trace/job_columns.h"

namespace jobcast {

// Numbers the names in a column from the commonest down. The unknown, and those beyond `most`,
// share a last number, whose name is "".
class Numbering {
 public:
  Numbering(std::span<const uint32_t> column, const std::vector<std::string>& names, size_t most) {
    std::vector<size_t> jobs(names.size());
    for (const uint32_t index : column) {
      if (index != kUnknown) ++jobs[index];
    }
    std::vector<uint32_t> order(names.size());
    std::iota(order.begin(), order.end(), 0);
    std::erase_if(order, [&](uint32_t index) { return jobs[index] == 0; });
    std::ranges::stable_sort(order, std::greater(), [&](uint32_t index) { return jobs[index]; });
    others_ = std::min(order.size(), most - 1);
    numbers_.assign(names.size(), others_);
    size_t named_jobs = 0;
    for (uint32_t number = 0; number < others_; ++number) {
      numbers_[order[number]] = number;
      names_.push_back(names[order[number]]);
      named_jobs += jobs[order[number]];
    }
    if (named_jobs > 0 && named_jobs < column.size()) names_.emplace_back();
  }

  uint32_t Of(uint32_t index) const { return index == kUnknown ? others_ : numbers_[index]; }
  const std::vector<std::string>& names() const { return names_; }

 private:
  uint32_t others_ = 0;
  std::vector<uint32_t> numbers_;
  std::vector<std::string> names_;
};

}  // namespace jobcast
