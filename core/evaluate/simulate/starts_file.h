#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <string_view>

#include "core/base/status.h"
#include "core/trace/writer.h"

namespace jobcast {

using TextSink = std::function<Status(std::string_view)>;

// Writes a run's jobs in the order of submission, each with its simulated wait. It keeps them from
// the oldest one that waits. A job that could not run has an unknown wait.
class StartsFile {
 public:
  StartsFile(Writer& writer, const TextSink& sink) : writer_(writer), sink_(sink) {}

  Status Begin(const WorkloadHeader& header) { return sink_(writer_.Begin(header)); }
  // Writes what is complete, and takes the jobs that come next.
  Status Add(const JobColumns& jobs);
  // Jobs count from 0 in the order in which they were added. One that is expected must start.
  void Expect(uint64_t job);
  void Start(uint64_t job, int64_t start_s);
  void Drop(uint64_t job);  // It will not start after all.
  Status End();

  uint64_t kept_jobs() const { return kept_jobs_; }

 private:
  struct Batch {
    Trace jobs;  // With submit times since the start.
    std::vector<uint32_t> recorded_wait_s;
    uint64_t first_job = 0;
    size_t waiting = 0;
  };

  Batch& BatchOf(uint64_t job);
  Status Flush();

  Writer& writer_;
  const TextSink& sink_;
  uint64_t added_ = 0;
  uint64_t kept_jobs_ = 0;
  std::deque<Batch> batches_;
};

}  // namespace jobcast
