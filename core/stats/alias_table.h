#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "core/base/status.h"

namespace jobcast {

// Walker's alias method: draws an index in proportion to its weight, with one look-up.
struct AliasCell {
  uint32_t threshold = 0;  // The cell's own index is drawn with probability threshold / 2^32.
  uint32_t alias = 0;
};

// Refuses weights that are not all finite and at least 0, or that lack a positive sum.
Status CheckWeights(std::string_view place, std::span<const double> weights);

// Appends one cell a weight, so that many tables can share an array. The weights pass CheckWeights.
void AppendAliasCells(std::span<const double> weights, std::vector<AliasCell>& cells);

inline uint32_t DrawAlias(const AliasCell* cells, uint32_t count, uint32_t bits) {
  const uint64_t scaled = uint64_t{bits} * count;
  const uint32_t index = scaled >> 32;
  const AliasCell cell = cells[index];
  // A mask, since a branch here would be mispredicted half the time.
  const uint32_t own = -static_cast<uint32_t>(static_cast<uint32_t>(scaled) < cell.threshold);
  return (index & own) | (cell.alias & ~own);
}

class AliasTable {
 public:
  AliasTable() = default;
  explicit AliasTable(std::span<const double> weights) { AppendAliasCells(weights, cells_); }

  uint32_t Draw(uint32_t bits) const { return DrawAlias(cells_.data(), size(), bits); }
  uint32_t size() const { return static_cast<uint32_t>(cells_.size()); }

 private:
  std::vector<AliasCell> cells_;
};

}  // namespace jobcast
