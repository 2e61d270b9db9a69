#include "tests/support/testing.h"

#include <malloc.h>

namespace jobcast {

testing::AssertionResult IsError(const Status& status, absl::StatusCode code,
                                 const std::string& text) {
  if (status.code() == code && MessageOf(status).find(text) != std::string::npos) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure()
         << "got " << status << ", wanted " << code << " with \"" << text << '"';
}

size_t HeapBytes() {
#if __GLIBC_PREREQ(2, 33)
  const auto heap = mallinfo2();
#else
  const auto heap = mallinfo();
#endif
  return static_cast<size_t>(heap.uordblks) + static_cast<size_t>(heap.hblkhd);
}

}  // namespace jobcast
