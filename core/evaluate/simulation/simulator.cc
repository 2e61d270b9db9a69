#include "core/evaluate/simulation/simulator.h"

#include <functional>
#include <limits>
#include <queue>
#include <set>
#include <utility>

#include "core/evaluate/simulation/expected_ends.h"
#include "core/evaluate/simulation/waiting_jobs.h"

namespace jobcast {
namespace {

constexpr int64_t kNever = std::numeric_limits<int64_t>::max();
constexpr int64_t kLeastExtensionS = 60;

struct Ending {
  int64_t end_s;
  uint32_t job;

  bool operator>(const Ending& other) const { return end_s > other.end_s; }
};
using Endings = std::priority_queue<Ending, std::vector<Ending>, std::greater<>>;

std::vector<int64_t> FcfsWaits(const SimulatedJobs& jobs, uint32_t procs) {
  std::vector<int64_t> wait_s(jobs.submit_s.size());
  Endings endings;
  uint32_t free_procs = procs;
  int64_t now_s = std::numeric_limits<int64_t>::min();
  for (uint32_t job = 0; job < wait_s.size(); ++job) {
    const uint32_t size = jobs.SizeOn(job, procs);
    now_s = std::max(now_s, jobs.submit_s[job]);
    for (; !endings.empty() && (free_procs < size || endings.top().end_s <= now_s); endings.pop()) {
      now_s = std::max(now_s, endings.top().end_s);
      free_procs += jobs.SizeOn(endings.top().job, procs);
    }
    free_procs -= size;
    endings.push({now_s + jobs.RuntimeOf(job), job});
    wait_s[job] = now_s - jobs.submit_s[job];
  }
  return wait_s;
}

std::vector<uint32_t> DistinctSizes(const SimulatedJobs& jobs, uint32_t procs) {
  std::set<uint32_t> sizes;
  for (size_t job = 0; job < jobs.size.size(); ++job) {
    if (job == 0 || jobs.size[job] != jobs.size[job - 1]) sizes.insert(jobs.SizeOn(job, procs));
  }
  return {sizes.begin(), sizes.end()};
}

class EasyCluster {
 public:
  EasyCluster(const SimulatedJobs& jobs, uint32_t procs)
      : jobs_(jobs),
        procs_(procs),
        free_procs_(procs),
        waiting_(DistinctSizes(jobs, procs)),
        wait_s_(jobs.submit_s.size()),
        expected_end_s_(jobs.submit_s.size()) {}

  std::vector<int64_t> Run() && {
    const size_t count = wait_s_.size();
    for (uint32_t next = 0; next < count || waiting_.First() != WaitingJobs::kNone;) {
      now_s_ = std::min(next < count ? jobs_.submit_s[next] : kNever,
                        endings_.empty() ? kNever : endings_.top().end_s);
      EndJobs();
      while (waiting_.First() != WaitingJobs::kNone && SizeOf(waiting_.First()) <= free_procs_) {
        StartWaiting(waiting_.First());
      }
      for (; next < count && jobs_.submit_s[next] <= now_s_; ++next) Submit(next);
      if (waiting_.SmallestSize() <= free_procs_ && waiting_.First() != WaitingJobs::kNone)
        Backfill();
    }
    return std::move(wait_s_);
  }

 private:
  uint32_t SizeOf(uint32_t job) const { return jobs_.SizeOn(job, procs_); }
  ExpectedEnds::Entry ExpectedEndOf(uint32_t job) const {
    return {expected_end_s_[job], job, SizeOf(job)};
  }

  void EndJobs() {
    for (; !endings_.empty() && endings_.top().end_s <= now_s_; endings_.pop()) {
      free_procs_ += SizeOf(endings_.top().job);
      expected_ends_.Erase(ExpectedEndOf(endings_.top().job));
    }
  }

  void Submit(uint32_t job) {
    if (waiting_.First() == WaitingJobs::kNone && SizeOf(job) <= free_procs_) {
      Start(job);
    } else {
      waiting_.Add(job, SizeOf(job), jobs_.EstimateOf(job));
    }
  }

  void Start(uint32_t job) {
    free_procs_ -= SizeOf(job);
    wait_s_[job] = now_s_ - jobs_.submit_s[job];
    expected_end_s_[job] = now_s_ + jobs_.EstimateOf(job);
    endings_.push({now_s_ + jobs_.RuntimeOf(job), job});
    expected_ends_.Insert(ExpectedEndOf(job));
  }

  void StartWaiting(uint32_t job) {
    waiting_.Remove(job, SizeOf(job));
    Start(job);
  }

  void ExtendOutlivedEstimates() {
    while (expected_ends_.Earliest().end_s <= now_s_) {
      const uint32_t job = expected_ends_.Earliest().job;
      const int64_t start_s = jobs_.submit_s[job] + wait_s_[job];
      expected_ends_.Erase(ExpectedEndOf(job));
      int64_t& end_s = expected_end_s_[job];
      while (end_s <= now_s_) end_s += std::max(end_s - start_s, kLeastExtensionS);
      expected_ends_.Insert(ExpectedEndOf(job));
    }
  }

  // The first waiting job does not fit now, so some job is running.
  void Backfill() {
    ExtendOutlivedEstimates();
    const ExpectedEnds::Reservation reservation =
        expected_ends_.Reserve(SizeOf(waiting_.First()) - free_procs_);
    WaitingJobs::Hole hole{free_procs_, reservation.extra_procs, reservation.start_s - now_s_};
    for (uint32_t job = waiting_.FirstThatFits(hole); job != WaitingJobs::kNone;
         job = waiting_.FirstThatFits(hole)) {
      if (jobs_.EstimateOf(job) > hole.window_s)
        hole.extra_procs -= std::min(hole.extra_procs, SizeOf(job));
      StartWaiting(job);
      hole.free_procs = free_procs_;
    }
  }

  SimulatedJobs jobs_;
  uint32_t procs_;
  uint32_t free_procs_;
  int64_t now_s_ = 0;
  WaitingJobs waiting_;
  Endings endings_;
  ExpectedEnds expected_ends_;
  std::vector<int64_t> wait_s_;
  std::vector<int64_t> expected_end_s_;
};

}  // namespace

std::vector<int64_t> SimulateWaits(const SimulatedJobs& jobs, uint32_t procs, Scheduler scheduler) {
  procs = std::max(procs, 1U);
  return scheduler == Scheduler::kFcfs ? FcfsWaits(jobs, procs) : EasyCluster(jobs, procs).Run();
}

}  // namespace jobcast
