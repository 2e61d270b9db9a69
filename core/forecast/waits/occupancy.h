// The jobs that wait and run now. It is a function of those jobs and the time, so it is not stored.
#pragma once

#include <absl/container/btree_map.h>
#include <absl/container/btree_set.h>
#include <absl/container/flat_hash_map.h>

#include <cstdint>
#include <tuple>

#include "core/forecast/waits/queued_job.h"

namespace jobcast::forecast {

// Every change takes a time that is logarithmic in the number of jobs.
class Occupancy {
 public:
  struct Group {
    absl::btree_map<uint64_t, QueuedJob*> waiting;  // By place.
    __uint128_t waiting_work = 0;
    __uint128_t since_sum_s = 0;
    uint64_t waiting_procs = 0;
    uint64_t waiting_runtime_s = 0;
    uint64_t waiting_gpus = 0;
    uint32_t running = 0;
    uint64_t running_procs = 0;
    uint64_t running_gpus = 0;
    uint64_t running_memory_mib = 0;
  };
  enum Estimate : uint8_t { kByRequest, kByForecast };
  // The processors that come free at each time. Times are rounded, so there are a few hundred.
  using Releases = absl::btree_map<int64_t, uint64_t>;

  // The job must stay where it is, unchanged, until it is removed. A held one counts for nothing.
  void Add(QueuedJob& job);
  void Remove(QueuedJob& job);
  // Gives later ends to the running jobs that are outliving their estimates. Time goes back only
  // while none runs.
  void AdvanceTo(int64_t now_s);

  const Group& group(uint32_t key) const;
  const Releases& releases(Estimate estimate) const { return releases_[estimate]; }

 private:
  void Count(QueuedJob& job, int sign);
  void Expect(const QueuedJob& job, Estimate estimate, int sign);

  int64_t now_s_ = 0;
  absl::flat_hash_map<uint32_t, Group> groups_;
  std::array<Releases, 2> releases_;
  // When each estimate of a running job is due to change.
  absl::btree_set<std::tuple<int64_t, Estimate, const QueuedJob*>> reviews_;
};

}  // namespace jobcast::forecast
