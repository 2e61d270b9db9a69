#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstdint>
#include <string>
#include <vector>

#include "core/base/status.h"
#include "core/simulation/site/job_context.h"
#include "jobcast/v1/simulation.pb.h"

namespace jobcast {

Status CheckGroupings(const v1::SimulateOptions& options);

// Sums up the waits by partition, user or whatever else the options name.
class GroupTally {
 public:
  // The options are checked. The context outlives it.
  GroupTally(const v1::SimulateOptions& options, const JobContext& context);

  bool empty() const { return tallies_.empty(); }
  // The submit times are on the cluster's clock.
  void Add(const Job& job, int64_t wait_s);
  void LeaveOut(const Job& job);
  void Write(v1::SimulationRow& row) const;

  struct Grouping;

 private:
  struct Sum {
    double jobs = 0;
    double wait_s = 0;
    double left_out = 0;
  };

  struct Tally {
    const Grouping* grouping = nullptr;
    absl::flat_hash_map<int64_t, Sum> sums;
  };

  const JobContext& context_;
  std::vector<Tally> tallies_;
};

}  // namespace jobcast
