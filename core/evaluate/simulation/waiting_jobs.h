// The queue of a backfilling scheduler, searchable without a walk through it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

namespace jobcast {

// Jobs wait in one lane per size. A tree over each lane finds its first job that is short enough,
// and a tree over the lanes skips those that hold no better candidate. Jobs are added in the order
// of their numbers.
class WaitingJobs {
 public:
  static constexpr uint32_t kNone = std::numeric_limits<uint32_t>::max();

  // What a job must meet to start out of turn: size <= free_procs, and either estimate <= window_s
  // or size <= extra_procs.
  struct Hole {
    uint32_t free_procs = 0;
    uint32_t extra_procs = 0;
    int64_t window_s = 0;
  };

  // `sizes` are all that will occur, ascending and distinct.
  explicit WaitingJobs(std::vector<uint32_t> sizes);

  void Add(uint32_t job, uint32_t size, uint32_t estimate_s);
  void Remove(uint32_t job, uint32_t size);

  // The job that has waited longest, or kNone.
  uint32_t First() const { return summaries_[1].first_job; }
  // The job that has waited longest among those that fit the hole, or kNone.
  uint32_t FirstThatFits(const Hole& hole) const;
  // kNone when no job waits.
  uint32_t SmallestSize() const { return summaries_[1].smallest_size; }

 private:
  struct Lane {
    std::vector<uint32_t> jobs;  // Ascending; those that left stay until the lane is next packed.
    std::vector<uint32_t>
        shortest;  // Implicit tree of least estimates, with kNone for an empty place.

    size_t Capacity() const { return shortest.size() / 2; }
    void Set(size_t place, uint32_t estimate_s);
    void Pack();
    uint32_t FirstWithin(uint32_t estimate_s) const;
  };

  struct Summary {
    uint32_t first_job = kNone;
    uint32_t shortest_s = kNone;
    uint32_t smallest_size = kNone;

    bool operator==(const Summary&) const = default;
  };

  size_t LaneOf(uint32_t size) const;
  void Summarise(size_t lane, uint32_t first_job);

  std::vector<uint32_t> sizes_;
  std::vector<Lane> lanes_;
  size_t first_leaf_;
  std::vector<Summary> summaries_;  // Implicit tree over the lanes.
};

}  // namespace jobcast
