#include "core/trace/values/dates.h"

#include <absl/strings/ascii.h>
#include <absl/time/civil_time.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <map>

#include "core/base/text.h"
#include "core/trace/calendar.h"
#include "core/trace/input/text_stream.h"

namespace jobcast {
namespace {

constexpr Parsed<Timestamp> kMalformedTime{.doubt = Doubt::kMalformed};
constexpr size_t kLongestText = 64;

// Spreadsheets count days from the end of 1899: these are 1970 and 2100.
constexpr double kFirstDay = 25'569;
constexpr double kLastDay = 73'051;

Parsed<Timestamp> InRange(double time, bool is_local, int32_t offset_s = 0) {
  if (time < -kDayS || time > static_cast<double>(kLatestTime)) return kMalformedTime;
  return {{static_cast<int64_t>(time), is_local, offset_s}};
}

Parsed<Timestamp> FromNumber(double number, Conventions& conventions) {
  using Clock = Conventions::Clock;
  if (number < 0) return kMalformedTime;
  if (number == 0) return {};  // "Never", on any clock.
  const bool may_be_days = MayBeSpreadsheetDays(number);
  if (conventions.clock == Clock::kUnknown) {
    if (may_be_days && number == std::floor(number)) return {.doubt = Doubt::kClock};
    conventions.clock = may_be_days ? Clock::kSpreadsheetDays : Clock::kSeconds;
  }
  if (conventions.clock == Clock::kCompactDates) return kMalformedTime;
  if (conventions.clock == Clock::kSpreadsheetDays) {
    return may_be_days ? InRange(std::round((number - kFirstDay) * kDayS), true) : kMalformedTime;
  }
  constexpr double kMostSeconds = 1e11;  // In the year 5138.
  if (number < kMostSeconds) return InRange(number, false);
  for (int i = 0; i < 3 && number >= kMostSeconds; ++i) number /= 1000;
  // A guess at the unit that leads past 2100 is a wrong one.
  return number < (kLastDay - kFirstDay) * kDayS ? InRange(number, false) : kMalformedTime;
}

// The parts of a written date, before it is known which number is which.
struct Parts {
  std::array<int, 3> numbers{};
  int count = 0;
  int year_at = -1;  // Which number has four digits.
  int named_month = 0;
  char joint = 0;  // What follows the first number.
  bool has_clock = false;
  int hour = 0;
  int minute = 0;
  int second = 0;
  std::optional<int> offset_s;
};

// Removes up to `most` digits, and gives their value; -1 if there are none.
int TakeDigits(std::string_view& text, size_t most) {
  size_t length = 0;
  int value = 0;
  while (length < std::min(most, text.size()) && IsDigit(text[length])) {
    value = value * 10 + (text[length++] - '0');
  }
  text.remove_prefix(length);
  return length == 0 ? -1 : value;
}

bool Take(std::string_view& text, char c) {
  if (!text.starts_with(c)) return false;
  text.remove_prefix(1);
  return true;
}

bool TakeClock(std::string_view& text, int hour, Parts& parts) {
  if (std::exchange(parts.has_clock, true)) return false;
  parts.hour = hour;
  parts.minute = TakeDigits(text, 2);
  if (Take(text, ':')) parts.second = TakeDigits(text, 2);
  if (Take(text, '.') || Take(text, ',')) TakeDigits(text, 9);
  return hour <= 24 && parts.minute >= 0 && parts.minute < 60 && parts.second >= 0 &&
         parts.second <= 60;
}

bool TakeOffset(std::string_view& text, Parts& parts) {
  const int sign = text[0] == '-' ? -1 : 1;
  text.remove_prefix(1);
  const int hours = TakeDigits(text, 2);
  Take(text, ':');
  const int minutes = std::max(TakeDigits(text, 2), 0);
  parts.offset_s = sign * (hours * 3600 + minutes * 60);
  return hours >= 0 && hours <= 14 && minutes < 60;
}

bool TakeNumber(std::string_view& text, Parts& parts) {
  const size_t before = text.size();
  const int number = TakeDigits(text, 4);
  const size_t length = before - text.size();
  if (Take(text, ':')) return TakeClock(text, number, parts);
  if (parts.count == 3 || length == 3 || (!text.empty() && IsDigit(text[0]))) return false;
  if (length == 4) parts.year_at = parts.count;
  if (parts.count == 0 && !text.empty()) parts.joint = text[0];
  parts.numbers[parts.count++] = number;
  return true;
}

bool TakeWord(std::string_view& text, Parts& parts) {
  constexpr std::string_view kMonths[] = {"jan", "feb", "mar", "apr", "may", "jun",
                                          "jul", "aug", "sep", "oct", "nov", "dec"};
  constexpr std::string_view kDays[] = {"mon", "tue", "wed", "thu", "fri", "sat", "sun"};
  size_t length = 1;
  while (length < text.size() && absl::ascii_isalpha(text[length])) ++length;
  const std::string_view word = text.substr(0, length);
  text.remove_prefix(length);
  // LSF marks the time at which a job really ended with an L.
  if (EqualsAnyCase(word, "t") || (word == "L" && parts.has_clock)) return true;
  if (EqualsAnyCase(word, "z") || word == "UTC" || word == "GMT") {
    parts.offset_s = 0;
    return true;
  }
  if (EqualsAnyCase(word, "am") || EqualsAnyCase(word, "pm")) {
    if (!parts.has_clock || parts.hour > 12) return false;
    parts.hour = parts.hour % 12 + (EqualsAnyCase(word, "pm") ? 12 : 0);
    return true;
  }
  const auto begins = [&](std::string_view name) { return StartsWithAnyCase(word, name); };
  if (const auto* month = std::ranges::find_if(kMonths, begins); month != std::end(kMonths)) {
    return std::exchange(parts.named_month, static_cast<int>(month - kMonths) + 1) == 0;
  }
  // Abbreviations such as CST name several zones, so the time stays a local one.
  const bool is_zone = parts.has_clock && length >= 3 && length <= 4 && word.ends_with('T');
  return is_zone || std::ranges::any_of(kDays, begins);
}

std::optional<Parts> Split(std::string_view text) {
  Parts parts;
  while (!text.empty()) {
    const char c = text[0];
    bool ok = true;
    if (IsDigit(c)) {
      ok = TakeNumber(text, parts);
    } else if (absl::ascii_isalpha(c)) {
      ok = TakeWord(text, parts);
    } else if (parts.has_clock && (c == '+' || c == '-')) {
      ok = TakeOffset(text, parts);
    } else if (text.starts_with("\u202F")) {  // Before AM and PM.
      text.remove_prefix(3);
    } else if (text.starts_with("\u00A0")) {
      text.remove_prefix(2);
    } else {
      ok = std::string_view(" -/.,_").find(c) != std::string_view::npos;
      text.remove_prefix(1);
    }
    if (!ok) return std::nullopt;
  }
  if (parts.count != (parts.named_month == 0 ? 3 : 2)) return std::nullopt;
  return parts;
}

Parsed<Timestamp> Join(int year, int month, int day, const Parts& parts) {
  if (year < 100) year += year < 70 ? 2000 : 1900;
  const absl::CivilDay date(year, month, day);
  if (date.month() != month || date.day() != day) return kMalformedTime;
  const int64_t time = (date - absl::CivilDay(1970, 1, 1)) * kDayS + parts.hour * kHourS +
                       parts.minute * 60 + parts.second - parts.offset_s.value_or(0);
  return InRange(static_cast<double>(time), !parts.offset_s, parts.offset_s.value_or(0));
}

// "20240201", perhaps with "0930", "093000" or "093000250" after it, or with a mark and any clock.
Parsed<Timestamp> FromCompact(std::string_view text) {
  const auto digits = [&] { return std::ranges::find_if_not(text, IsDigit) - text.begin(); };
  if (digits() < 8 || text.size() > kLongestText) return kMalformedTime;
  const int year = TakeDigits(text, 4);
  if (year < 1970 || year >= 2100) return kMalformedTime;
  const int month = TakeDigits(text, 2);
  std::string spelled = fmt::format("{}-{}-{} ", year, month, TakeDigits(text, 2));
  if (!text.empty() && std::string_view("T _-").find(text[0]) != std::string_view::npos) {
    text.remove_prefix(1);
  }
  if (const auto length = digits(); length == 4 || length == 6 || length == 9) {
    spelled += fmt::format("{}:{}:{}", text.substr(0, 2), text.substr(2, 2),
                           length == 4 ? "0" : text.substr(4, 2));
    text.remove_prefix(length);
  }
  if (text == ".0") text = {};  // As pandas writes whole numbers.
  const std::optional<Parts> parts = Split(spelled += text);
  if (!parts || parts->hour == 24) return kMalformedTime;
  return Join(parts->numbers[0], parts->numbers[1], parts->numbers[2], *parts);
}

Parsed<Timestamp> FromDigits(std::string_view text, Conventions& conventions) {
  using Clock = Conventions::Clock;
  const Parsed<double> number = ParseNumber(text, conventions);
  if (number.doubt == Doubt::kMalformed) return FromCompact(text);
  if (!number.ok()) return {.doubt = number.doubt};
  if (conventions.clock == Clock::kUnknown || conventions.clock == Clock::kCompactDates) {
    if (const Parsed<Timestamp> date = FromCompact(text); date.ok()) {
      conventions.clock = Clock::kCompactDates;
      return date;
    }
  }
  return FromNumber(number.value, conventions);
}

}  // namespace

Parsed<Timestamp> ParseTimestamp(std::string_view text, Conventions& conventions) {
  const std::optional<Parts> parts = text.size() > kLongestText ? std::nullopt : Split(text);
  if (!parts) return FromDigits(text, conventions);
  const auto [first, second, third] = parts->numbers;
  if (parts->named_month != 0) {
    return parts->year_at == 0 ? Join(first, parts->named_month, second, *parts)
                               : Join(second, parts->named_month, first, *parts);
  }
  if (parts->year_at == 0) return Join(first, second, third, *parts);
  // 24-02-01 has three readings.
  if (parts->year_at != 2 && parts->joint == '-') return kMalformedTime;

  const Parsed<Timestamp> day_first = Join(third, second, first, *parts);
  const Parsed<Timestamp> month_first = Join(third, first, second, *parts);
  if (conventions.date_order == Conventions::Order::kUnknown) {
    if (parts->joint == '.' || first == second) return day_first;
    if (day_first.ok() && month_first.ok()) return {.doubt = Doubt::kDateOrder};
    if (!day_first.ok() && !month_first.ok()) return kMalformedTime;
    conventions.date_order =
        day_first.ok() ? Conventions::Order::kDayFirst : Conventions::Order::kMonthFirst;
  }
  return conventions.date_order == Conventions::Order::kDayFirst ? day_first : month_first;
}

bool MayBeSpreadsheetDays(double number) { return number >= kFirstDay && number < kLastDay; }

bool IsCompactDate(std::string_view text) { return FromCompact(text).ok(); }

StatusOr<Timestamp> ParseTimeOption(std::string_view text) {
  // East of UTC, 1970 begins before time 0.
  if (const auto early = text.starts_with('-') ? ParseDigits(text.substr(1)) : std::nullopt;
      early && *early <= kDayS) {
    return Timestamp{-*early};
  }
  // 2024 and 20240231 are surely not meant as seconds, but 20000000 is.
  const size_t length = ParseDigits(text) ? text.size() : 0;
  const bool is_date =
      (length == 4 || (length == 8 && !text.ends_with("00")) || length == 12 || length == 14) &&
      (text.starts_with("19") || text.starts_with("20"));
  Conventions conventions{
      .decimal_mark = '.',
      .clock = is_date ? Conventions::Clock::kCompactDates : Conventions::Clock::kSeconds};
  const Parsed<Timestamp> timestamp = ParseTimestamp(text, conventions);
  if (timestamp.ok()) return timestamp.value;
  return InvalidArgument(
      "{} is not a time from 1970 on: write Unix seconds, or a date such as 2024-02-01 or "
      "2024-02-01T09:30",
      Quoted(text));
}

StatusOr<int64_t> ParseDurationOption(std::string_view text) {
  static const std::map<std::string_view, double> units_s = {
      {"s", 1},      {"m", 60},      {"min", 60},      {"h", 3600},
      {"d", 86'400}, {"w", 604'800}, {"y", 31'536'000}};
  // Slurm's [D-]HH:MM:SS. Its shorter forms are refused, since 01:30 has two readings.
  if (std::ranges::count(text, ':') == 2) {
    Conventions conventions;
    if (const Parsed<double> clock = ParseDuration(text, 1, conventions);
        clock.ok() && clock.value >= 0 && clock.value < 1e18) {
      return std::llround(clock.value);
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
  return std::llround(total_s);
}

}  // namespace jobcast
