#pragma once

#include <absl/container/flat_hash_set.h>

#include <cstdint>
#include <deque>
#include <optional>

#include "core/forecast/happening.h"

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
  const std::deque<Happening>& events() const { return events_; }
  // Whether events() holds every event since the first.
  bool complete() const { return horizon_ < 0; }

  bool Holds(const Happening& event) const { return fingerprints_.contains(event.Fingerprint()); }
  // Whether an event at this time may be one that has been dropped from events().
  bool MayHaveDropped(int64_t time) const { return time <= horizon_ && time < clock_; }

  void Add(const Happening& event);
  void Transfer(Archive& archive);

 private:
  std::deque<Happening> events_;
  absl::flat_hash_set<uint64_t> fingerprints_;
  int64_t clock_ = 0;
  int64_t horizon_ = -1;  // The time of the latest event dropped.
  uint8_t late_in_a_row_ = 0;
};

}  // namespace jobcast::forecast
