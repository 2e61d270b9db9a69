#include <absl/strings/cord.h>
#include <absl/strings/numbers.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <map>

#include "client/cli/flags/command.h"
#include "core/base/text.h"
#include "core/trace/values/numbers.h"

namespace jobcast {
namespace {

constexpr const char* kMisusePayload = "jobcast/misuse";

template <typename Whole>
Status ParseWhole(const std::string& text, Whole& value) {
  const char* end = text.data() + text.size();
  const auto [rest, error] = std::from_chars(text.data(), end, value);
  const std::string_view suffix(rest, end);
  const Whole scale = suffix.empty()  ? 1
                      : suffix == "k" ? 1'000
                      : suffix == "M" ? 1'000'000
                      : suffix == "G" ? 1'000'000'000
                                      : 0;
  if (error == std::errc() && scale > 0 && !__builtin_mul_overflow(value, scale, &value))
    return OkStatus();
  return InvalidArgument("{} is not a whole number from 0 to {}", Quoted(text),
                         std::numeric_limits<Whole>::max());
}

}  // namespace

Status ParseValue(const std::string& text, std::string& value) {
  value = text;
  return OkStatus();
}

Status ParseValue(const std::string& text, uint32_t& value) { return ParseWhole(text, value); }
Status ParseValue(const std::string& text, uint64_t& value) { return ParseWhole(text, value); }

Status ParseValue(const std::string& text, double& value) {
  if (absl::SimpleAtod(text, &value) && std::isfinite(value)) return OkStatus();
  return InvalidArgument("{} is not a number", Quoted(text));
}

Status ParseValue(const std::string& text, Seconds& value) {
  static const std::map<std::string_view, double> units_s = {
      {"s", 1},      {"m", 60},      {"min", 60},      {"h", 3600},
      {"d", 86'400}, {"w", 604'800}, {"y", 31'536'000}};
  // Slurm's [D-]HH:MM:SS. Its shorter forms are refused, since 01:30 has two readings.
  if (std::ranges::count(text, ':') == 2) {
    Conventions conventions;
    if (const Parsed<double> clock = ParseDuration(text, 1, conventions);
        clock.ok() && clock.value >= 0 && clock.value < 1e18) {
      value.count = std::llround(clock.value);
      return OkStatus();
    }
  }
  double total_s = 0;
  bool valid = !text.empty();
  for (std::string_view rest = text; valid && !rest.empty();) {
    double count = 0;
    const auto [after, error] =
        std::from_chars(rest.begin(), rest.end(), count, std::chars_format::fixed);
    const bool whole_text = rest.size() == text.size() && after == rest.end();
    rest = {after, rest.end()};
    const std::string_view unit = rest.substr(0, rest.find_first_of("0123456789."));
    rest.remove_prefix(unit.size());
    const auto found = units_s.find(whole_text ? "s" : unit);
    valid = error == std::errc() && count >= 0 && found != units_s.end();
    if (valid) total_s += count * found->second;
  }
  if (!valid || !(total_s < 1e18)) {
    return InvalidArgument("{} is not a duration such as 3600, 90m, 12h, 30d, 2w or 1y",
                           Quoted(text));
  }
  value.count = std::llround(total_s);
  return OkStatus();
}

Status Misuse(const std::string& message) {
  Status status = absl::InvalidArgumentError(message);
  status.SetPayload(kMisusePayload, absl::Cord());
  return status;
}

bool IsMisuse(const Status& status) { return status.GetPayload(kMisusePayload).has_value(); }

}  // namespace jobcast
