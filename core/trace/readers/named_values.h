#pragma once

#include <cstdint>
#include <deque>
#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/trace/values/numbers.h"

namespace jobcast {

// One job's values under its scheduler's own names. Nested names are joined by dots.
class NamedValues {
 public:
  using Pair = std::pair<std::string_view, std::string_view>;
  static constexpr size_t kMost = 2000;  // Further ones are dropped.

  void Clear() {
    pairs_.clear();
    copies_.clear();
  }
  // The text must outlive the next Clear.
  void Add(std::string_view name, std::string_view value) {
    if (pairs_.size() < kMost) pairs_.emplace_back(name, value);
  }
  void AddCopy(std::string_view name, std::string_view value) {
    if (pairs_.size() < kMost) Add(copies_.emplace_back(name), copies_.emplace_back(value));
  }

  const std::vector<Pair>& pairs() const { return pairs_; }
  bool Has(std::string_view name) const { return Find(name) != nullptr; }
  // The last value of that name; empty if there is none.
  std::string_view operator[](std::string_view name) const {
    const Pair* pair = Find(name);
    return pair == nullptr ? std::string_view() : pair->second;
  }
  // The value of the first of `names` that has one.
  std::string_view Any(std::initializer_list<std::string_view> names) const {
    for (const std::string_view name : names) {
      if (const std::string_view value = (*this)[name]; !IsAbsent(value)) return value;
    }
    return {};
  }
  int64_t Count(std::string_view name) const {
    std::string_view text = (*this)[name];
    if (text.ends_with(".0")) text.remove_suffix(2);  // As pandas writes a column with gaps.
    return ParseDigits(text).value_or(0);
  }

 private:
  const Pair* Find(std::string_view name) const {
    for (size_t i = pairs_.size(); i-- > 0;) {
      if (pairs_[i].first == name) return &pairs_[i];
    }
    return nullptr;
  }

  std::vector<Pair> pairs_;
  std::deque<std::string> copies_;
};

}  // namespace jobcast
