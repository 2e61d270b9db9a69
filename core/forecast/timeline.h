#pragma once

#include <cstdint>
#include <vector>

#include "core/forecast/event.h"
#include "core/trace/trace.h"

namespace jobcast::forecast {

// One event of a job of a log.
struct LogEvent {
  int64_t time = 0;
  uint32_t job = 0;
  Event::Type kind = Event::kSubmit;
};

// A log's events in the order in which its scheduler saw them. A job without a wait has no start.
std::vector<LogEvent> Timeline(const Trace& trace);

// The event that a scheduler would send. A job's id is its index.
void WriteEvent(const Trace& trace, const LogEvent& logged, v1::Event& event);
// The numbers that a job asks for, which a submission has beside its names.
void WriteAmounts(const Job& job, v1::Event& event);

}  // namespace jobcast::forecast
