#pragma once

// What calibration compares between a log and the jobs that a model makes.

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/models/families/context/tables.h"
#include "core/trace/trace.h"

namespace jobcast::context {

// An hour of the clock in which jobs arrived.
struct BusyHour {
  int64_t hour = 0;  // Local hours since 1970.
  double jobs = 0;
  double recent_work = 0;  // At its start, as a multiple of the mean.
};

// The busy hours of jobs whose work should arrive at `work_rate` processor-seconds a second.
std::vector<BusyHour> BusyHours(const Trace& jobs, double work_rate);

// The same for an hour on all working days, and on both days of the weekend.
inline uint32_t LikeHour(uint32_t hour) {
  return hour % kDayHours + (hour < 5 * kDayHours ? 0 : kDayHours);
}

// The arrivals in each hour of the week, and how many such hours passed.
struct WeekCounts {
  void Add(std::span<const BusyHour> busy);

  std::array<double, kWeekHours> jobs{};
  std::array<double, kWeekHours> hours{};
};

struct Figures {
  double size_memory = 0;  // The lag-1 autocorrelations of the logarithms.
  double runtime_memory = 0;
  double crowding = 0;     // 1 + c^2, for the coefficient of variation c of arrivals per hour.
  double work_spread = 0;  // The standard deviation of the recent work.
};

// Reads the columns of submit times, sizes and runtimes alone.
Figures Measure(const Trace& jobs, std::span<const BusyHour> busy);

}  // namespace jobcast::context
