#include "core/simulation/queues/lane.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "core/base/invariant.h"

namespace jobcast {

void Lane::Add(const ClusterJob& job) {
  JOBCAST_INVARIANT(entries_.empty() || entries_.back().turn < job.turn);
  if (entries_.size() == Capacity()) Pack();
  entries_.push_back({job.turn, &job});
  ++jobs_;
  ShowAt(entries_.size() - 1);
}

void Lane::Remove(size_t place) {
  Hide(place);
  entries_[place].job = nullptr;
  if (--jobs_ > 0) return;
  entries_.clear();
  // An empty lane waits to be used again, and must not hold on to a long queue's memory.
  if (Capacity() > 4 * kLeastCapacity) *this = Lane();
}

void Lane::Hide(size_t place) {
  Set(place, kVacant);
  if (ShortestS() == kVacant) return;
  while (shortest_s_[Capacity() + first_] == kVacant) ++first_;
}

void Lane::Show(const ClusterJob& job) {
  ShowAt(std::ranges::lower_bound(entries_, job.turn, {}, &Entry::turn) - entries_.begin());
}

void Lane::ShowAt(size_t place) {
  first_ = ShortestS() == kVacant ? place : std::min(first_, place);
  Set(place, entries_[place].job->estimate_s);
}

void Lane::Set(size_t place, uint32_t estimate_s) {
  size_t node = Capacity() + place;
  shortest_s_[node] = estimate_s;
  for (; node > 1; node /= 2) {
    const uint32_t least = std::min(shortest_s_[node], shortest_s_[node ^ 1U]);
    if (shortest_s_[node / 2] == least) break;
    shortest_s_[node / 2] = least;
  }
}

// Drops the jobs that left and frees at least half of the places, so the tree follows the queue.
void Lane::Pack() {
  uint32_t* const leaves = shortest_s_.data() + Capacity();
  size_t kept = 0;
  for (size_t place = 0; place < entries_.size(); ++place) {
    if (entries_[place].job == nullptr) continue;
    if (place == first_) first_ = kept;
    entries_[kept] = entries_[place];
    leaves[kept++] = leaves[place];
  }
  entries_.resize(kept);
  const size_t capacity = std::bit_ceil(std::max(2 * kept, 2 * kLeastCapacity));
  std::vector<uint32_t> tree(2 * capacity, kVacant);
  std::copy_n(leaves, kept, tree.data() + capacity);
  for (size_t node = capacity - 1; node > 0; --node) {
    tree[node] = std::min(tree[2 * node], tree[(2 * node) + 1]);
  }
  shortest_s_ = std::move(tree);
}

}  // namespace jobcast
