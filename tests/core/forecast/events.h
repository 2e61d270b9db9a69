// Events, and trackers to feed them to.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/forecast/online/classes.h"
#include "core/forecast/online/hash.h"
#include "core/forecast/timeline.h"
#include "core/forecast/tracker.h"
#include "core/models/fitting/fit.h"
#include "jobcast/v1/forecast.pb.h"
#include "tests/support/toy_log.h"

namespace jobcast {

// A Monday, 00:00 UTC.
inline constexpr int64_t kMonday = 1'699'833'600;

inline v1::Event EventOf(v1::Event::Kind kind, const std::string& id, int64_t time) {
  v1::Event event;
  event.set_kind(kind);
  event.set_id(id);
  event.set_time(time);
  return event;
}

inline v1::Event Submit(const std::string& id, int64_t time, const std::string& user = "ada",
                        uint32_t requested_s = 3600, uint32_t size = 4) {
  v1::Event event = EventOf(v1::Event::KIND_SUBMIT, id, time);
  event.set_size(size);
  event.set_user(user);
  event.set_requested_s(requested_s);
  return event;
}

inline v1::Event Finish(const std::string& id, int64_t time, uint32_t runtime_s) {
  v1::Event event = EventOf(v1::Event::KIND_FINISH, id, time);
  event.set_runtime_s(runtime_s);
  return event;
}

inline std::vector<v1::Event> EventsOf(const Trace& trace) {
  std::vector<v1::Event> events;
  for (const forecast::LogEvent& logged : forecast::Timeline(trace)) {
    forecast::WriteEvent(trace, logged, events.emplace_back());
  }
  return events;
}

inline ModelPtr Fitted(const Trace& trace, std::string_view family = "markov") {
  Progress progress;
  return FitModel(trace, family, {}, progress).value();
}

// A new tracker of a model of the toy log. Restoring is quicker than pretraining again.
inline Tracker NewTracker() {
  static const Tracker first(Fitted(ToyLog(2000)));
  static const std::string saved = first.Save();
  return Tracker::Restore(first.model(), saved).value();
}

// The answers to the events, each as its bytes.
inline std::vector<std::string> Feed(Tracker& tracker, std::span<const v1::Event> events) {
  std::vector<std::string> answers;
  v1::Forecast forecast;
  for (const v1::Event& event : events) {
    if (tracker.Apply(event, forecast).answered) answers.push_back(forecast.SerializeAsString());
  }
  return answers;
}

inline Tracker::Outcome Send(Tracker& tracker, const v1::Event& event) {
  v1::Forecast forecast;
  return tracker.Apply(event, forecast);
}

inline v1::Forecast Answer(Tracker& tracker, const v1::Event& event) {
  v1::Forecast forecast;
  tracker.Apply(event, forecast);
  return forecast;
}

inline v1::TrackerStatus Described(const Tracker& tracker) {
  v1::TrackerStatus status;
  tracker.Describe(status);
  return status;
}

}  // namespace jobcast
