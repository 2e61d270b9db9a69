#include "core/models/families/users/unfinished_jobs.h"

#include <algorithm>

#include "core/base/invariant.h"
#include "core/trace/trace.h"

namespace jobcast::users {
namespace {

// Responses are remembered for this long a time of the whole machine's work: a few of the longest
// jobs on most sites.
constexpr double kMemoryS = 3 * kDayS;

}  // namespace

void SyncTime(Checkpoint& checkpoint, int64_t& time, int64_t least, int64_t most) {
  // In unsigned numbers, which cannot overflow.
  const uint64_t never = static_cast<uint64_t>(most) - static_cast<uint64_t>(least) + 1;
  uint64_t offset =
      time == kNever ? never : static_cast<uint64_t>(time) - static_cast<uint64_t>(least);
  if (checkpoint.restoring()) offset = 0;
  checkpoint.Index(offset, never + 1);
  time = offset == never ? kNever : static_cast<int64_t>(static_cast<uint64_t>(least) + offset);
}

bool UnfinishedJobs::Awaits(uint64_t number) const {
  const auto job = jobs_.find(number);
  return job != jobs_.end() && job->second.finish_time == kNever;
}

void UnfinishedJobs::Add(uint64_t number, const Job& job) {
  jobs_.emplace(number, job);
  work_ += job.Work();
  due_.emplace(DueTime(job), number);
  if (job.finish_time != kNever) finishes_.emplace(job.finish_time, number);
}

void UnfinishedJobs::TellFinish(uint64_t number, int64_t time) {
  JOBCAST_INVARIANT(Awaits(number));
  jobs_.at(number).finish_time = time;
  finishes_.emplace(time, number);
}

UnfinishedJobs::Job UnfinishedJobs::TakeNextFinish() {
  const auto found = jobs_.find(finishes_.top().second);
  const Job job = found->second;
  finishes_.pop();
  jobs_.erase(found);
  if (DueTime(job) < counted_before_) overdue_work_ -= job.Work();
  work_ -= job.Work();
  const auto work = static_cast<double>(job.Work());
  const double weight = work / (work + kMemoryS * procs_);
  const auto wait_s = static_cast<double>(std::max<int64_t>(job.finish_time - DueTime(job), 0));
  const auto response_s = static_cast<double>(job.finish_time - job.submit_time);
  recent_wait_s_ = (1 - weight) * recent_wait_s_ + weight * wait_s;
  recent_response_s_ = (1 - weight) * recent_response_s_ + weight * response_s;
  return job;
}

double UnfinishedJobs::BacklogS(int64_t time) {
  JOBCAST_INVARIANT(time >= counted_before_);
  for (; !due_.empty() && due_.top().first < time; due_.pop()) {
    const auto job = jobs_.find(due_.top().second);
    if (job != jobs_.end()) overdue_work_ += job->second.Work();
  }
  counted_before_ = time;
  const double waiting_share = recent_wait_s_ / (recent_response_s_ + 1);
  return std::max(static_cast<double>(overdue_work_), static_cast<double>(work_) * waiting_share) /
         procs_;
}

void UnfinishedJobs::Sync(Checkpoint& checkpoint, int64_t now, uint64_t submitted,
                          uint32_t people) {
  constexpr int64_t kFarS = int64_t{1} << 61;
  std::vector<std::pair<uint64_t, Job>> jobs(jobs_.begin(), jobs_.end());
  std::ranges::sort(jobs, {}, [](const auto& entry) { return entry.first; });
  size_t count = jobs.size();
  checkpoint.Index(count, checkpoint.words().size());
  jobs.resize(count);
  if (checkpoint.restoring()) *this = UnfinishedJobs(procs_);
  checkpoint.Real(recent_response_s_, 0, kFarS);
  checkpoint.Real(recent_wait_s_, 0, recent_response_s_);
  for (auto& [number, job] : jobs) {
    checkpoint.Index(number, submitted);
    checkpoint.Time(job.submit_time);
    checkpoint.Index(job.size, uint64_t{kLargestValue} + 1);
    checkpoint.Index(job.runtime_s, uint64_t{kLargestValue} + 1);
    checkpoint.Index(job.person, people);
    SyncTime(checkpoint, job.finish_time, job.submit_time, job.submit_time + kFarS);
    if (!checkpoint.restoring()) continue;
    const bool sound = !jobs_.contains(number) && job.submit_time <= now && job.finish_time >= now;
    checkpoint.Require(sound);
    if (sound) Add(number, job);
  }
}

}  // namespace jobcast::users
