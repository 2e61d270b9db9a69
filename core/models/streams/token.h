#pragma once

// A resume token is a message behind a checksum, which catches accidents. It is no signature, so
// what it holds is still checked.

#include <google/protobuf/message_lite.h>

#include <string>
#include <string_view>

#include "core/base/status.h"

namespace jobcast {

std::string WriteToken(const google::protobuf::MessageLite& content);
Status ReadToken(std::string_view token, google::protobuf::MessageLite& content);

// Refuses a token whose digest is not the model's.
Status CheckTokenDigest(const std::string& of_token, const std::string& of_model);

}  // namespace jobcast
