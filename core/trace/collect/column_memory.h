#pragma once

#include <cstddef>
#include <vector>

namespace jobcast {

// Asks the system for huge pages there, if it is large. It is only advice.
void PreferHugePages(void* begin, size_t bytes);

// As reserve(). Faults on fresh pages would otherwise cost more than parsing the log does.
template <typename T>
void ReserveColumn(std::vector<T>& column, size_t capacity) {
  std::vector<T> larger;
  larger.reserve(capacity);
  PreferHugePages(larger.data(), capacity * sizeof(T));
  larger.assign(column.begin(), column.end());
  column = std::move(larger);
}

// The room to make for more than `jobs` jobs. It grows in long strides, to copy seldom: room that
// is never touched takes no memory.
size_t NextCapacity(size_t jobs);

}  // namespace jobcast
