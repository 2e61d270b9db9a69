// The running jobs in the order in which a scheduler expects them to end.
#pragma once

#include <cstdint>
#include <vector>

namespace jobcast {

// A sorted list cut into blocks that know their processors, so that neither a change nor a
// reservation walks all of the thousands of jobs that a large machine runs.
class ExpectedEnds {
 public:
  struct Entry {
    int64_t end_s = 0;
    uint32_t job = 0;
    uint32_t size = 0;

    bool operator<(const Entry& other) const {
      return end_s != other.end_s ? end_s < other.end_s : job < other.job;
    }
  };

  struct Reservation {
    int64_t start_s = 0;
    uint32_t extra_procs = 0;  // Freed by then beyond what was needed.
  };

  void Insert(const Entry& entry);
  // The entry must be present.
  void Erase(const Entry& entry);

  // There must be an entry.
  const Entry& Earliest() const { return blocks_.front().entries.front(); }
  // When `procs` processors will have been freed. The entries must hold that many.
  Reservation Reserve(uint32_t procs) const;

 private:
  struct Block {
    std::vector<Entry> entries;  // Empty only in a lone block.
    uint32_t procs = 0;
  };

  std::vector<Block>::iterator BlockOf(const Entry& entry);

  std::vector<Block> blocks_ = std::vector<Block>(1);
};

}  // namespace jobcast
