#pragma once

#include <string>

#include "core/base/json_string.h"
#include "core/base/message_json.h"
#include "server/flag_names.h"

namespace jobcast {

// A message as `--json` prints it: one line, with its line break.
inline std::string ToJson(const google::protobuf::Message& message) {
  return MessageJson(message, kCommandFlags) + '\n';
}

}  // namespace jobcast
