#include "core/simulation/simulator.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/simulation/cluster.h"

namespace jobcast {

uint32_t RequestedEstimateS(uint32_t requested_s, uint32_t runtime_s) {
  return requested_s == kUnknown ? runtime_s : std::max(requested_s, runtime_s);
}

std::vector<uint32_t> RequestedEstimatesS(const Trace& trace) {
  std::vector<uint32_t> estimates_s(trace.jobs());
  std::ranges::transform(trace.requested_s, trace.runtime_s, estimates_s.begin(),
                         RequestedEstimateS);
  return estimates_s;
}

std::vector<int64_t> SimulateWaits(const Trace& jobs, const Resources& capacity,
                                   const Policy& policy, std::span<const uint32_t> estimates_s) {
  std::vector<int64_t> waits_s(jobs.jobs());
  if (waits_s.empty()) return waits_s;
  if (estimates_s.empty()) estimates_s = jobs.runtime_s;
  const auto record = [&](ClusterJobs ended) {
    for (const ClusterJob* job : ended) waits_s[job->tag] = job->WaitS();
  };
  Cluster cluster(capacity, policy, {}, {.now_s = jobs.submit_time.front()});
  for (size_t job = 0; job < jobs.jobs(); ++job) {
    while (cluster.now_s() < jobs.submit_time[job]) record(cluster.Advance(jobs.submit_time[job]));
    cluster.Submit(jobs.job(job), estimates_s[job], job);
  }
  while (cluster.NextEventS() != kNeverS) record(cluster.Advance());
  return waits_s;
}

std::vector<int64_t> SimulateUsualWaits(const Trace& jobs, const Resources& capacity) {
  return SimulateWaits(jobs, capacity, EasyPolicy(), RequestedEstimatesS(jobs));
}

uint64_t PeakUse(const Trace& log, std::vector<uint32_t> Trace::*column, uint32_t Job::*amount) {
  std::vector<std::pair<int64_t, int64_t>> changes;
  const auto add = [&](const Job& job, uint32_t held) {
    if (held == kUnknown || held == 0) return;
    changes.emplace_back(job.StartTime(), held);
    changes.emplace_back(job.StartTime() + std::max(job.runtime_s, 1U), -int64_t{held});
  };
  for (size_t job = 0; job < (log.*column).size(); ++job) add(log.times(job), (log.*column)[job]);
  for (const Job& job : log.carried_over) add(job, job.*amount);
  std::ranges::sort(changes);
  int64_t use = 0;
  int64_t peak = 0;
  for (const auto& [time, change] : changes) peak = std::max(peak, use += change);
  return peak;
}

// A peak is only a lower bound of what was installed. Where GPUs were seldom all busy, a pool of
// that size would make a model's jobs wait where the site's did not. So they count only if they
// explain most of the log's waiting, and some waiting at all.
Resources MachineOf(const Trace& log) {
  const Resources procs = {log.procs};
  if (log.gpus.empty() || log.size_unit == SizeUnit::kGpus || !log.RecordsWaits()) return procs;
  Resources both = procs;
  both.gpus = std::min<uint64_t>(PeakUse(log, &Trace::gpus, &Job::gpus), kLargestValue);
  if (both.gpus == 0) return procs;
  const auto mean_wait_s = [&](const Resources& capacity) {
    const std::vector<int64_t> waits_s = SimulateWaits(log, capacity, EasyPolicy());
    return std::accumulate(waits_s.begin(), waits_s.end(), 0.0) / static_cast<double>(log.jobs());
  };
  const double wait_s = mean_wait_s(both);
  return wait_s >= kLeastTellingWaitS && wait_s > 2 * mean_wait_s(procs) ? both : procs;
}

}  // namespace jobcast
