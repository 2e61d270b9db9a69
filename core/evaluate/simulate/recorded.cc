#include "core/evaluate/simulate/recorded.h"

#include <algorithm>

#include "core/evaluate/simulate/group_tally.h"
#include "core/evaluate/simulate/wait_tally.h"
#include "core/evaluate/usage.h"

namespace jobcast {
namespace {

// Chosen on public logs: KTH, SDSC, RICC and Theta are within 2.3, and Mason and Graham above 10.
constexpr double kExplainedRatio = 5;
constexpr double kNoticedS = 60;

std::optional<double> GpuJobsShare(const Trace& log) {
  double all_s = 0;
  std::optional<double> with_gpus_s;
  for (size_t job = 0; job < log.gpus.size(); ++job) {
    const uint32_t queued_s = log.times(job).QueuedS();
    if (queued_s == kUnknown) continue;
    all_s += queued_s;
    if (log.gpus[job] != 0 && log.gpus[job] != kUnknown)
      with_gpus_s = with_gpus_s.value_or(0) + queued_s;
  }
  return with_gpus_s && all_s > 0 ? std::optional(*with_gpus_s / all_s) : std::nullopt;
}

}  // namespace

std::optional<v1::SimulationRow> RecordedRow(const Workload& workload,
                                             const v1::SimulateOptions& options) {
  const Trace& log = *workload.log;
  const WarmUp& warm_up = workload.warm_up;
  const auto start_of = [&](size_t job) { return log.times(job).StartTime(); };
  const int64_t from = log.submit_time[warm_up.jobs];
  int64_t until = log.submit_time.back();
  if (until == from) {
    for (size_t job = 0; job < log.jobs(); ++job) {
      until = std::max(until, start_of(job) + std::max(log.runtime_s[job], 1U));
    }
  }
  WaitTally tally(options.by_size());
  GroupTally groups(options, workload.context);
  double finished = 0;
  for (size_t job = 0; job < log.jobs(); ++job) {
    const uint32_t runtime_s = std::max(log.runtime_s[job], 1U);
    const int64_t start = start_of(job);
    if (job < warm_up.jobs || log.wait_s[job] == kUnknown) continue;
    tally.Add(log.times(job).QueuedS(), runtime_s, log.size[job], log.user[job]);
    if (!groups.empty()) {
      Job whole = log.job(job);
      whole.submit_time -= workload.context.start_time;
      groups.Add(whole, whole.QueuedS());
    }
    finished += start + runtime_s <= log.submit_time.back() ? 1 : 0;
  }
  v1::SimulationRow row;
  tally.Write(row);
  groups.Write(row);
  if (row.jobs() == 0) return std::nullopt;
  row.set_scheduler("recorded");
  row.set_machine(log.procs);
  row.set_utilisation(log.Utilisation(from, until));
  row.set_finished_jobs(finished);
  return row;
}

void CompareWithRecorded(const Trace& log, v1::RecordedWaits& recorded) {
  const double real_s = recorded.row().mean_wait_s();
  // A second is added, so that a mean of 0 has a ratio too.
  const auto& nearest =
      *std::ranges::min_element(recorded.simulated(), {}, [&](const v1::SimulationRow& row) {
        return (std::max(row.mean_wait_s(), real_s) + 1) /
               (std::min(row.mean_wait_s(), real_s) + 1);
      });
  recorded.set_nearest_scheduler(nearest.scheduler());
  if (nearest.mean_wait_s() > 0) recorded.set_ratio(real_s / nearest.mean_wait_s());
  const auto [less_s, more_s] = std::minmax({real_s, nearest.mean_wait_s()});
  recorded.set_unexplained(more_s > std::max(kExplainedRatio * less_s, kNoticedS));
  if (const auto share = GpuJobsShare(log)) recorded.set_gpu_jobs_share(*share);
  if (const auto held_s = MeanHeldS(log)) recorded.set_mean_held_s(*held_s);
}

}  // namespace jobcast
