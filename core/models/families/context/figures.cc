#include "core/models/families/context/figures.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/models/families/context/estimate.h"
#include "core/stats/portable_math.h"

namespace jobcast::context {
namespace {

// The bits of a float rise nearly as its logarithm, which is near enough for a correlation.
double RoughLog(uint32_t value) { return std::bit_cast<int32_t>(static_cast<float>(value)); }

double LogMemory(std::span<const uint32_t> values, uint32_t added) {
  const double origin = RoughLog(values.front() + added);
  double sum = 0;
  double squares = 0;
  double products = 0;
  double last = 0;
  for (const uint32_t value : values) {
    const double x = RoughLog(value + added) - origin;
    sum += x;
    squares += x * x;
    products += x * last;
    last = x;
  }
  const double centre = sum * sum / values.size();
  return squares > centre ? (products - centre) / (squares - centre) : 0;
}

int64_t HourOf(int64_t local_time) {
  return (local_time - SecondOfWeek(local_time) % kHourS) / kHourS;
}

}  // namespace

std::vector<BusyHour> BusyHours(const Trace& jobs, double work_rate) {
  const double hour_fading = portable::Exp(-static_cast<double>(kHourS) / kFadingS);
  std::vector<BusyHour> busy;
  Calendar::Period period;
  double recent_work = 1;
  for (size_t job = 0; job < jobs.jobs();) {
    const int64_t time = jobs.submit_time[job];
    if (!period.Holds(time)) period = jobs.calendar.PeriodAt(time);
    const int64_t hour = HourOf(time + period.offset_s);
    if (busy.empty()) busy.push_back({hour, 0, recent_work});
    if (const int64_t passed = hour - busy.back().hour; passed > 0) {
      recent_work *= passed == 1 ? hour_fading : portable::Pow(hour_fading, passed);
      busy.push_back({hour, 0, recent_work});
    }
    const size_t first = job;
    double work = 0;
    for (; job < jobs.jobs() && jobs.submit_time[job] + period.offset_s < (hour + 1) * kHourS;
         ++job) {
      work += static_cast<double>(jobs.size[job]) * jobs.runtime_s[job];
    }
    busy.back().jobs += job - first;
    recent_work += work / work_rate / kFadingS;
  }
  return busy;
}

void WeekCounts::Add(std::span<const BusyHour> busy) {
  for (const BusyHour& hour : busy) jobs[HourOfWeek(hour.hour * kHourS)] += hour.jobs;
  const int64_t span = busy.back().hour - busy.front().hour + 1;
  for (int64_t i = 0; i < kWeekHours; ++i) {
    const int64_t times = (span - i + kWeekHours - 1) / kWeekHours;
    hours[HourOfWeek((busy.front().hour + i) * kHourS)] += times;
  }
}

Figures Measure(const Trace& jobs, std::span<const BusyHour> busy) {
  double squared_jobs = 0;
  double work = 0;
  double squared_work = 0;
  for (const BusyHour& hour : busy) {
    squared_jobs += hour.jobs * hour.jobs;
    work += hour.recent_work / busy.size();
    squared_work += hour.recent_work * hour.recent_work / busy.size();
  }
  const double hours = busy.back().hour - busy.front().hour + 1;
  return {.size_memory = LogMemory(jobs.size, 0),
          .runtime_memory = LogMemory(jobs.runtime_s, 1),
          .crowding = squared_jobs * hours / jobs.jobs() / jobs.jobs(),
          .work_spread = std::sqrt(std::max(squared_work - work * work, 0.0))};
}

}  // namespace jobcast::context
