#pragma once

// The names of models and trackers.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "core/base/status.h"

namespace jobcast {

// A name has 1 to 64 letters, digits, dots, dashes and underscores, and starts with neither a dot
// nor a dash. `kind` is "model" or "tracker", for the message.
Status CheckName(std::string_view kind, std::string_view name);

// "name" or "name@version".
struct ModelReference {
  std::string name;
  std::optional<uint32_t> version;
};

StatusOr<ModelReference> ParseModelReference(std::string_view text);

// "name@version".
std::string VersionLabel(std::string_view name, uint32_t version);

}  // namespace jobcast
