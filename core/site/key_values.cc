// A key's value as text.
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>

#include <charconv>
#include <cmath>

#include "core/base/text.h"
#include "core/site/keys.h"
#include "core/trace/values/dates.h"
#include "core/trace/values/memory.h"

namespace jobcast::site {
namespace {

std::string NumberText(const Key& key, double number) {
  if (std::holds_alternative<double*>(key.value)) return fmt::format("{}", number);
  const auto whole = static_cast<int64_t>(number);
  switch (key.unit) {
    case Key::kDuration:
      return DurationText(whole);
    case Key::kMemory:
      return MemoryText(whole);
    case Key::kTime:
      return LocalTimeText(whole);
    case Key::kPlain:
      break;
  }
  return std::to_string(whole);
}

std::optional<double> PlainNumber(std::string_view text) {
  double number = 0;
  const auto [rest, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc() || rest != text.end() || !std::isfinite(number)) return std::nullopt;
  return number;
}

// Slurm reads a bare number as minutes, so a duration must have its unit.
std::optional<double> NumberIn(Key::Unit unit, std::string_view text) {
  const std::optional<double> plain = PlainNumber(text);
  if (unit == Key::kPlain) return plain;
  if (plain) return *plain == 0 && unit != Key::kTime ? plain : std::nullopt;
  if (unit == Key::kMemory) {
    const std::optional<Memory> memory = ParseMemory(text, {});
    if (!memory || memory->per != Per::kJob) return std::nullopt;
    return std::floor(memory->mib);
  }
  if (unit == Key::kDuration) {
    const StatusOr<int64_t> duration_s = ParseDurationOption(text);
    return duration_s.ok() ? std::optional<double>(*duration_s) : std::nullopt;
  }
  const StatusOr<Timestamp> time = ParseTimeOption(text);
  return time.ok() && time->is_local ? std::optional<double>(time->time) : std::nullopt;
}

Status NotOfKind(const Key& key, std::string_view text) {
  const std::string_view kind =
      key.unit == Key::kDuration ? "a duration with its unit, such as \"90m\" or \"2d\""
      : key.unit == Key::kMemory ? "an amount of memory with its unit, such as \"125G\""
      : key.unit == Key::kTime   ? "a time by the site's clock, such as 2024-02-01T09:30:00"
      : std::holds_alternative<double*>(key.value) ? "a number"
                                                   : "a whole number";
  return InvalidArgument("{} {} is not {}{}", key.name, Quoted(text), kind,
                         key.none.empty() ? "" : fmt::format(", or \"{}\"", key.none));
}

Status SetNumber(const Key& key, std::string_view text, double number) {
  if (number < key.least || number > key.most) {
    return InvalidArgument("{} {} gives a value that is not from {} to {}", key.name, Quoted(text),
                           NumberText(key, key.least), NumberText(key, key.most));
  }
  if (double* const* real = std::get_if<double*>(&key.value)) {
    **real = number;
    return OkStatus();
  }
  if (number != std::floor(number)) return NotOfKind(key, text);
  *std::get<int64_t*>(key.value) = static_cast<int64_t>(number);
  return OkStatus();
}

}  // namespace

std::string DurationText(int64_t duration_s) {
  constexpr std::pair<char, int64_t> kUnits[] = {{'d', kDayS}, {'h', kHourS}, {'m', 60}, {'s', 1}};
  std::string text;
  for (const auto& [letter, unit_s] : kUnits) {
    if (duration_s >= unit_s) text += fmt::format("{}{}", duration_s / unit_s, letter);
    duration_s %= unit_s;
  }
  return text.empty() ? "0s" : text;
}

std::string MemoryText(int64_t mib) {
  return mib % 1024 == 0 ? fmt::format("{}G", mib / 1024) : fmt::format("{}M", mib);
}

std::string LocalTimeText(int64_t local_time) {
  std::string text = FormatUtc(local_time);
  text.pop_back();
  return text;
}

std::string Key::Text() const {
  if (const auto* text = std::get_if<std::string*>(&value)) return **text;
  if (const auto* flag = std::get_if<bool*>(&value)) return **flag ? "true" : "false";
  if (const auto* names = std::get_if<Names*>(&value)) return absl::StrJoin(**names, "+");
  if (const auto* real = std::get_if<double*>(&value)) return NumberText(*this, **real);
  const int64_t whole = *std::get<int64_t*>(value);
  return whole == kNone ? std::string(none) : NumberText(*this, static_cast<double>(whole));
}

Status Key::Set(std::string_view text) const {
  if (const auto* own = std::get_if<std::string*>(&value)) {
    if (!choices.empty() && !Has(choices, text))
      return InvalidArgument("{} {} is not {}", name, Quoted(text), ListOf(choices));
    **own = text;
  } else if (const auto* flag = std::get_if<bool*>(&value)) {
    if (text != "true" && text != "false")
      return InvalidArgument("{} {} is not true or false", name, Quoted(text));
    **flag = text == "true";
  } else if (const auto* names = std::get_if<Names*>(&value)) {
    **names = absl::StrSplit(std::string(text), '+', absl::SkipEmpty());
  } else if (!none.empty() && text == none) {
    *std::get<int64_t*>(value) = kNone;
  } else {
    const std::optional<double> number = NumberIn(unit, text);
    return number ? SetNumber(*this, text, *number) : NotOfKind(*this, text);
  }
  return OkStatus();
}

Status Key::Change(std::string_view text) const {
  const auto* whole = std::get_if<int64_t*>(&value);
  const auto* real = std::get_if<double*>(&value);
  const bool has_sign = text.starts_with('+') || text.starts_with('-');
  const bool is_share = text.ends_with('%') && unit != kTime;
  if ((whole == nullptr && real == nullptr) || (!has_sign && !is_share)) return Set(text);

  const std::string_view bare = text.substr(has_sign ? 1 : 0, text.size() - has_sign - is_share);
  const auto amount = NumberIn(is_share ? kPlain : unit == kTime ? kDuration : unit, bare);
  if (!amount || std::signbit(*amount))
    return InvalidArgument("{} {} is not a change such as +2, -1h or +20%", name, Quoted(text));
  const double change = text.starts_with('-') ? -*amount : *amount;
  if (change == (has_sign ? 0 : 100)) return OkStatus();
  if (whole != nullptr && **whole == kNone) {
    return InvalidArgument("{} {} is relative, but the site gives no number to change", name,
                           Quoted(text));
  }
  const double present = whole != nullptr ? static_cast<double>(**whole) : **real;
  if (!is_share) return SetNumber(*this, text, present + change);
  const double scaled = present * ((has_sign ? 100 : 0) + change) / 100;
  return SetNumber(*this, text, whole != nullptr ? std::round(scaled) : scaled);
}

}  // namespace jobcast::site
