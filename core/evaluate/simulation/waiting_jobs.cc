#include "core/evaluate/simulation/waiting_jobs.h"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

namespace jobcast {
namespace {

constexpr uint32_t kLongestS = WaitingJobs::kNone - 1;
constexpr size_t kLeastCapacity = 8;

}  // namespace

void WaitingJobs::Lane::Set(size_t place, uint32_t estimate_s) {
  size_t node = Capacity() + place;
  shortest[node] = estimate_s;
  for (; node > 1; node /= 2) {
    const uint32_t least = std::min(shortest[node], shortest[node ^ 1U]);
    if (shortest[node / 2] == least) break;
    shortest[node / 2] = least;
  }
}

// Drops the jobs that left and leaves at least half of the places free, so the tree is as deep as
// the queue is long.
void WaitingJobs::Lane::Pack() {
  const size_t old_capacity = Capacity();
  size_t kept = 0;
  for (size_t place = 0; place < jobs.size(); ++place) {
    if (shortest[old_capacity + place] == kNone) continue;
    jobs[kept] = jobs[place];
    shortest[old_capacity + kept++] = shortest[old_capacity + place];
  }
  jobs.resize(kept);
  const size_t capacity = std::bit_ceil(std::max(2 * kept, kLeastCapacity));
  std::vector<uint32_t> tree(2 * capacity, kNone);
  for (size_t place = 0; place < kept; ++place)
    tree[capacity + place] = shortest[old_capacity + place];
  for (size_t node = capacity - 1; node > 0; --node)
    tree[node] = std::min(tree[2 * node], tree[(2 * node) + 1]);
  shortest = std::move(tree);
}

uint32_t WaitingJobs::Lane::FirstWithin(uint32_t estimate_s) const {
  if (shortest[1] > estimate_s) return kNone;
  size_t node = 1;
  while (node < Capacity()) node = (2 * node) + (shortest[2 * node] > estimate_s ? 1 : 0);
  return jobs[node - Capacity()];
}

WaitingJobs::WaitingJobs(std::vector<uint32_t> sizes)
    : sizes_(std::move(sizes)),
      lanes_(sizes_.size()),
      first_leaf_(std::bit_ceil(sizes_.size())),
      summaries_(2 * first_leaf_) {}

size_t WaitingJobs::LaneOf(uint32_t size) const {
  return static_cast<size_t>(std::lower_bound(sizes_.begin(), sizes_.end(), size) - sizes_.begin());
}

void WaitingJobs::Add(uint32_t job, uint32_t size, uint32_t estimate_s) {
  const size_t index = LaneOf(size);
  Lane& lane = lanes_[index];
  if (lane.jobs.size() == lane.Capacity()) lane.Pack();
  lane.Set(lane.jobs.size(), std::min(estimate_s, kLongestS));
  lane.jobs.push_back(job);
  Summarise(index, std::min(job, summaries_[first_leaf_ + index].first_job));
}

void WaitingJobs::Remove(uint32_t job, uint32_t size) {
  const size_t index = LaneOf(size);
  Lane& lane = lanes_[index];
  lane.Set(static_cast<size_t>(std::lower_bound(lane.jobs.begin(), lane.jobs.end(), job) -
                               lane.jobs.begin()),
           kNone);
  Summarise(index, lane.FirstWithin(kLongestS));
}

void WaitingJobs::Summarise(size_t lane, uint32_t first_job) {
  Summary summary;
  if (first_job != kNone) summary = {first_job, lanes_[lane].shortest[1], sizes_[lane]};
  for (size_t node = first_leaf_ + lane; node > 0 && summaries_[node] != summary; node /= 2) {
    summaries_[node] = summary;
    const Summary& sibling = summaries_[node ^ 1U];
    summary = {std::min(summary.first_job, sibling.first_job),
               std::min(summary.shortest_s, sibling.shortest_s),
               std::min(summary.smallest_size, sibling.smallest_size)};
  }
}

uint32_t WaitingJobs::FirstThatFits(const Hole& hole) const {
  const auto window_s = static_cast<uint32_t>(std::clamp<int64_t>(hole.window_s, 0, kLongestS));
  uint32_t best = kNone;
  std::array<size_t, 34> pending{1};  // One node a level, and there are at most 2^32 lanes.
  for (size_t depth = 1; depth > 0;) {
    const size_t node = pending[--depth];
    const Summary& summary = summaries_[node];
    const bool small = summary.smallest_size <= hole.extra_procs;
    if (summary.first_job >= best || summary.smallest_size > hole.free_procs) continue;
    if (!small && summary.shortest_s > window_s) continue;
    if (node >= first_leaf_) {
      best = std::min(best,
                      small ? summary.first_job : lanes_[node - first_leaf_].FirstWithin(window_s));
      continue;
    }
    const size_t older = (2 * node) + (summaries_[2 * node].first_job == summary.first_job ? 0 : 1);
    pending[depth++] = older ^ 1U;
    pending[depth++] = older;
  }
  return best;
}

}  // namespace jobcast
