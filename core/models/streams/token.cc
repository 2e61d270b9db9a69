#include "core/models/streams/token.h"

#include <algorithm>

#include "core/base/digest.h"
#include "core/base/text.h"

namespace jobcast {
namespace {

constexpr size_t kChecksumBytes = 8;

std::string Checksum(std::string_view bytes) { return Sha256(bytes).substr(0, kChecksumBytes); }

}  // namespace

std::string WriteToken(const google::protobuf::MessageLite& content) {
  const std::string body = content.SerializeAsString();
  return Checksum(body) + body;
}

Status ReadToken(std::string_view token, google::protobuf::MessageLite& content) {
  const std::string_view body = token.substr(std::min(kChecksumBytes, token.size()));
  if (token.starts_with(Checksum(body)) && content.ParseFromString(std::string(body))) {
    return OkStatus();
  }
  return InvalidArgument("the resume token is damaged: pass it exactly as a reply gave it");
}

Status CheckTokenDigest(const std::string& of_token, const std::string& of_model) {
  if (of_token == of_model) return OkStatus();
  return FailedPrecondition("the resume token is for the model with digest {}, not for this one",
                            Quoted(of_token.substr(0, 12)));
}

}  // namespace jobcast
