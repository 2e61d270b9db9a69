#include "core/evaluate/describe/cycles.h"

#include <algorithm>

namespace jobcast {
namespace {

std::vector<double> HourlyRates(const WeekHours& jobs, const WeekHours& seconds, size_t period) {
  std::vector<double> rates(period);
  for (size_t hour = 0; hour < period; ++hour) {
    double count = 0;
    double seen_s = 0;
    for (size_t same = hour; same < kHoursOfWeek; same += period) {
      count += jobs[same];
      seen_s += seconds[same];
    }
    // The clock can skip an hour of a short log.
    rates[hour] = count * kHourS / std::max<double>(seen_s, kHourS);
  }
  return rates;
}

}  // namespace

void AddSeconds(const Calendar& calendar, int64_t begin, int64_t end, WeekHours& seconds) {
  while (begin < end) {
    const Calendar::Period period = calendar.PeriodAt(begin);
    const int64_t stop = std::min(end, period.end);
    if (const int64_t weeks = (stop - begin) / kWeekS; weeks > 0) {
      for (double& hour : seconds) hour += weeks * kHourS;
      begin += weeks * kWeekS;
    }
    while (begin < stop) {
      const int64_t second = SecondOfWeek(begin + period.offset_s);
      const int64_t length = std::min(stop - begin, kHourS - second % kHourS);
      seconds[second / kHourS] += length;
      begin += length;
    }
  }
}

Cycles CyclesOf(const Trace& trace) {
  Cycles cycles;
  if (trace.SpanS() < kDayS) return cycles;
  WeekHours jobs{};
  Calendar::Period period;
  for (const int64_t time : trace.submit_time) {
    if (!period.Holds(time)) period = trace.calendar.PeriodAt(time);
    ++jobs[HourOfWeek(time + period.offset_s)];
  }
  WeekHours seconds{};
  AddSeconds(trace.calendar, trace.submit_time.front(), trace.submit_time.back(), seconds);
  cycles.daily = HourlyRates(jobs, seconds, kDayS / kHourS);
  if (trace.SpanS() >= kWeekS) cycles.weekly = HourlyRates(jobs, seconds, kHoursOfWeek);
  return cycles;
}

}  // namespace jobcast
