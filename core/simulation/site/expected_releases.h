// What the running jobs will have given back by each time, if they end when they are expected to.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/simulation/site/running_jobs.h"

namespace jobcast {

// It reads the running jobs only as far as it is asked, and then keeps sums of them, since one pass
// asks the same for each of its reservations.
class ExpectedReleases {
 public:
  ExpectedReleases(const RunningJobs& running, const Machine& machine)
      : running_(running), released_(machine.nodes()) {}

  // Before any other call, and again whenever a job has started or ended.
  void Reset(int64_t now_s, uint32_t idle_cpus);

  // When so many CPUs are free, which the machine must have.
  int64_t EnoughCpusS(uint32_t cpus);
  // Those that are free before a time that is later than now.
  uint32_t CpusBefore(int64_t time_s);
  // Releases on `nodes`, which are as they are now, the jobs that end up to `time_s`. Returns the
  // first of the others.
  RunningJobs::Iterator ReleaseUntil(int64_t time_s, Nodes& nodes);

 private:
  struct Free {
    int64_t from_s = 0;
    uint32_t cpus = 0;
  };

  // Of some first jobs.
  struct Sum {
    int64_t until_s = 0;
    NodeSet exclusive;
    size_t shared_parts = 0;
    RunningJobs::Iterator next;
  };

  void CountNext();

  const RunningJobs& running_;
  std::vector<Free> free_;
  RunningJobs::Iterator uncounted_;

  std::vector<Sum> sums_;  // Those beyond `sum_count_` are kept for their memory.
  size_t sum_count_ = 0;
  size_t summed_jobs_ = 0;
  RunningJobs::Iterator unsummed_;
  NodeSet released_;
  std::vector<NodePart> shared_parts_;
};

}  // namespace jobcast
