#pragma once

#include <cstdint>
#include <vector>

#include "core/models/streams/closed_loop.h"
#include "core/trace/writer.h"

namespace jobcast {

// A closed loop beside a simulated cluster.
class ReactingUsers {
 public:
  struct Second {
    int64_t time_s = 0;
    JobColumns jobs;  // Valid until the next call.
    bool last = false;
  };

  // The run also ends with job number `most_jobs`.
  ReactingUsers(ClosedLoop loop, uint64_t most_jobs)
      : loop_(std::move(loop)), most_jobs_(most_jobs) {}

  // The first second up to `until_s` in which anyone submits, or else `until_s`.
  StatusOr<Second> Next(int64_t until_s, Progress& progress);

  // `job` is how many jobs came before it. The time may be ahead.
  void Finish(uint64_t job, int64_t end_s) { finished_.push_back({job + 1, end_s}); }

 private:
  ClosedLoop loop_;
  const uint64_t most_jobs_;
  uint64_t jobs_ = 0;
  std::vector<ClosedLoop::Finish> finished_;
};

}  // namespace jobcast
