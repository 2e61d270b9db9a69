#pragma once

// One bound on a daemon's memory, for all its calls together. It goes by what the process really
// holds, since that follows the models, the logs and the clients' behaviour in ways that no
// estimate would keep up with.

#include <atomic>
#include <chrono>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>

#include "core/base/status.h"

namespace jobcast {

// The least of the machine's memory and the limits of this process's cgroup and those above it.
// `root` stands before /proc and /sys.
uint64_t AvailableMemoryBytes(const std::string& root = "");

// Thread-safe.
class MemoryBudget {
 public:
  // Counts as used until it is dropped.
  using Reservation = std::shared_ptr<void>;

  // With 0 bytes, there is no bound.
  explicit MemoryBudget(uint64_t bytes) : bytes_(bytes) {}

  // For a call that is about to take `bytes`, to keep until it has taken them. New calls leave a
  // tenth of the budget to those that are under way.
  StatusOr<Reservation> Reserve(uint64_t bytes);
  // An error while more than the whole budget is in use. Cheap enough for every step of a call.
  Status Check();

  // For a call whose memory follows a count, such as its unfinished jobs.
  class Growth {
   public:
    explicit Growth(MemoryBudget& budget) : budget_(budget) {}
    // Refuses only a count that needs more memory than the call has had before.
    Status Allow(uint64_t count);

   private:
    MemoryBudget& budget_;
    uint64_t most_ = 1024;  // So few take next to nothing.
  };

 private:
  using Clock = std::chrono::steady_clock;

  // Returns freed memory to the system first, if more than `bound` bytes seem to be in use.
  uint64_t Measure(uint64_t bound);
  Status Exhausted(uint64_t used) const;

  const uint64_t bytes_;
  std::mutex mutex_;
  std::atomic<uint64_t> reserved_ = 0;
  std::atomic<uint64_t> used_ = 0;
  std::atomic<Clock::time_point> measured_ = Clock::time_point::min();
  Clock::time_point trimmed_ = Clock::time_point::min();
};

}  // namespace jobcast
