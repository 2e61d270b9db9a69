#pragma once

#include <string>

#include "core/base/status.h"
#include "core/models/fitting/options.h"
#include "core/trace/trace.h"

namespace jobcast {
namespace v1 {
class ArrivalsModel;
}

inline constexpr const char* kArrivalsOption = "arrivals";
inline constexpr const char* kOwnArrivals = "own";

// The option of a family whose default is `usual`.
OptionSpec ArrivalsOption(const std::string& usual);

// Fits arrivals of any `kind` but "own". Every kind keeps the log's mean rate.
Status FitArrivals(const Trace& trace, const std::string& kind, v1::ArrivalsModel& stored);

}  // namespace jobcast
