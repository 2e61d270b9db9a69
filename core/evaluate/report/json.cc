#include "core/evaluate/report/json.h"

#include <absl/strings/str_replace.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "core/base/json_string.h"
#include "core/base/message_json.h"
#include "core/base/text.h"

namespace jobcast::json {
namespace {

std::string WithoutMarkup(const std::string& json) {
  return absl::StrReplaceAll(json, {{"<", "\\u003c"}});
}

}  // namespace

std::string Number(double value) {
  if (!std::isfinite(value)) return kNull;
  return value == std::floor(value) ? fmt::format("{}", value) : fmt::format("{:.5g}", value);
}

std::string Text(std::string_view text) { return WithoutMarkup(JsonString(Printable(text))); }

std::string Of(const google::protobuf::Message& message) {
  return WithoutMarkup(MessageJson(message));
}

std::string Array(const std::vector<std::string>& items) {
  return fmt::format("[{}]", fmt::join(items, ","));
}

std::string Object(std::initializer_list<std::pair<std::string_view, std::string>> members) {
  std::vector<std::string> items;
  for (const auto& [key, value] : members) items.push_back(fmt::format("\"{}\":{}", key, value));
  return fmt::format("{{{}}}", fmt::join(items, ","));
}

}  // namespace jobcast::json
