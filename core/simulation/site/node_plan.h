// The nodes that one pass has reserved for waiting jobs, over time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/simulation/site/expected_releases.h"
#include "core/simulation/site/site_state.h"

namespace jobcast {

// As in Slurm's sched/backfill, a reservation takes named nodes whole, and its start and end are
// rounded down to the resolution. With a resolution, a job must end before the next one begins.
class NodePlan {
 public:
  NodePlan(SiteState& state, const site::Backfill& rules);

  // Drops all reservations.
  void Begin();
  // After a job has started or been evicted.
  void NodesChanged();
  size_t time_slots() const { return slots_.size(); }

  // False only if the job cannot start now. It is much quicker than to look at the nodes.
  bool MayStart(const SiteJob& job);
  // Takes from `nodes` those that have a free CPU, but are reserved before the job would end.
  void CloseFor(const SiteJob& job, NodeSet& nodes) const { nodes -= StepFor(job).reserved; }
  // From when all of these nodes, which have a free CPU, are reserved; or kNeverS.
  int64_t AllReservedS(const NodeSet& nodes) const;
  // False only if a reservation for `job` cannot take any node from one that would start now and
  // end at `end_s`, on nodes that are all reserved from `reserved_s`.
  bool MayReserveBefore(const SiteJob& job, int64_t end_s, int64_t reserved_s);

  // When the job could first start, or kNeverS if not within the window. It leaves the nodes as
  // they would be then in future(), and those that the job could have in allowed().
  int64_t EarliestStartS(const SiteJob& job);
  const Nodes& future() const { return future_; }
  const NodeSet& allowed() const { return allowed_; }
  void Reserve(const SiteJob& job);

 private:
  // What is reserved from a time until the next slot's.
  struct Slot {
    int64_t from_s = 0;
    size_t nodes = 0;            // Into `sets_`.
    uint32_t reserved_cpus = 0;  // At least.
    uint32_t free_cpus = 0;      // At most, by its end, but for the reservations.
  };

  // The nodes with a free CPU that are reserved at any time up to `from_s`.
  struct Step {
    int64_t from_s = 0;
    NodeSet reserved;
    bool counted = false;  // The rest, of the nodes that are left, is up to date.
    uint32_t idle = 0;
    uint32_t partial = 0;
  };

  size_t StepBefore(int64_t time_s) const;
  const Step& StepFor(const SiteJob& job) const {
    return steps_[StepBefore(state_.now_s + job.estimate_s + gap_s_)];
  }
  int64_t Rounded(int64_t time_s) const;
  // The first time from `time_s` on at which the numbers of CPUs do not rule the job out.
  int64_t FirstChanceS(const SiteJob& job, int64_t time_s, size_t first);
  size_t SplitAt(int64_t time_s);
  void AddSteps(int64_t from_s, const NodeSet& reserved);

  SiteState& state_;
  const site::Backfill& rules_;
  const uint32_t all_cpus_;
  const int64_t gap_s_;
  int64_t window_end_s_ = 0;
  std::vector<Slot> slots_;
  std::vector<NodeSet> sets_;  // Kept from pass to pass, as are the steps beyond `step_count_`.
  std::vector<Step> steps_;
  size_t step_count_ = 0;
  NodeSet open_;  // Those that had a free CPU when the pass began, or that may be given one.
  ExpectedReleases releases_;

  Nodes future_;
  NodeSet allowed_;
  NodeSet scratch_;
  NodeChooser chooser_;
};

}  // namespace jobcast
