#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "client/cli/flags/command.h"
#include "core/trace/values/dates.h"
#include "jobcast/client.h"

namespace jobcast {

// A time given to a command that uses a model: Unix seconds, "now", or a date. A date without an
// offset is in the model's own zone, as its cycles are.
struct ModelTime {
  Timestamp timestamp;

  StatusOr<int64_t> Resolve(const client::Client& client, const std::string& model) const;
};

Status ParseValue(const std::string& text, ModelTime& value);

}  // namespace jobcast
