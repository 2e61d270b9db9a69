#include "core/trace/collect/column_memory.h"

#include <sys/mman.h>
#include <unistd.h>

#include <bit>
#include <cstdint>

namespace jobcast {

void PreferHugePages(void* begin, size_t bytes) {
  constexpr size_t kHugePage = size_t{2} << 20;
  constexpr int kCollapse = 25;  // MADV_COLLAPSE, since Linux 6.1.
  if (bytes < kHugePage) return;
  const size_t into_page = reinterpret_cast<uintptr_t>(begin) % getpagesize();
  char* const page = static_cast<char*>(begin) - into_page;
  madvise(page, bytes + into_page, MADV_HUGEPAGE);
  madvise(page, kHugePage, kCollapse);  // malloc has already touched the first page.
}

size_t NextCapacity(size_t jobs) {
  constexpr size_t kSmallLog = size_t{1} << 16;
  // Just under a power of two, so that with malloc's header a column is whole huge pages.
  constexpr size_t kHeaderRoom = 64;
  if (jobs < kSmallLog) return kSmallLog;
  return std::bit_ceil(jobs == kSmallLog ? size_t{1} << 21 : 3 * jobs) - kHeaderRoom;
}

}  // namespace jobcast
