#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/base/status.h"
#include "core/models/streams/generator.h"
#include "core/trace/calendar.h"

namespace jobcast {

// A virtual time that runs faster in busy hours (Lublin and Feitelson's slot weights): in each
// half hour of the local week it runs at the slot's weight. The weights have a mean of 1, so that
// a week lasts a week in both times.
class WeeklyCycle {
 public:
  static constexpr int64_t kSlotS = 1800;
  static constexpr size_t kSlots = kWeekS / kSlotS;

  // ArrivalCounter's weights for these ascending Unix times.
  static std::vector<double> FitWeights(std::span<const int64_t> times, const Calendar& calendar);

  // `weights` cut a week from Monday 00:00 into 336 or 168 equal parts, or a day into 48, 24 or 1.
  // Each is at least 0, and they need not be normalised.
  static StatusOr<WeeklyCycle> Make(std::span<const double> weights, Calendar calendar);

  // The virtual seconds between two Unix times, `from` <= `to`.
  double Between(int64_t from, int64_t to) const;

  double weight(size_t slot) const { return weights_[slot]; }
  const Calendar& calendar() const { return calendar_; }

 private:
  friend class VirtualClock;
  static constexpr size_t kGuides = 2048;
  static size_t GuideOf(double virtual_s) {
    return static_cast<int64_t>(virtual_s * (double{kGuides} / kWeekS));
  }

  double SinceMonday(int64_t second) const;
  // Its inverse within one week, rounded down. A look-up, since a walk from slot to slot would be
  // mispredicted at most slots.
  int64_t SecondAt(double virtual_s) const {
    size_t slot = guides_[GuideOf(virtual_s)];
    slot += virtual_s >= before_[slot + 1] ? 1 : 0;
    while (virtual_s >= before_[slot + 1]) ++slot;
    const auto into_s = static_cast<int64_t>((virtual_s - before_[slot]) * paces_[slot]);
    return static_cast<int64_t>(slot) * kSlotS + std::min(into_s, kSlotS);
  }

  std::array<double, kSlots> weights_{};
  std::array<double, kSlots + 1> before_{};  // The virtual seconds from Monday 00:00 to each slot.
  std::array<double, kSlots> paces_{};       // Real seconds to a virtual one.
  std::array<uint16_t, kGuides + 1> guides_{};  // The last slot to begin before each equal part.
  Calendar calendar_;
};

// Measures a cycle from submit times that come in ascending batches.
class ArrivalCounter {
 public:
  explicit ArrivalCounter(Calendar calendar) : calendar_(std::move(calendar)) {}

  void Add(std::span<const int64_t> times);
  // The rate of arrivals in each hour of the week, or of the day if they span under two weeks.
  std::vector<double> Weights() const;

 private:
  Calendar calendar_;
  std::array<uint64_t, kWeekS / kHourS> by_hour_{};
  uint64_t count_ = 0;
  int64_t first_ = 0;
  int64_t last_ = 0;
};

// A clock that is moved in virtual time and read in real time. It keeps fractions of a second, so
// its cycle does not drift. The cycle outlives it.
class VirtualClock {
 public:
  VirtualClock(const WeeklyCycle& cycle, int64_t start_time) : cycle_(&cycle) { Enter(start_time); }

  // Spends `virtual_s` (0 to 1e15), and returns the Unix time rounded down.
  int64_t Advance(double virtual_s) {
    now_ += virtual_s;
    if (now_ >= limit_) [[unlikely]]
      LeaveStretch();
    return std::max(begin_, monday_ + cycle_->SecondAt(now_));
  }

  void Sync(Checkpoint& checkpoint);

 private:
  void Enter(int64_t time);
  void LeaveStretch();

  const WeeklyCycle* cycle_;
  Calendar::Period period_;
  // The clock is in a stretch of one week and one offset from UTC. These are Unix times.
  int64_t begin_ = 0;
  int64_t end_ = 0;
  int64_t monday_ = 0;
  double now_ = 0;  // Virtual seconds since monday_, as is limit_, the stretch's end.
  double limit_ = 0;
};

}  // namespace jobcast
