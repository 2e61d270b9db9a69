// A site's waiting jobs, in the order of their ranks.
#pragma once

#include <absl/container/node_hash_map.h>

#include <algorithm>
#include <cstdint>
#include <span>
#include <tuple>
#include <vector>

#include "core/simulation/site/priorities.h"

namespace jobcast {

// Waiting jobs that differ only in their age, oldest first. What stops one stops those behind it,
// so an array of thousands costs a pass no more than one job does.
struct SiteLane {
  SiteJob* first = nullptr;
  SiteJob* last = nullptr;
  uint64_t jobs = 0;
  bool advanced = false;  // In the present walk.
};

class SiteQueue {
 public:
  struct Place {
    double rank = 0;
    uint64_t turn = 0;
    SiteJob* job = nullptr;

    bool operator<(const Place& other) const {
      return rank != other.rank ? rank < other.rank : turn < other.turn;
    }
  };

  // What a walk does after a job.
  enum class Step : uint8_t {
    kStop,
    kSkipLane,
    kGoOn,
    kRemove,  // And goes on. Only for the first job of a lane.
  };

  explicit SiteQueue(const Priorities& priorities) : priorities_(priorities) {}

  bool empty() const { return jobs_ == 0; }
  // The first job of each lane.
  std::span<const Place> firsts() const { return firsts_; }

  void Add(SiteJob& job);
  // After ranks have changed. Returns whether the order may have.
  bool Sort();

  // Calls visit(SiteJob&) for each job in order, as its results direct. It must not add a job.
  template <typename Visit>
  void Walk(Visit visit) {
    auto first = firsts_.begin();
    while (first != firsts_.end() || !later_.empty()) {
      const bool is_later = first == firsts_.end() || (!later_.empty() && later_.front() < *first);
      SiteJob& job = is_later ? TakeLater() : *first++->job;
      const Step step = visit(job);
      if (step == Step::kStop) break;
      if (step == Step::kRemove) Remove(job);
      if (step != Step::kSkipLane && job.next != nullptr) AddLater(*job.next);
    }
    Settle();
  }

 private:
  using LaneKey = std::tuple<const JobClass*, uint32_t, uint32_t, uint64_t, uint32_t, int64_t>;

  static LaneKey KeyOf(const SiteJob& job);
  Place PlaceOf(SiteJob& job) const { return {priorities_.RankOf(job), job.turn, &job}; }
  void AddFirst(SiteJob& job);
  void AddLater(SiteJob& job);
  SiteJob& TakeLater();
  void Remove(SiteJob& job);
  void Settle();

  const Priorities& priorities_;
  absl::node_hash_map<LaneKey, SiteLane> lanes_;
  std::vector<Place> firsts_;
  uint64_t jobs_ = 0;
  // During a walk.
  std::vector<Place> later_;        // A heap of the jobs behind those that were visited.
  std::vector<SiteJob*> advanced_;  // The former first jobs of lanes.
};

}  // namespace jobcast
