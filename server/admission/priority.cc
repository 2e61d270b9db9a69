#include "server/admission/priority.h"

#include <sched.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>

namespace jobcast {
namespace {

// The first version of struct sched_attr, of sched_setattr(2). glibc 2.36 declares neither.
struct SchedulingAttributes {
  uint32_t size = sizeof(SchedulingAttributes);
  uint32_t policy = SCHED_OTHER;
  uint64_t flags = 0;
  int32_t nice = 0;
  uint32_t priority = 0;
  uint64_t runtime_ns = 0;
  uint64_t deadline_ns = 0;
  uint64_t period_ns = 0;
};

}  // namespace

void LowerThreadPriority() {
  constexpr int kNicer = 10;  // A tenth of a busy core. At 19 a fit would starve.
  // From Linux 6.12, a thread that wakes preempts one with a longer slice. The usual is under 3 ms.
  constexpr uint64_t kSliceNs = 20'000'000;
  const auto thread = static_cast<id_t>(syscall(SYS_gettid));  // glibc 2.28 has no gettid.
  const int nice = std::min(getpriority(PRIO_PROCESS, thread) + kNicer, PRIO_MAX - 1);
  setpriority(PRIO_PROCESS, thread, nice);
  if (sched_getscheduler(0) != SCHED_OTHER) return;  // The admin has chosen another policy.
  SchedulingAttributes attributes{.nice = nice, .runtime_ns = kSliceNs};
  syscall(SYS_sched_setattr, 0, &attributes, 0);
}

void LiveCalls::GiveWay() const {
  // Longer than the kernel can hold a call up, so that a burst of calls counts as one.
  constexpr std::chrono::milliseconds kBurstGap{20};
  if (last_.load(std::memory_order_relaxed) > Clock::now() - kBurstGap) sched_yield();
}

}  // namespace jobcast
