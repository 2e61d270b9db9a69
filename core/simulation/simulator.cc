#include "core/simulation/simulator.h"

#include "core/simulation/cluster.h"
#include "core/trace/trace.h"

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

SimulatedJobs JobsOf(const Trace& trace, std::span<const uint32_t> estimate_s) {
  return {trace.submit_time, trace.size, trace.runtime_s, estimate_s, trace.user};
}

std::vector<int64_t> SimulateWaits(const SimulatedJobs& jobs, uint32_t procs,
                                   const PolicyKind& policy) {
  std::vector<int64_t> wait_s(jobs.submit_s.size());
  if (wait_s.empty()) return wait_s;
  const auto record = [&](HeldJobs ended) {
    for (const HeldJob* job : ended) wait_s[job->number] = job->WaitS();
  };
  Cluster cluster({procs}, policy, {}, jobs.submit_s.front());
  for (size_t job = 0; job < wait_s.size(); ++job) {
    while (cluster.now_s() < jobs.submit_s[job]) record(cluster.Advance(jobs.submit_s[job]));
    cluster.Submit(jobs.At(job));
  }
  while (cluster.NextEventS() != kNeverS) record(cluster.Advance());
  return wait_s;
}

std::vector<int64_t> SimulateUsualWaits(const Trace& trace, uint32_t procs) {
  return SimulateWaits(JobsOf(trace, RequestedEstimatesS(trace)), procs, EasyPolicy());
}

}  // namespace jobcast
