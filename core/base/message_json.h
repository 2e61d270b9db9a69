#pragma once

#include <string>

#include "core/base/option_names.h"

namespace google::protobuf {
class Message;
}

namespace jobcast {

// A message as JSON on one line. Keys are the fields' own names. Unlike protobuf's mapping, 64-bit
// integers are numbers, a zero is not left out, an enum's value is its last words in lower case,
// and a number that is not finite is null. Warnings, notes and reasons are respelled by `names`.
std::string MessageJson(const google::protobuf::Message& message, OptionNames names = {});

}  // namespace jobcast
