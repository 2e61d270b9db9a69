#pragma once

// The jobs of a sweep: a log's, or a model's for each seed.

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "core/base/status.h"
#include "core/models/model.h"
#include "core/simulation/resources.h"
#include "core/simulation/site/job_context.h"
#include "core/trace/writer.h"

namespace jobcast {
namespace v1 {
class SimulateOptions;
}

class ReactingUsers;

// One pass through the jobs.
class JobSource {
 public:
  virtual ~JobSource() = default;

  // The next jobs, valid until the next call; none at the end.
  virtual StatusOr<JobColumns> Next() = 0;
};

// The jobs at the start that are simulated but not measured.
struct WarmUp {
  uint64_t jobs = 0;
  int64_t duration_s = 0;

  bool IsOver(uint64_t job, int64_t submit_s) const {
    return job >= jobs && submit_s >= duration_s;
  }
};

// Immutable, and shared between threads.
struct Workload {
  // The log must have a job, and outlive the result.
  static StatusOr<Workload> OfLog(const Trace& log, const v1::SimulateOptions& options);
  static StatusOr<Workload> OfModel(const ModelPtr& model, const v1::SimulateOptions& options,
                                    Progress& progress = Progress::Ignored());

  // The same with `factor` times the work over the same span. `options` are those that made it.
  StatusOr<Workload> WithDemand(double factor, const v1::SimulateOptions& options,
                                Progress& progress) const;

  // For a model, `run` counts the seeds.
  std::function<StatusOr<std::unique_ptr<JobSource>>(uint32_t run)> open;
  // In its place, for a closed loop.
  std::function<StatusOr<std::unique_ptr<ReactingUsers>>(uint32_t run)> react;
  const Trace* log = nullptr;  // One of these two is null.
  ModelPtr model;
  std::shared_ptr<const Trace> scaled_log;  // Owns `log`, if that is not the one that was read.

  WorkloadHeader header;
  JobContext context;
  Resources own;  // A log's GPUs and memory are its peak use, and a model's are 0.
  std::string procs_source;
  std::string size_unit;
  WarmUp warm_up;
  uint32_t runs = 1;
  uint64_t first_seed = 0;
  double expected_jobs = 0;  // In one run.
  uint64_t duration_s = 0;   // Of a closed loop that does not count its jobs.
  bool has_users = false;
  bool has_gpus = false;
  bool has_memory = false;
  std::vector<std::string> warnings;
};

}  // namespace jobcast
