// Runs jobs on a site, and notes where and when each ran.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <vector>

#include "core/simulation/site/site_scheduler.h"
#include "tests/core/simulation/cases.h"

namespace jobcast {

struct Stay {
  size_t job = 0;
  int64_t start_s = 0;
  int64_t end_s = 0;
  Placement placement;
};

struct SiteRun {
  std::vector<int64_t> start_s;  // The last of each job; -1 if it never ran to its end.
  std::vector<Stay> stays;       // With those that preemption ended.
  size_t refused = 0;
  size_t gone = 0;
};

inline SiteRun RunOnSite(const site::Site& site, const JobContext& context,
                         const std::vector<PlannedJob>& jobs, const Policy& policy = SitePolicy(),
                         const ClusterOptions& options = {}) {
  auto owned = std::make_unique<SiteScheduler>(site, context, policy, options);
  SiteScheduler& scheduler = *owned;
  Cluster cluster(std::move(owned), {});
  SiteRun run = {std::vector<int64_t>(jobs.size(), -1)};
  std::map<uint64_t, size_t> last_stays;
  const auto step = [&](int64_t until_s) {
    const Cluster::Decision decision = cluster.Schedule();
    for (const Stop& stop : decision.stopped) {
      if (stop.kind != Stop::kGivenUp)
        run.stays[last_stays.at(stop.job->tag)].end_s = cluster.now_s();
      run.gone += stop.kind == Stop::kRequeued ? 0 : 1;
    }
    for (const ClusterJob* job : decision.started) {
      last_stays[job->tag] = run.stays.size();
      run.stays.push_back(
          {job->tag, job->start_s, job->start_s + job->runtime_s, scheduler.PlacementOf(*job)});
    }
    const bool goes_on = std::min(until_s, cluster.NextEventS()) != kNeverS;
    for (const ClusterJob* job : cluster.Advance(until_s)) run.start_s[job->tag] = job->start_s;
    return goes_on;
  };
  for (size_t index = 0; index < jobs.size(); ++index) {
    const auto& [job, estimate_s] = jobs[index];
    while (cluster.now_s() < job.submit_time) step(job.submit_time);
    if (scheduler.RefusalOf(job, estimate_s).empty()) {
      cluster.Submit(job, estimate_s, index);
    } else {
      ++run.refused;
    }
  }
  while (step(kNeverS)) {
  }
  return run;
}

}  // namespace jobcast
