#pragma once

#include <string>

#include "core/base/json_string.h"

namespace google::protobuf {
class Message;
}

namespace jobcast {

// A message as `--json` prints it: one line, with its line break. Keys are the fields' own names.
// Unlike protobuf's mapping, 64-bit integers are numbers, a zero is not left out, an enum's value
// is its last words in lower case, and a number that is not finite is null.
std::string ToJson(const google::protobuf::Message& message);

}  // namespace jobcast
