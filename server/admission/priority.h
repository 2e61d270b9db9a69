#pragma once

// Bulk work (fits, analyses and long streams) gives way to a scheduler's live calls.

#include <atomic>
#include <chrono>

namespace jobcast {

// Lowers the priority of this thread and of those that it starts. An unprivileged thread cannot
// undo it, so it is not for gRPC's threads.
void LowerThreadPriority();

// A low priority is still owed its share of a core, and once picked it keeps the core for
// milliseconds. A yield hands it back at once, but beside any busy process it forfeits the share.
// So bulk work yields only while live calls are coming. Thread-safe.
class LiveCalls {
 public:
  void Note() { last_.store(Clock::now(), std::memory_order_relaxed); }
  // For bulk work to call every few dozen microseconds.
  void GiveWay() const;

 private:
  using Clock = std::chrono::steady_clock;

  std::atomic<Clock::time_point> last_ = Clock::time_point::min();
};

}  // namespace jobcast
