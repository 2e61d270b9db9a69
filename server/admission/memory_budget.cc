#include "server/admission/memory_budget.h"

#include <malloc.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "core/base/text.h"

namespace jobcast {
namespace {

uint64_t PageBytes() { return sysconf(_SC_PAGESIZE); }

// Without the pages of files, which the system can drop.
uint64_t ResidentBytes() {
  uint64_t size = 0;
  uint64_t resident = 0;
  uint64_t shared = 0;
  std::ifstream("/proc/self/statm") >> size >> resident >> shared;
  return (resident - shared) * PageBytes();
}

}  // namespace

uint64_t AvailableMemoryBytes(const std::string& root) {
  uint64_t bytes = sysconf(_SC_PHYS_PAGES) * PageBytes();
  std::ifstream groups(root + "/proc/self/cgroup");
  // By cgroups(7), a line is "0::/path" in version 2, and "4:memory:/path" in version 1.
  for (std::string line; std::getline(groups, line);) {
    const bool is_unified = line.starts_with("0::");
    const size_t slash = line.find('/');
    if (slash == std::string::npos ||
        (!is_unified && line.substr(0, slash).find("memory") == std::string::npos))
      continue;
    // In a container, the group's own folder may be mounted in the place of the top one.
    for (std::filesystem::path group = line.substr(slash);; group = group.parent_path()) {
      std::ifstream file(fmt::format("{}/sys/fs/cgroup{}{}/{}", root, is_unified ? "" : "/memory",
                                     group.string(),
                                     is_unified ? "memory.max" : "memory.limit_in_bytes"));
      if (uint64_t limit = 0; file >> limit) bytes = std::min(bytes, limit);
      if (group == group.parent_path()) break;
    }
  }
  return bytes;
}

uint64_t MemoryBudget::Measure(uint64_t bound) {
  constexpr std::chrono::milliseconds kBetweenTrims{200};  // One takes milliseconds.
  const Clock::time_point now = Clock::now();
  uint64_t used = ResidentBytes();
  if (used > bound && trimmed_ < now - kBetweenTrims) {
    malloc_trim(0);
    trimmed_ = now;
    used = ResidentBytes();
  }
  measured_ = now;
  return used_ = used;
}

Status MemoryBudget::Exhausted(uint64_t used) const {
  return ResourceExhausted(
      "the server is at its limit of {} MiB of memory (--max-memory), with {} MiB in use; try "
      "again later",
      FormatCount(bytes_ >> 20), FormatCount(used >> 20));
}

StatusOr<MemoryBudget::Reservation> MemoryBudget::Reserve(uint64_t bytes) {
  if (bytes_ == 0) return Reservation();
  const uint64_t room = bytes_ - bytes_ / 10;
  const std::lock_guard lock(mutex_);
  const uint64_t promised = reserved_ + bytes;
  const uint64_t used = Measure(room - std::min(promised, room));
  if (used + promised > room) return Exhausted(used + reserved_);
  reserved_ += bytes;
  return Reservation(nullptr, [this, bytes](void* /*nothing*/) { reserved_ -= bytes; });
}

Status MemoryBudget::Check() {
  constexpr std::chrono::milliseconds kFresh{10};
  if (bytes_ == 0) return OkStatus();
  if (measured_.load() < Clock::now() - kFresh) {
    if (const std::unique_lock lock(mutex_, std::try_to_lock); lock) Measure(bytes_);
  }
  const uint64_t used = used_;
  return used > bytes_ ? Exhausted(used) : OkStatus();
}

Status MemoryBudget::Growth::Allow(uint64_t count) {
  if (count <= most_) return OkStatus();
  RETURN_IF_ERROR(budget_.Check());
  most_ = count;
  return OkStatus();
}

}  // namespace jobcast
