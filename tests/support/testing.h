#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>

#include "core/base/status.h"

namespace jobcast {

inline const Status& StatusOf(const Status& status) { return status; }
template <typename T>
const Status& StatusOf(const StatusOr<T>& result) {
  return result.status();
}

// Passes for an error with `code` whose message holds `text`.
testing::AssertionResult IsError(const Status& status, absl::StatusCode code,
                                 const std::string& text);

// EXPECT_TRUE(IsInvalid(Parse("12x"), "is not a number"));
template <typename Result>
testing::AssertionResult IsInvalid(const Result& result, const std::string& text) {
  return IsError(StatusOf(result), absl::StatusCode::kInvalidArgument, text);
}

// What malloc has handed out and not got back.
size_t HeapBytes();

}  // namespace jobcast

#define ASSERT_OK(...) ASSERT_EQ(::jobcast::StatusOf(__VA_ARGS__), ::absl::OkStatus())
#define EXPECT_OK(...) EXPECT_EQ(::jobcast::StatusOf(__VA_ARGS__), ::absl::OkStatus())
