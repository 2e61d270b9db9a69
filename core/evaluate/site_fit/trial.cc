#include "core/evaluate/site_fit/trial.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/simulation/cluster.h"
#include "core/simulation/pooled_scheduler.h"
#include "core/simulation/simulator.h"
#include "core/simulation/site/site_scheduler.h"
#include "core/stats/classes.h"
#include "core/stats/portable_math.h"

namespace jobcast::site_fit {
namespace {

constexpr uint64_t kUnscored = UINT64_MAX;
// Added to each mean wait, since nobody minds a few minutes. A log of short waits gets less.
constexpr double kFloorS = 600;
constexpr double kWeightOfMean = 0.3;

Snapshot RecordedAt(const Schedule& schedule, size_t first, auto can_run) {
  Snapshot snapshot = {.now_s = schedule.log.submit_time[first] - schedule.context.start_time};
  for (const uint32_t place : schedule.by_eligible) {
    const Run& run = schedule.runs[place];
    if ((run.job != kUnknown && run.job >= first) || run.end_s <= snapshot.now_s) continue;
    ClusterJob job = {schedule.JobOf(place)};
    if (!can_run(job, run.estimate_s)) continue;
    // A scheduler's usage begins now, so what has run is taken off.
    const int64_t ran_s = std::max<int64_t>(snapshot.now_s - run.start_s, 0);
    job.runtime_s = run.end_s - run.start_s - ran_s;
    job.estimate_s = std::max<int64_t>(run.estimate_s - ran_s, 1);
    job.eligible_s = run.eligible_s;
    job.start_s = ran_s > 0 ? snapshot.now_s : kNeverS;
    job.tag = kUnscored;
    snapshot.jobs.push_back(job);
  }
  return snapshot;
}

}  // namespace

Trial::Trial(const Schedule& schedule, size_t first, size_t end)
    : schedule_(schedule), first_(first), end_(std::min(end, schedule.jobs)) {
  for (const Run& run : schedule.runs) {
    if (run.job < first || run.job >= end_) continue;
    ++scored_jobs_;
    recorded_mean_wait_s_ += static_cast<double>(run.WaitS());
  }
  recorded_mean_wait_s_ /= std::max(static_cast<double>(scored_jobs_), 1.0);
  for (size_t joined = 0, started = 0; joined < schedule.runs.size(); ++joined) {
    const int64_t now_s = schedule.runs[schedule.by_eligible[joined]].eligible_s;
    while (schedule.runs[schedule.by_start[started]].start_s < now_s) ++started;
    most_waiting_ = std::max<uint64_t>(most_waiting_, joined - started);
  }
}

std::optional<std::vector<int64_t>> Trial::WaitsS(const site::Site* site,
                                                  const std::atomic<bool>& stop,
                                                  bool may_give_up) const {
  const Trace& log = schedule_.log;
  std::unique_ptr<Scheduler> scheduler;
  SiteScheduler* of_site = nullptr;
  if (site != nullptr) {
    auto made = std::make_unique<SiteScheduler>(*site, schedule_.context);
    of_site = made.get();
    scheduler = std::move(made);
  } else {
    scheduler = std::make_unique<PooledScheduler>(Resources{log.procs}, EasyPolicy(),
                                                  ClusterOptions(), Usage());
  }
  const auto can_run = [&](const Job& job, uint32_t estimate_s) {
    return of_site == nullptr || of_site->RefusalOf(job, estimate_s).empty();
  };
  const Snapshot start = RecordedAt(schedule_, first_, can_run);
  Cluster cluster(std::move(scheduler), start);
  std::vector<int64_t> waits_s(schedule_.jobs - first_, -1);
  const uint64_t too_many = may_give_up ? 5 * most_waiting_ + 500 : UINT64_MAX;
  const auto advance = [&](int64_t until_s) {
    while (cluster.now_s() < until_s) {
      for (const ClusterJob* job : cluster.Schedule().started) {
        if (job->tag != kUnscored) waits_s[job->tag] = job->WaitS();
      }
      if (stop || cluster.waiting() > too_many) return false;
      if (std::min(until_s, cluster.NextEventS()) == kNeverS) break;
      cluster.Advance(until_s);
    }
    return true;
  };
  for (size_t place = first_; place < end_; ++place) {
    const Job job = log.job(place);
    if (!advance(job.submit_time - schedule_.context.start_time)) return std::nullopt;
    const uint32_t estimate_s = RequestedEstimateS(job.requested_s, job.runtime_s);
    if (can_run(job, estimate_s)) cluster.Submit(job, estimate_s, place - first_);
  }
  return advance(kNeverS) ? std::optional(std::move(waits_s)) : std::nullopt;
}

v1::SiteTest Trial::TestOf(const std::vector<int64_t>& on_site_s,
                           const std::vector<int64_t>& under_easy_s) const {
  v1::SiteTest test;
  test.set_jobs(scored_jobs_);
  test.set_start_time(schedule_.log.LoggedTime(schedule_.log.submit_time[first_]));
  test.set_recorded_mean_wait_s(recorded_mean_wait_s_);
  for (const auto& [waits_s, shown] :
       {std::pair(&on_site_s, test.mutable_site()), {&under_easy_s, test.mutable_easy()}}) {
    const Score score = ScoreOf(*waits_s);
    shown->set_error(score.error);
    shown->set_mean_wait_s(score.mean_wait_s);
  }
  return test;
}

double Trial::floor_s() const { return std::clamp(recorded_mean_wait_s_ / 4, 1.0, kFloorS); }

double Trial::LogRatioOf(const WaitSums& sums) const {
  return portable::Log((floor_s() + sums.simulated_s / sums.jobs) /
                       (floor_s() + sums.recorded_s / sums.jobs));
}

Score Trial::ScoreOf(const std::vector<int64_t>& waits_s) const {
  const Trace& log = schedule_.log;
  const int64_t span_s = log.submit_time[end_ - 1] - log.submit_time[first_];
  const int64_t week_s = std::clamp<int64_t>(span_s / 4, 1, kWeekS);
  std::map<int64_t, WaitSums> groupings[3];
  WaitSums all;
  for (const Run& run : schedule_.runs) {
    const int64_t wait_s = WaitOf(run, waits_s);
    if (wait_s < 0) continue;
    for (WaitSums* sum :
         {&groupings[0][ClassOf(run.size) / 2 * 100 + ClassOf(run.estimate_s) / 2],
          &groupings[1][run.user], &groupings[2][log.submit_time[run.job] / week_s], &all}) {
      sum->Add(run, wait_s);
    }
  }
  if (all.jobs == 0) return {};
  const auto error_of = [&](const WaitSums& sums) { return std::abs(LogRatioOf(sums)); };
  Score score = {.mean_wait_s = all.simulated_s / all.jobs};
  for (const auto& groups : groupings) {
    double errors = 0;
    double weights = 0;
    for (const auto& [group, sum] : groups) {
      errors += std::sqrt(sum.jobs) * error_of(sum);
      weights += std::sqrt(sum.jobs);
    }
    score.error += errors / weights / 3;
  }
  score.loss = score.error + kWeightOfMean * error_of(all);
  return score;
}

}  // namespace jobcast::site_fit
