// Simulates a stretch of a log, and scores the waits against the recorded ones.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/evaluate/site_fit/schedule.h"
#include "core/site/site.h"
#include "jobcast/v1/site.pb.h"

namespace jobcast::site_fit {

struct Score {
  // The mean of |ln(simulated / recorded mean wait)| over groups of jobs, as v1::WaitScore has it.
  double error = 0;
  double mean_wait_s = 0;
  // What a fit makes least: the error, and a part of that of the mean itself.
  double loss = 0;
};

// The waits of a group of jobs.
struct WaitSums {
  double jobs = 0;
  double simulated_s = 0;
  double recorded_s = 0;

  void Add(const Run& run, int64_t simulated_wait_s) {
    ++jobs;
    simulated_s += static_cast<double>(simulated_wait_s);
    recorded_s += static_cast<double>(run.WaitS());
  }
};

class Trial {
 public:
  // The log's jobs from `first` until `end`, or up to the schedule's last. It begins with the jobs
  // that ran and waited then, by the record. The schedule outlives it.
  Trial(const Schedule& schedule, size_t first, size_t end = SIZE_MAX);

  // The simulated wait of each job from `first` on, or -1 if it is refused or past `end`. Without a
  // site it runs EASY on one pool. Nothing if `stop` was set, or if `may_give_up` and the queue ran
  // away.
  std::optional<std::vector<int64_t>> WaitsS(const site::Site* site, const std::atomic<bool>& stop,
                                             bool may_give_up) const;
  // The run's entry in what WaitsS gave, or -1 if it has none.
  int64_t WaitOf(const Run& run, const std::vector<int64_t>& waits_s) const {
    return run.job == kUnknown || run.job < first_ ? -1 : waits_s[run.job - first_];
  }
  // ln(simulated / recorded mean wait), each with floor_s added.
  double LogRatioOf(const WaitSums& sums) const;
  Score ScoreOf(const std::vector<int64_t>& waits_s) const;
  v1::SiteTest TestOf(const std::vector<int64_t>& on_site_s,
                      const std::vector<int64_t>& under_easy_s) const;

  const Schedule& schedule() const { return schedule_; }
  // Is added to each mean wait before a ratio is taken.
  double floor_s() const;
  size_t first() const { return first_; }

 private:
  const Schedule& schedule_;
  const size_t first_;
  const size_t end_;
  uint64_t scored_jobs_ = 0;
  double recorded_mean_wait_s_ = 0;
  uint64_t most_waiting_ = 0;
};

}  // namespace jobcast::site_fit
