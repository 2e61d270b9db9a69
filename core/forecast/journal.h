#pragma once

#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <cstdint>
#include <deque>
#include <optional>

#include "core/forecast/event.h"
#include "core/forecast/time_spans.h"

namespace jobcast::forecast {

// The latest events that a tracker has learnt from, and the clock that they keep. It tells a new
// event from one that is sent again.
class Journal {
 public:
  // The clock is set back when this many submissions in a row are over kFarBehindS behind it. So
  // one event from the far future does not make every later one late.
  static constexpr uint8_t kLateToSetBack = 3;
  static constexpr int64_t kFarBehindS = 3600;

  // Unix seconds; absent until the first event.
  std::optional<int64_t> clock() const {
    return events_.empty() ? std::nullopt : std::optional(clock_);
  }
  // A question about an earlier time is answered as of the clock.
  int64_t NotBeforeClock(int64_t time) const { return std::max(time, clock().value_or(0)); }
  const std::deque<Event>& events() const { return events_; }
  // Whether events() holds every event since the first.
  bool complete() const { return horizon_ < 0; }

  bool Holds(const Event& event) const { return fingerprints_.contains(event.Fingerprint()); }
  // Whether an event at this time may be one that has been dropped from events(). The time that a
  // wrong clock leapt over had no events, so those that come once it is put right are new.
  bool MayHaveDropped(int64_t time) const { return time < clock_ && dropped_.Holds(time); }
  // Whether `time` is so far before `stated`, an earlier event's, that a wrong clock gave that one.
  // If other events came well before `stated`, a time before them all is the likelier to be wrong.
  bool ShowsWrongClock(int64_t time, int64_t stated) const {
    const int64_t well_before = stated - kFarBehindS;
    return time < well_before && (time >= earliest_ || earliest_ >= well_before) &&
           !MayHaveDropped(time);
  }

  // Whether a silence from the clock until `time` is too long to be a quiet time of the site.
  bool IsSilentUntil(int64_t time) const;

  void Add(const Event& event);
  void Transfer(Serializer& state);
  void TransferDropped(Serializer& state);
  // For a journal that was stored without the times of its dropped events: takes them to fill the
  // `age_s` seconds before the clock.
  void AssumeAge(int64_t age_s);

 private:
  std::deque<Event> events_;
  absl::flat_hash_set<uint64_t> fingerprints_;
  int64_t clock_ = 0;
  int64_t earliest_ = INT64_MAX;  // Of all events, dropped ones too.
  int64_t horizon_ = -1;          // The time of the latest event dropped.
  TimeSpans dropped_;
  uint8_t late_in_a_row_ = 0;
};

}  // namespace jobcast::forecast
