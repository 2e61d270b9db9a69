#include "server/store/names.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <charconv>

#include "core/base/text.h"

namespace jobcast {

Status CheckName(std::string_view kind, std::string_view name) {
  constexpr size_t kLongestName = 64;
  const auto allowed = [](char c) {
    return absl::ascii_isalnum(c) || c == '.' || c == '-' || c == '_';
  };
  if (!name.empty() && name.size() <= kLongestName && name[0] != '.' && name[0] != '-' &&
      std::all_of(name.begin(), name.end(), allowed)) {
    return OkStatus();
  }
  return InvalidArgument(
      "{} name {} must be 1 to {} letters, digits, dots, dashes and underscores, and start with "
      "neither a dot nor a dash",
      kind, Quoted(name), kLongestName);
}

StatusOr<ModelReference> ParseModelReference(std::string_view text) {
  const size_t at = text.find('@');
  ModelReference reference{.name = std::string(text.substr(0, at))};
  RETURN_IF_ERROR(CheckName("model", reference.name));
  if (at == std::string_view::npos) return reference;
  uint32_t version = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data() + at + 1, end, version);
  if (error != std::errc() || stop != end || version == 0) {
    return InvalidArgument("model {}: the version after \"@\" must be a whole number from 1",
                           Quoted(text));
  }
  reference.version = version;
  return reference;
}

std::string VersionLabel(std::string_view name, uint32_t version) {
  return fmt::format("{}@{}", name, version);
}

}  // namespace jobcast
