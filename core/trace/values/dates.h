#pragma once

#include <cstdint>
#include <string_view>

#include "core/base/status.h"
#include "core/trace/values/numbers.h"

namespace jobcast {

struct Timestamp {
  // Seconds since 1970, up to kLatestTime. West of UTC, time 0 is written as a day of 1969.
  int64_t time = 0;
  bool is_local = false;  // Read off a wall clock, in a zone that the text does not give.
  int32_t offset_s = 0;   // From UTC, if the text gives one.
};

// Reads a date with an optional time and offset ("2024-02-01T09:30:00+01:00", "1.2.2024 9:30",
// "2/1/24 9:30 AM", "Thu Feb 1 09:30:00 2024", "20240201093000"), a Unix time in seconds or their
// thousandths, millionths or billionths, or a spreadsheet's count of days. Dotted dates put the day
// first. The conventions' clock says what a plain number is; until it is known, digits that spell a
// date are one.
Parsed<Timestamp> ParseTimestamp(std::string_view text, Conventions& conventions);

// Whether a spreadsheet's count of days could be this number.
bool MayBeSpreadsheetDays(double number);

// Whether `text` is "20240201", "202402010930" or the like, and a date from 1970 to 2099.
bool IsCompactDate(std::string_view text);

// A time in an option: as above, but a plain number is never a count of days, and a year alone is
// refused. `is_local` leaves the zone to the caller.
StatusOr<Timestamp> ParseTimeOption(std::string_view text);

// The seconds of a duration in an option: "3600", "90m", "1d12h" or "1-12:00:00".
StatusOr<int64_t> ParseDurationOption(std::string_view text);

}  // namespace jobcast
