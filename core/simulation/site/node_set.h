// A set of nodes, by their numbers.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

namespace jobcast {

// The nodes from `first` until before `end`.
struct NodeRange {
  uint32_t first = 0;
  uint32_t end = 0;

  uint32_t count() const { return end - first; }
};

using NodeRanges = std::vector<NodeRange>;

// Sets that meet are two, and of one machine.
class NodeSet {
 public:
  explicit NodeSet(size_t nodes = 0) : words_((nodes + kBits - 1) / kBits) {}

  bool Has(uint32_t node) const { return (words_[node / kBits] >> node % kBits & 1) != 0; }
  void Set(uint32_t node, bool present) {
    uint64_t& word = words_[node / kBits];
    word = (word & ~(uint64_t{1} << node % kBits)) | uint64_t{present} << node % kBits;
  }
  void Add(NodeRange range) {
    ForEachWord(range, [&](size_t word, uint64_t mask) { words_[word] |= mask; });
  }
  void Remove(NodeRange range) {
    ForEachWord(range, [&](size_t word, uint64_t mask) { words_[word] &= ~mask; });
  }
  void Clear() { std::ranges::fill(words_, 0); }

  NodeSet& operator|=(const NodeSet& other) { return Combine(other, std::bit_or()); }
  NodeSet& operator&=(const NodeSet& other) { return Combine(other, std::bit_and()); }
  NodeSet& operator-=(const NodeSet& other) { return Combine(other, Without); }
  // As |= and -=, but quicker. They need look only at the nodes of a range that is not empty, and
  // several sets in one sweep spare most of the stores.
  void AddAround(NodeRange range, const NodeSet& other) { Combine(other, std::bit_or(), range); }
  void RemoveAround(NodeRange range, const auto&... others) {
    uint64_t* __restrict const own = words_.data();
    const size_t end = (range.end - 1) / kBits + 1;
    for (size_t word = range.first / kBits; word < end; ++word)
      own[word] &= ~(others.words_[word] | ...);
  }

  bool empty() const { return !Any(*this, std::bit_and()); }
  bool Meets(const NodeSet& other) const { return Any(other, std::bit_and()); }
  bool IsWithin(const NodeSet& other) const { return !Any(other, Without); }

  uint32_t CountIn(NodeRange range) const { return CountWith(*this, range); }
  // How many of the range are in both sets.
  uint32_t CountWith(const NodeSet& other, NodeRange range) const {
    uint64_t count = 0;
    ForEachWord(range, [&](size_t word, uint64_t mask) {
      count += std::popcount(words_[word] & other.words_[word] & mask);
    });
    return count;
  }

  // The first node of the range that is `present`, or that is not; otherwise its end.
  uint32_t FirstIn(NodeRange range, bool present) const {
    for (uint32_t node = range.first; node < range.end; node += kBits - node % kBits) {
      const uint64_t word =
          (present ? words_[node / kBits] : ~words_[node / kBits]) >> node % kBits;
      if (word != 0) return std::min<uint32_t>(node + std::countr_zero(word), range.end);
    }
    return range.end;
  }

  // Calls visit(NodeRange) for each run of neighbours within the range.
  template <typename Visit>
  void ForEachRun(NodeRange range, Visit visit) const {
    uint32_t first = 0;
    uint64_t within = 0;  // Of a run, as 0 or 1.
    ForEachWord(range, [&](size_t word, uint64_t mask) {
      const uint64_t bits = words_[word] & mask;
      for (uint64_t edges = bits ^ (bits << 1 | within); edges != 0; edges &= edges - 1) {
        const auto node = static_cast<uint32_t>(word * kBits + std::countr_zero(edges));
        (within ^= 1) != 0 ? void(first = node) : visit(NodeRange{first, node});
      }
    });
    if (within != 0) visit(NodeRange{first, range.end});
  }

  // Calls visit(node) for each node that is in both sets, while it returns true.
  template <typename Visit>
  void ForEachWith(const NodeSet& other, Visit visit) const {
    for (size_t word = 0; word < words_.size(); ++word) {
      for (uint64_t bits = words_[word] & other.words_[word]; bits != 0; bits &= bits - 1) {
        if (!visit(static_cast<uint32_t>(word * kBits + std::countr_zero(bits)))) return;
      }
    }
  }

 private:
  static constexpr uint32_t kBits = 64;
  static constexpr uint64_t kAll = ~uint64_t{0};

  static uint64_t Without(uint64_t own, uint64_t other) { return own & ~other; }

  template <typename Visit>
  static void ForEachWord(NodeRange range, Visit visit) {
    if (range.first >= range.end) return;
    const size_t first = range.first / kBits;
    const size_t last = (range.end - 1) / kBits;
    const uint64_t head = kAll << range.first % kBits;
    const uint64_t tail = kAll >> (kBits - 1 - (range.end - 1) % kBits);
    if (first == last) return visit(first, head & tail);
    visit(first, head);
    for (size_t word = first + 1; word < last; ++word) visit(word, kAll);
    visit(last, tail);
  }

  template <typename Operation>
  NodeSet& Combine(const NodeSet& other, Operation operation, NodeRange range = {0, UINT32_MAX}) {
    const size_t end = std::min<size_t>((range.end - 1) / kBits + 1, words_.size());
    uint64_t* __restrict const own = words_.data();
    const uint64_t* const others = other.words_.data();
    for (size_t word = range.first / kBits; word < end; ++word)
      own[word] = operation(own[word], others[word]);
    return *this;
  }

  template <typename Operation>
  bool Any(const NodeSet& other, Operation operation) const {
    uint64_t bits = 0;
    for (size_t word = 0; word < words_.size(); ++word)
      bits |= operation(words_[word], other.words_[word]);
    return bits != 0;
  }

  std::vector<uint64_t> words_;
};

}  // namespace jobcast
