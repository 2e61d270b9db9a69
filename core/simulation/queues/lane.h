// Waiting jobs in the order of their turns, searchable by estimate.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/simulation/allocators/room.h"
#include "core/simulation/cluster_job.h"

namespace jobcast {

// Each operation takes logarithmic time, amortised. A place holds until the next Add.
class Lane {
 public:
  static constexpr uint32_t kVacant = Room::kLongestS + 1;

  struct Entry {
    uint64_t turn = 0;
    const ClusterJob* job = nullptr;  // Null once it has left.
  };

  bool empty() const { return jobs_ == 0; }
  // Here and below, hidden jobs do not count. kVacant if there is no other.
  uint32_t ShortestS() const { return shortest_s_[1]; }
  size_t places() const { return entries_.size(); }
  const Entry& at(size_t place) const { return entries_[place]; }

  // The place of the first job, or of the first with at most this estimate. There must be one.
  size_t first() const { return first_; }
  size_t FirstWithin(uint32_t estimate_s) const {
    if (shortest_s_[Capacity() + first_] <= estimate_s) return first_;
    size_t node = 1;
    while (node < Capacity()) node = (2 * node) + (shortest_s_[2 * node] > estimate_s ? 1 : 0);
    return node - Capacity();
  }

  void Add(const ClusterJob& job);
  void Remove(size_t place);
  void Hide(size_t place);
  void Show(const ClusterJob& job);

 private:
  static constexpr size_t kLeastCapacity = 4;

  size_t Capacity() const { return shortest_s_.size() / 2; }
  void ShowAt(size_t place);
  void Set(size_t place, uint32_t estimate_s);
  void Pack();

  size_t jobs_ = 0;
  size_t first_ = 0;
  std::vector<Entry> entries_;  // Those that left stay until the next Pack.
  // An implicit binary tree over the places, of the least estimate below each node.
  std::vector<uint32_t> shortest_s_ = std::vector<uint32_t>(2 * kLeastCapacity, kVacant);
};

}  // namespace jobcast
