#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "core/base/status.h"

namespace jobcast {
namespace v1 {
class Calendar;
}

inline constexpr int64_t kHourS = 3600;
inline constexpr int64_t kDayS = 24 * kHourS;
inline constexpr int64_t kWeekS = 7 * kDayS;

// The last Unix time that a log or a request may name: the end of the year 9999.
inline constexpr int64_t kLatestTime = 253'402'300'799;

// Seconds since Monday 00:00 of a local time (a Unix time plus its offset).
inline int64_t SecondOfWeek(int64_t local_time) {
  const int64_t second = (local_time + 3 * kDayS) % kWeekS;  // 1970 began on a Thursday.
  return second < 0 ? second + kWeekS : second;
}

inline uint32_t HourOfWeek(int64_t local_time) { return SecondOfWeek(local_time) / kHourS; }

// A site's offsets from UTC at every time, daylight saving included. It holds them itself, so a
// stored model does not change with the system's time zone database. Immutable, cheap to copy.
class Calendar {
 public:
  // Unix times in [begin, end) have this offset. Hot loops keep one, and ask again on leaving it.
  struct Period {
    int64_t begin = 0;
    int64_t end = 0;
    int32_t offset_s = 0;

    bool Holds(int64_t time) const { return time >= begin && time < end; }
  };

  Calendar();  // UTC.
  static Calendar Fixed(int32_t offset_s);
  // `zone` is a name such as "Europe/Stockholm", or an offset such as "UTC+05:30".
  static StatusOr<Calendar> ForZone(std::string_view zone);
  static StatusOr<Calendar> Load(const v1::Calendar& stored);
  void Save(v1::Calendar& stored) const;

  // A name that ForZone takes.
  const std::string& zone() const;

  Period PeriodAt(int64_t time) const;
  int64_t LocalTime(int64_t time) const { return time + PeriodAt(time).offset_s; }
  // The earlier Unix time of a repeated local time; a skipped one is read by the offset before it.
  int64_t UnixTime(int64_t local_time) const;

 private:
  struct Rules;
  explicit Calendar(Rules rules);

  std::shared_ptr<const Rules> rules_;
};

}  // namespace jobcast
