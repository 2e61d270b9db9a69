#pragma once

// Errors are absl::Status. A message gives the place, the value and the rule:
//   jobs.swf:812: runtime "12x" is not a number

#include <absl/status/status.h>
#include <absl/status/statusor.h>
#include <fmt/core.h>

#include <string>
#include <string_view>
#include <utility>

namespace jobcast {

using absl::OkStatus;
using absl::Status;
using absl::StatusOr;

Status FormatError(absl::StatusCode code, fmt::string_view format, fmt::format_args args);

template <typename... Args>
Status Error(absl::StatusCode code, fmt::format_string<Args...> format, Args&&... args) {
  return FormatError(code, format, fmt::make_format_args(args...));
}

// The input is wrong, whatever the state of the server.
template <typename... Args>
Status InvalidArgument(fmt::format_string<Args...> format, Args&&... args) {
  return FormatError(absl::StatusCode::kInvalidArgument, format, fmt::make_format_args(args...));
}

template <typename... Args>
Status NotFound(fmt::format_string<Args...> format, Args&&... args) {
  return FormatError(absl::StatusCode::kNotFound, format, fmt::make_format_args(args...));
}

template <typename... Args>
Status FailedPrecondition(fmt::format_string<Args...> format, Args&&... args) {
  return FormatError(absl::StatusCode::kFailedPrecondition, format, fmt::make_format_args(args...));
}

// A stated limit is passed.
template <typename... Args>
Status ResourceExhausted(fmt::format_string<Args...> format, Args&&... args) {
  return FormatError(absl::StatusCode::kResourceExhausted, format, fmt::make_format_args(args...));
}

// Debian's absl::string_view is not std::string_view, so fmt cannot print a status's message.
inline std::string MessageOf(const Status& status) { return std::string(status.message()); }

// The same error, with "place: " before its message.
Status At(std::string_view place, const Status& status);

}  // namespace jobcast

#define RETURN_IF_ERROR(expression)                                              \
  do {                                                                           \
    if (::absl::Status failure_ = (expression); !failure_.ok()) return failure_; \
  } while (false)

#define JOBCAST_PASTE_INNER(a, b) a##b
#define JOBCAST_PASTE(a, b) JOBCAST_PASTE_INNER(a, b)

// ASSIGN_OR_RETURN(const Trace trace, Read(...));
// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define ASSIGN_OR_RETURN(target, ...)                                                           \
  auto JOBCAST_PASTE(result_, __LINE__) = (__VA_ARGS__);                                        \
  if (!JOBCAST_PASTE(result_, __LINE__).ok()) return JOBCAST_PASTE(result_, __LINE__).status(); \
  target = *std::move(JOBCAST_PASTE(result_, __LINE__))
// NOLINTEND(bugprone-macro-parentheses)
