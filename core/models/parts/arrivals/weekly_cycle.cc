#include "core/models/parts/arrivals/weekly_cycle.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/stats/alias_table.h"

namespace jobcast {

void ArrivalCounter::Add(std::span<const int64_t> times) {
  if (times.empty()) return;
  if (count_ == 0) first_ = times.front();
  last_ = times.back();
  count_ += times.size();
  Calendar::Period period;
  for (const int64_t time : times) {
    if (!period.Holds(time)) period = calendar_.PeriodAt(time);
    ++by_hour_[HourOfWeek(time + period.offset_s)];
  }
}

std::vector<double> ArrivalCounter::Weights() const {
  const int64_t span_s = last_ - first_;
  const int64_t hours = span_s >= 2 * kWeekS ? 168 : 24;
  std::vector<double> arrivals(hours);
  for (size_t hour = 0; hour < by_hour_.size(); ++hour) {
    arrivals[hour % hours] += static_cast<double>(by_hour_[hour]);
  }
  // How long the log watched each hour: whole cycles, and then the part of one.
  const int64_t cycles = span_s / (hours * kHourS);
  std::vector<double> watched_s(hours, static_cast<double>(cycles * kHourS));
  int64_t second = SecondOfWeek(calendar_.LocalTime(first_));
  for (int64_t left_s = span_s % (hours * kHourS); left_s > 0;) {
    const int64_t step_s = std::min(left_s, kHourS - second % kHourS);
    watched_s[second / kHourS % hours] += static_cast<double>(step_s);
    second += step_s;
    left_s -= step_s;
  }
  // One more arrival at the mean rate keeps an empty or unwatched hour from stopping the clock.
  const double mean_gap_s = static_cast<double>(span_s + 1) / static_cast<double>(count_);
  for (int64_t hour = 0; hour < hours; ++hour) {
    arrivals[hour] = (arrivals[hour] + 1) / (watched_s[hour] + mean_gap_s) * mean_gap_s;
  }
  return arrivals;
}

std::vector<double> WeeklyCycle::FitWeights(std::span<const int64_t> times,
                                            const Calendar& calendar) {
  ArrivalCounter counter(calendar);
  counter.Add(times);
  return counter.Weights();
}

StatusOr<WeeklyCycle> WeeklyCycle::Make(std::span<const double> weights, Calendar calendar) {
  const size_t count = weights.size();
  if (count != 336 && count != 168 && count != 48 && count != 24 && count != 1) {
    return InvalidArgument("cycle: {} weights; there must be 336, 168, 48, 24 or 1", count);
  }
  RETURN_IF_ERROR(CheckWeights("cycle", weights));
  const size_t slots_a_weight = count == 168 || count == 24 ? 2 : 1;
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  WeeklyCycle cycle;
  cycle.calendar_ = std::move(calendar);
  for (size_t slot = 0; slot < kSlots; ++slot) {
    constexpr double kSlowest = 1e-9;  // Keeps the pace of an empty slot finite.
    const double share = weights[slot / slots_a_weight % count] / sum;
    cycle.weights_[slot] = std::max(share * static_cast<double>(count), kSlowest);
    cycle.before_[slot + 1] = cycle.before_[slot] + cycle.weights_[slot] * kSlotS;
    cycle.paces_[slot] = 1 / cycle.weights_[slot];
  }
  uint16_t slot = 0;
  for (size_t guide = 0; guide <= kGuides; ++guide) {
    while (slot + 1U < kSlots && GuideOf(cycle.before_[slot + 1]) < guide) ++slot;
    cycle.guides_[guide] = slot;
  }
  return cycle;
}

double WeeklyCycle::SinceMonday(int64_t second) const {
  const int64_t weeks = second / kWeekS;
  const size_t slot = second % kWeekS / kSlotS;
  return static_cast<double>(weeks) * before_[kSlots] + before_[slot] +
         weights_[slot] * static_cast<double>(second % kSlotS);
}

double WeeklyCycle::Between(int64_t from, int64_t to) const {
  double virtual_s = 0;
  // Past a few years, the hour that daylight saving moves is not worth a walk through them all.
  if (const int64_t weeks = (to - from) / kWeekS; weeks > 1000) {
    virtual_s = static_cast<double>(weeks) * before_[kSlots];
    from += weeks * kWeekS;
  }
  while (from < to) {
    const Calendar::Period period = calendar_.PeriodAt(from);
    const int64_t length_s = std::min(to, period.end) - from;
    const int64_t second = SecondOfWeek(from + period.offset_s);
    virtual_s += std::max(SinceMonday(second + length_s) - SinceMonday(second), 0.0);
    from += length_s;
  }
  return virtual_s;
}

void VirtualClock::Enter(int64_t time) {
  if (!period_.Holds(time)) period_ = cycle_->calendar().PeriodAt(time);
  const int64_t second = SecondOfWeek(time + period_.offset_s);
  begin_ = time;
  monday_ = time - second;
  end_ = std::min(monday_ + kWeekS, period_.end);
  now_ = cycle_->SinceMonday(second);
  limit_ = cycle_->SinceMonday(end_ - monday_);
}

void VirtualClock::LeaveStretch() {
  do {
    const double weeks = std::max(std::floor((now_ - limit_) / kWeekS) - 2, 0.0);
    const double left = now_ - limit_ - weeks * kWeekS;
    Enter(end_ + static_cast<int64_t>(weeks) * kWeekS);
    now_ += left;
  } while (now_ >= limit_);
}

void VirtualClock::Sync(Checkpoint& checkpoint) {
  checkpoint.Time(begin_);
  if (checkpoint.restoring()) Enter(begin_);
  checkpoint.Real(now_, 0, std::nextafter(limit_, 0.0));
}

}  // namespace jobcast
