#include "core/forecast/waits/plan.h"

#include <algorithm>
#include <span>

#include "core/base/invariant.h"
#include "core/simulation/allocators/availability.h"

namespace jobcast::forecast {
namespace {

// Releases whose distances differ by less than this part count as one.
constexpr int64_t kMergedPart = 8;

Resources Processors(int64_t count) {
  return {static_cast<uint32_t>(std::clamp<int64_t>(count, 0, UINT32_MAX))};
}

class StepReleases final : public Releases {
 public:
  explicit StepReleases(std::span<const Planner::Step> steps) : steps_(steps) {}

  Release At(int64_t time_s) const override { return {time_s, IdleAt(time_s), IdleAt(time_s - 1)}; }
  Release FirstWith(const Resources& need) const override {
    const auto step = std::ranges::lower_bound(steps_, need.procs, {}, &Planner::Step::free);
    JOBCAST_INVARIANT(step != steps_.begin() && step != steps_.end());
    return {step->from_s, Processors(step->free), Processors(step[-1].free)};
  }
  Resources IdleAt(int64_t time_s) const {
    return Processors(
        std::ranges::upper_bound(steps_, time_s, {}, &Planner::Step::from_s)[-1].free);
  }

 private:
  const std::span<const Planner::Step> steps_;
};

std::array<uint32_t, 2> PlannedRuntimesS(const QueuedJob& job) {
  return {std::max(job.PlannedS(), 1U), std::max(job.mean_s, 1U)};
}

}  // namespace

Planner::Planner(const Occupancy& occupancy, uint64_t procs, int64_t now_s) {
  const Occupancy::Group& site = occupancy.group(ShortKey(kSite));
  for (const auto estimate : {Occupancy::kByRequest, Occupancy::kByForecast}) {
    Steps& steps = free_[estimate];
    steps.push_back({0, std::max<int64_t>(procs, 1) - static_cast<int64_t>(site.running_procs)});
    for (const auto& [end_s, freed] : occupancy.releases(estimate)) {
      const int64_t in_s = std::max<int64_t>(end_s - now_s, 1);
      const Step last = steps.back();
      if (in_s > last.from_s + last.from_s / kMergedPart) steps.push_back({in_s, last.free});
      steps.back().free += static_cast<int64_t>(freed);
    }
  }
  for (const auto& [place, job] : site.waiting) {
    if (oldest_.size() == kPlannedJobs) break;
    oldest_.push_back({place, job->ExpectedWork(), job->job.size, PlannedRuntimesS(*job)});
  }
}

Plan Planner::For(const QueuedJob& job, Occupancy::Estimate estimate) const {
  const StepReleases releases(free_[estimate]);
  const Resources machine = Processors(free_[estimate].back().free);
  Availability availability;
  availability.Reset(releases, {0, releases.IdleAt(0)}, machine);
  const auto start_s = [&] {
    const Resources need = Least({std::max(job.job.size, 1U)}, machine);
    return Since(0, availability.Earliest(need, PlannedRuntimesS(job)[estimate]).time_s);
  };
  Plan plan;
  plan.alone_s = plan.after_first_s = start_s();
  for (const Ahead& ahead : oldest_) {
    if (ahead.place == job.place) break;
    const Resources need = Least({std::max(ahead.size, 1U)}, machine);
    const Release start = availability.Earliest(need, ahead.runtime_s[estimate]);
    availability.Book(start, start.time_s + ahead.runtime_s[estimate], need);
    if (plan.planned == 0) plan.first_s = Since(0, start.time_s);
    plan.planned_work += static_cast<double>(ahead.work);
    if (++plan.planned == 1) plan.after_first_s = start_s();
  }
  plan.after_all_s = start_s();
  return plan;
}

}  // namespace jobcast::forecast
