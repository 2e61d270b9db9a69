#include "core/forecast/journal.h"

#include <algorithm>

#include "core/forecast/tracker.h"
#include "core/trace/calendar.h"

namespace jobcast::forecast {

void Journal::Add(const Event& event) {
  if (event.time >= clock_ - kFarBehindS) {
    late_in_a_row_ = 0;
  } else if (event.kind == Event::kSubmit && ++late_in_a_row_ == kLateToSetBack) {
    late_in_a_row_ = 0;
    clock_ = event.time;
  }
  clock_ = std::max(clock_, event.time);
  earliest_ = std::min(earliest_, event.time);

  if (events_.size() == Tracker::kRememberedEvents) {
    horizon_ = events_.front().time;
    // An event from the future, since corrected, must not make those that come then look old.
    if (horizon_ <= clock_) dropped_.Add(horizon_, horizon_);
    fingerprints_.erase(events_.front().Fingerprint());
    events_.pop_front();
  }
  events_.push_back(event);
  fingerprints_.insert(event.Fingerprint());
}

bool Journal::IsSilentUntil(int64_t time) const {
  // Any site may be quiet for a day, and hardly any for longer than a closure over the new year.
  constexpr int64_t kLongestQuietS = 3 * kWeekS;
  const int64_t silent_s = time - clock_;
  if (events_.empty() || silent_s <= kDayS) return false;
  const auto is_like_it = [&](const Event& a, const Event& b) {
    return 2 * (b.time - a.time) >= silent_s;
  };
  return silent_s > kLongestQuietS ||
         std::ranges::adjacent_find(events_, is_like_it) == events_.end();
}

void Journal::Transfer(Serializer& state) {
  state.Number(clock_, 0, kLatestTime);
  state.Number(horizon_, -1, kLatestTime);
  state.Number(late_in_a_row_, 0, kLateToSetBack - 1);
  const size_t count = state.Length(events_.size(), Tracker::kRememberedEvents);
  if (state.reading()) events_.resize(count);
  for (Event& event : events_) {
    event.Transfer(state);
    if (!state.reading()) continue;
    fingerprints_.insert(event.Fingerprint());
    earliest_ = std::min(earliest_, event.time);
  }
}

void Journal::TransferDropped(Serializer& state) {
  dropped_.Transfer(state);
  state.Number(earliest_, 0);
}

void Journal::AssumeAge(int64_t age_s) {
  if (complete()) return;
  const int64_t first = std::clamp<int64_t>(clock_ - age_s, 0, horizon_);
  dropped_.Add(first, horizon_);
  earliest_ = std::min(earliest_, first);
}

}  // namespace jobcast::forecast
