#pragma once

// Time by the hour of the site's week, counted from Monday 00:00.

#include <array>
#include <cstdint>
#include <vector>

#include "core/trace/trace.h"

namespace jobcast {

inline constexpr size_t kHoursOfWeek = kWeekS / kHourS;
using WeekHours = std::array<double, kHoursOfWeek>;

// Adds to each hour the seconds of [begin, end), in Unix time, that fall in it.
void AddSeconds(const Calendar& calendar, int64_t begin, int64_t end, WeekHours& seconds);

// Mean submissions an hour. Each count is divided by the time for which the log saw that hour, so a
// log of ten days does not favour three of them.
struct Cycles {
  std::vector<double> daily;   // 24 hours; empty for a span under a day.
  std::vector<double> weekly;  // 168 hours; empty for a span under a week.
};

Cycles CyclesOf(const Trace& trace);

}  // namespace jobcast
