#include "core/forecast/journal.h"

#include <algorithm>

#include "core/forecast/tracker.h"

namespace jobcast::forecast {

void Journal::Add(const Happening& event) {
  if (event.time >= clock_ - kFarBehindS) {
    late_in_a_row_ = 0;
  } else if (event.kind == Happening::kSubmit && ++late_in_a_row_ == kLateToSetBack) {
    late_in_a_row_ = 0;
    clock_ = event.time;
  }
  clock_ = std::max(clock_, event.time);

  if (events_.size() == Tracker::kRememberedEvents) {
    // An event from the future, since corrected, must not take the horizon there.
    if (events_.front().time <= clock_) horizon_ = std::max(horizon_, events_.front().time);
    horizon_ = std::max<int64_t>(horizon_, 0);
    fingerprints_.erase(events_.front().Fingerprint());
    events_.pop_front();
  }
  events_.push_back(event);
  fingerprints_.insert(event.Fingerprint());
}

void Journal::Transfer(Archive& archive) {
  archive.Number(clock_, 0, kLatestTime);
  archive.Number(horizon_, -1, kLatestTime);
  archive.Number(late_in_a_row_, 0, kLateToSetBack - 1);
  const size_t count = archive.Length(events_.size(), Tracker::kRememberedEvents);
  if (archive.reading()) events_.resize(count);
  for (Happening& event : events_) {
    event.Transfer(archive);
    if (archive.reading()) fingerprints_.insert(event.Fingerprint());
  }
}

}  // namespace jobcast::forecast
