#include "tests/support/testing.h"

namespace jobcast {

testing::AssertionResult IsError(const Status& status, absl::StatusCode code,
                                 const std::string& text) {
  if (status.code() == code && MessageOf(status).find(text) != std::string::npos) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure()
         << "got " << status << ", wanted " << code << " with \"" << text << '"';
}

}  // namespace jobcast
