#include "core/evaluate/site_fit/replay.h"

#include <algorithm>

namespace jobcast::site_fit {
namespace {

// Bounds the work of an event on a site that is far too small for the log.
constexpr int kMostUnplacedLookedAt = 8;

}  // namespace

Replay::Replay(const Schedule& schedule, const site::Site& site)
    : schedule_(schedule),
      state_(site, schedule.context, /*preempts=*/false),
      slots_(schedule.runs.size(), kUnknown) {}

int64_t Replay::NextEventS() const {
  const auto next = [&](const std::vector<uint32_t>& order, size_t done, int64_t Run::*time) {
    return done < order.size() ? schedule_.runs[order[done]].*time : kNeverS;
  };
  const int64_t end_s = next(schedule_.by_end, ended_, &Run::end_s);
  if (end_s == kNeverS) return kNeverS;
  return std::min({next(schedule_.by_eligible, joined_, &Run::eligible_s),
                   next(schedule_.by_start, started_, &Run::start_s), end_s,
                   std::max(state_.closures.next_change_s(), state_.now_s + 1)});
}

void Replay::SetTime(int64_t time_s) {
  state_.now_s = time_s;
  state_.CatchUp();
}

void Replay::Move(int64_t time_s, int64_t starts_until_s) {
  const std::vector<Run>& runs = schedule_.runs;
  const auto end_and_join = [&](int64_t until_s) {
    SetTime(until_s);
    const size_t ended_before = ended_;
    while (ended_ < runs.size() && runs[schedule_.by_end[ended_]].end_s <= until_s)
      End(schedule_.by_end[ended_++]);
    while (joined_ < runs.size() && runs[schedule_.by_eligible[joined_]].eligible_s <= until_s)
      Join(schedule_.by_eligible[joined_++]);
    auto run = unplaced_.begin();
    for (int tried = 0;
         ended_ > ended_before && run != unplaced_.end() && tried < kMostUnplacedLookedAt;
         ++tried) {
      SiteJob& job = jobs_[slots_[*run]];
      state_.End(job);
      run = Place(job) ? unplaced_.erase(run) : std::next(run);
    }
  };
  while (started_ < runs.size() && runs[schedule_.by_start[started_]].start_s <= starts_until_s) {
    const uint32_t run = schedule_.by_start[started_++];
    end_and_join(runs[run].start_s);
    Start(run);
  }
  end_and_join(time_s);
}

void Replay::Join(uint32_t run) {
  if (spare_.empty()) {
    spare_.push_back(jobs_.size());
    jobs_.emplace_back();
    places_.emplace_back();
  }
  const uint32_t slot = spare_.back();
  const Run& recorded = schedule_.runs[run];
  if (!state_.admission.Admit(schedule_.JobOf(run), recorded.estimate_s, jobs_[slot]).empty())
    return;
  spare_.pop_back();
  slots_[run] = slot;
  places_[slot] = waiting_.size();
  waiting_.push_back(run);
  next_starts_.emplace(recorded.start_s, run);
}

bool Replay::Place(SiteJob& job) {
  const bool placed =
      state_.Place(job, state_.AllowedFor(job)) || state_.Place(job, job.request.usable->nodes);
  state_.Occupy(job, state_.now_s);
  return placed;
}

void Replay::Start(uint32_t run) {
  const uint32_t slot = slots_[run];
  if (slot == kUnknown) return;
  places_[slots_[waiting_.back()]] = places_[slot];
  waiting_[places_[slot]] = waiting_.back();
  waiting_.pop_back();
  next_starts_.erase({schedule_.runs[run].start_s, run});
  busy_ += schedule_.runs[run].size;
  if (!Place(jobs_[slot])) unplaced_.insert(run);
}

void Replay::End(uint32_t run) {
  const uint32_t slot = std::exchange(slots_[run], kUnknown);
  if (slot == kUnknown) return;
  busy_ -= schedule_.runs[run].size;
  state_.End(jobs_[slot]);
  unplaced_.erase(run);
  spare_.push_back(slot);
}

std::optional<WaitReason> Replay::ReasonOf(uint32_t run) {
  const SiteJob* job = JobOf(run);
  if (job == nullptr) return std::nullopt;
  const WaitReason reason = state_.ReasonOf(*job);
  if (reason.cause != WaitReason::kBehindOthers) return reason;
  // What looks free may be in use by a job that has no nodes here.
  auto other = unplaced_.begin();
  for (int tried = 0; other != unplaced_.end() && tried < kMostUnplacedLookedAt; ++tried, ++other) {
    if (JobOf(*other)->request.usable->nodes.Meets(job->request.usable->nodes))
      return WaitReason{WaitReason::kProcs};
  }
  return reason;
}

std::vector<bool> HadRoom(const Schedule& schedule, const site::Site& site, int64_t lead_s) {
  std::vector<bool> had_room(schedule.runs.size());
  Replay replay(schedule, site);
  for (const uint32_t run : schedule.by_start) {
    const Run& recorded = schedule.runs[run];
    if (recorded.start_s > schedule.until_s) break;
    if (recorded.WaitS() < lead_s || recorded.job == kUnknown) continue;
    replay.MoveTo(recorded.start_s - lead_s);
    had_room[run] = replay.HasRoom(run);
  }
  return had_room;
}

}  // namespace jobcast::site_fit
