#pragma once

#include <cstdint>
#include <string_view>

#include "core/trace/values/numbers.h"

namespace jobcast {

struct Moment {
  int64_t time = 0;       // Seconds since 1970, from 0 to kLatestTime.
  bool is_local = false;  // Read off a wall clock, in a zone that the text does not give.
};

// Reads a date with an optional time and offset ("2024-02-01T09:30:00+01:00", "1.2.2024 9:30",
// "2/1/24 9:30 AM", "Thu Feb 1 09:30:00 2024"), a Unix time in seconds or their thousandths,
// millionths or billionths, or a spreadsheet's count of days. Dotted dates put the day first.
Parsed<Moment> ParseMoment(std::string_view text, Habits& habits);

}  // namespace jobcast
