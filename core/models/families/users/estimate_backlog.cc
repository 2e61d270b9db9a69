// Measures the backlog against which users hold back. A job counts towards it from when it would
// have finished without waiting until it did finish, which is all that a user can see. The
// backlog's mean over time is the usual one, and its peak is the highest that the log has evidence
// for.

#include <algorithm>

#include "core/models/families/users/estimate.h"
#include "jobcast/v1/users.pb.h"

namespace jobcast::users {
namespace {

// Where nothing waited in the log, these stand for a queue that users would notice, and for one
// that would stop them.
constexpr double kLeastUsualBacklogS = kHourS;
constexpr double kLeastHighestBacklogS = kDayS;

// Half of all work is in bursts that are at least this heavy.
double MedianBurstWork(const History& history) {
  std::vector<double> works;
  double left = 0;
  for (const LoggedBurst& burst : history.bursts) {
    double& work = works.emplace_back();
    for (uint32_t i = burst.jobs.begin; i < burst.jobs.end; ++i)
      work += history.WorkOf(history.jobs[i]);
    left += work / 2;
  }
  std::ranges::sort(works);
  for (const double work : works) {
    if ((left -= work) <= 0) return work;
  }
  return works.back();
}

}  // namespace

void EstimateBacklog(const History& history, uint32_t procs, v1::UsersModel& model) {
  std::vector<std::pair<int64_t, double>> changes;
  for (const LoggedJob& job : history.jobs) {
    const int64_t due_time = job.submit_time + job.runtime_s + 1;
    if (job.finish_time <= due_time) continue;
    changes.emplace_back(due_time, history.WorkOf(job) / procs);
    changes.emplace_back(job.finish_time, -history.WorkOf(job) / procs);
  }
  std::ranges::sort(changes);
  const auto [first, last] = std::ranges::minmax(history.jobs, {}, &LoggedJob::submit_time);
  double backlog_s = 0;
  double highest_s = kLeastHighestBacklogS;
  double integral = 0;
  int64_t time = first.submit_time;
  for (const auto& [change_time, change] : changes) {
    if (change_time > last.submit_time) break;
    integral += backlog_s * static_cast<double>(change_time - std::exchange(time, change_time));
    backlog_s += change;
    highest_s = std::max(highest_s, backlog_s);
  }
  const auto span_s = static_cast<double>(last.submit_time - first.submit_time);
  model.set_usual_backlog_s(std::max(integral / span_s, kLeastUsualBacklogS));
  model.set_highest_backlog_s(highest_s);
  model.set_heavy_work(std::max(MedianBurstWork(history) / 4, 1.0));
}

}  // namespace jobcast::users
