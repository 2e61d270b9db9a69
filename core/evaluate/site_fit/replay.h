// The recorded schedule on a site: each job starts when the log says, whatever the site's rules.
// In between, the site's own scheduler says what would keep a waiting job from starting.
#pragma once

#include <absl/container/btree_set.h>

#include <cstdint>
#include <deque>
#include <optional>
#include <utility>
#include <vector>

#include "core/evaluate/site_fit/schedule.h"
#include "core/simulation/site/site_state.h"

namespace jobcast::site_fit {

class Replay {
 public:
  // Both outlive it. The site has no Fault. The runs that it refuses are left out.
  Replay(const Schedule& schedule, const site::Site& site);

  // Through all events up to and at this time. Time does not go back.
  void MoveTo(int64_t time_s) { Move(time_s, time_s); }
  // The same, but the starts at this time are yet to come.
  void MoveToStartsAt(int64_t time_s) { Move(time_s, time_s - 1); }
  // When a job next becomes eligible, starts or ends, or a closure changes; or kNeverS.
  int64_t NextEventS() const;

  // Null unless the run waits or runs.
  const SiteJob* JobOf(uint32_t run) const {
    return slots_[run] == kUnknown ? nullptr : &jobs_[slots_[run]];
  }
  // For a run that waits; nothing for one that is left out.
  std::optional<WaitReason> ReasonOf(uint32_t run);
  // Its nodes are free, and no rule of the site stops it.
  bool HasRoom(uint32_t run) {
    const auto reason = ReasonOf(run);
    return reason && reason->cause == WaitReason::kBehindOthers;
  }

  // The waiting runs, in no order.
  const std::vector<uint32_t>& waiting() const { return waiting_; }
  // The same with their starts, the next first.
  const absl::btree_set<std::pair<int64_t, uint32_t>>& next_starts() const { return next_starts_; }
  // The sum of the running jobs' sizes.
  int64_t busy() const { return busy_; }
  const SiteState& state() const { return state_; }

 private:
  void Move(int64_t time_s, int64_t starts_until_s);
  void SetTime(int64_t time_s);
  void Join(uint32_t run);
  void Start(uint32_t run);
  void End(uint32_t run);
  bool Place(SiteJob& job);

  const Schedule& schedule_;
  SiteState state_;
  size_t joined_ = 0;  // Into the schedule's three orders.
  size_t started_ = 0;
  size_t ended_ = 0;
  int64_t busy_ = 0;
  std::deque<SiteJob> jobs_;
  std::vector<uint32_t> spare_;
  std::vector<uint32_t> slots_;   // By run.
  std::vector<uint32_t> places_;  // By slot, into `waiting_`.
  std::vector<uint32_t> waiting_;
  absl::btree_set<std::pair<int64_t, uint32_t>> next_starts_;
  // The runs for which the site had no nodes. They get the next that are free.
  absl::btree_set<uint32_t> unplaced_;
};

// By run: whether it was waiting with room `lead_s` before its start.
std::vector<bool> HadRoom(const Schedule& schedule, const site::Site& site, int64_t lead_s);

}  // namespace jobcast::site_fit
