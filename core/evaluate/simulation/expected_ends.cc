#include "core/evaluate/simulation/expected_ends.h"

#include <algorithm>
#include <cstddef>
#include <utility>

namespace jobcast {
namespace {

constexpr std::ptrdiff_t kHalfBlock = 64;

}  // namespace

std::vector<ExpectedEnds::Block>::iterator ExpectedEnds::BlockOf(const Entry& entry) {
  return std::partition_point(blocks_.begin(), blocks_.end() - 1,
                              [&](const Block& block) { return block.entries.back() < entry; });
}

void ExpectedEnds::Insert(const Entry& entry) {
  const auto block = BlockOf(entry);
  std::vector<Entry>& entries = block->entries;
  entries.insert(std::lower_bound(entries.begin(), entries.end(), entry), entry);
  block->procs += entry.size;
  if (std::ssize(entries) < 2 * kHalfBlock) return;

  Block later{.entries = {entries.begin() + kHalfBlock, entries.end()}};
  for (const Entry& moved : later.entries) later.procs += moved.size;
  entries.resize(kHalfBlock);
  block->procs -= later.procs;
  blocks_.insert(block + 1, std::move(later));
}

void ExpectedEnds::Erase(const Entry& entry) {
  const auto block = BlockOf(entry);
  block->procs -= entry.size;
  block->entries.erase(std::lower_bound(block->entries.begin(), block->entries.end(), entry));
  if (block->entries.empty() && blocks_.size() > 1) blocks_.erase(block);
}

ExpectedEnds::Reservation ExpectedEnds::Reserve(uint32_t procs) const {
  auto block = blocks_.begin();
  for (; block->procs < procs; ++block) procs -= block->procs;
  auto entry = block->entries.begin();
  for (; entry->size < procs; ++entry) procs -= entry->size;
  return {.start_s = entry->end_s, .extra_procs = entry->size - procs};
}

}  // namespace jobcast
