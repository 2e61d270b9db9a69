#include "core/simulation/site/site_queue.h"

#include "core/base/invariant.h"

namespace jobcast {
namespace {

bool GoesAfter(const SiteQueue::Place& a, const SiteQueue::Place& b) { return b < a; }

}  // namespace

SiteQueue::LaneKey SiteQueue::KeyOf(const SiteJob& job) {
  const Resources& total = job.request.total;
  return {job.of, total.procs, total.gpus, total.memory_mib, job.request.nodes, job.estimate_s};
}

void SiteQueue::Add(SiteJob& job) {
  SiteLane& lane = lanes_[KeyOf(job)];
  job.lane = &lane;
  job.next = nullptr;
  ++jobs_;
  if (lane.jobs++ == 0) {
    lane.first = &job;
    AddFirst(job);
  } else {
    lane.last->next = &job;
  }
  lane.last = &job;
}

void SiteQueue::AddFirst(SiteJob& job) {
  const Place place = PlaceOf(job);
  firsts_.insert(std::upper_bound(firsts_.begin(), firsts_.end(), place), place);
}

bool SiteQueue::Sort() {
  for (Place& place : firsts_) place = PlaceOf(*place.job);
  if (std::is_sorted(firsts_.begin(), firsts_.end())) return jobs_ > firsts_.size();
  std::sort(firsts_.begin(), firsts_.end());
  return true;
}

void SiteQueue::AddLater(SiteJob& job) {
  later_.push_back(PlaceOf(job));
  std::push_heap(later_.begin(), later_.end(), GoesAfter);
}

SiteJob& SiteQueue::TakeLater() {
  std::pop_heap(later_.begin(), later_.end(), GoesAfter);
  SiteJob& job = *later_.back().job;
  later_.pop_back();
  return job;
}

void SiteQueue::Remove(SiteJob& job) {
  SiteLane& lane = *job.lane;
  JOBCAST_INVARIANT(lane.first == &job);
  if (!std::exchange(lane.advanced, true)) advanced_.push_back(&job);
  lane.first = job.next;
  --lane.jobs;
  --jobs_;
}

void SiteQueue::Settle() {
  later_.clear();
  for (SiteJob* former : advanced_) {
    firsts_.erase(std::ranges::find(firsts_, former, &Place::job));
    SiteLane& lane = *former->lane;
    lane.advanced = false;
    if (lane.first != nullptr) {
      AddFirst(*lane.first);
    } else {
      lanes_.erase(KeyOf(*former));
    }
  }
  advanced_.clear();
}

}  // namespace jobcast
