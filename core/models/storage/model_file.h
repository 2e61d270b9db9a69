#pragma once

// An exported model: a line that says what the file is, then a ModelFile message.

#include <string>
#include <string_view>

#include "core/base/status.h"
#include "core/models/model.h"

namespace jobcast {

inline constexpr std::string_view kModelFileExtension = ".jobcast";

struct NamedModel {
  std::string name;  // As exported; not checked.
  ModelPtr model;
};

// The names of accounts and applications go with those of users.
std::string ExportModel(const NamedModel& named, bool with_user_names);
StatusOr<NamedModel> ImportModel(std::string_view file);

}  // namespace jobcast
