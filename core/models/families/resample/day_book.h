#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "core/base/status.h"
#include "core/models/family.h"

namespace jobcast {
namespace v1 {
class ResampleModel;
}

// The days of a log, checked and laid out for replay.
struct DayBook {
  static constexpr size_t kWeekdays = 7;
  // These bound a resume token, and the empty days that a stream passes for each job.
  static constexpr size_t kMostDays = 36'600;
  static constexpr size_t kMostDaysPerJob = 100;

  struct JobKind {
    uint32_t size = 1;
    uint32_t requested_s = 0;
    uint32_t user = 0;
    uint32_t queue = 0;
  };
  struct Entry {
    uint32_t second = 0;  // Of its day.
    uint32_t runtime_s = 0;
    uint32_t kind = 0;
  };
  struct Day {
    uint32_t group = 0;
    uint32_t first_job = 0;
    uint32_t end_job = 0;
    double work = 0;     // In processor-seconds.
    double backlog = 0;  // At its start, in the log.
  };

  static StatusOr<DayBook> Load(const v1::ResampleModel& stored, const Site& site);

  // A backlog is the work of the days before, halved for each day that has passed. So it needs no
  // scheduler, and cannot run away on an overloaded machine.
  static double BacklogAfter(double backlog, const Day& day) { return backlog / 2 + day.work; }

  // The number of the day that a local time is in.
  static int64_t DayOf(int64_t local_time, int64_t day_s) {
    return local_time / day_s - (local_time % day_s < 0 ? 1 : 0);
  }

  int64_t day_s = kDayS;
  Calendar calendar;  // The site's; UTC for the pieces of a short log.
  std::array<uint32_t, kWeekdays> group_of_weekday{};
  std::array<std::vector<uint16_t>, kWeekdays> groups;  // Indices of days, ascending.
  std::vector<Day> days;                                // By ascending backlog.
  std::vector<Entry> jobs;
  std::vector<JobKind> kinds;
  FamilyColumns columns;
};

}  // namespace jobcast
