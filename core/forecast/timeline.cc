#include "core/forecast/timeline.h"

#include <algorithm>

#include "core/forecast/tracker.h"
#include "jobcast/v1/forecast.pb.h"

namespace jobcast::forecast {

namespace {

bool WasHeld(const Job& job) { return job.EligibleTime() > job.submit_time; }

}  // namespace

std::vector<LogEvent> Timeline(const Trace& trace) {
  std::vector<LogEvent> timeline;
  timeline.reserve(3 * trace.jobs());
  for (uint32_t index = 0; index < trace.jobs(); ++index) {
    const Job job = trace.job(index);
    timeline.push_back({job.submit_time, index, Event::kSubmit});
    if (WasHeld(job)) timeline.push_back({job.EligibleTime(), index, Event::kEligible});
    if (job.wait_s != kUnknown) timeline.push_back({job.StartTime(), index, Event::kStart});
    timeline.push_back({job.EndTime(), index, Event::kFinish});
  }
  // Stable, since a job's own events were added in their order.
  std::ranges::stable_sort(timeline, {},
                           [](const LogEvent& each) { return std::pair(each.time, each.job); });
  return timeline;
}

void WriteAmounts(const Job& job, v1::Event& event) {
  event.set_size(job.size);
  if (job.requested_s != kUnknown) event.set_requested_s(job.requested_s);
  if (job.nodes != kUnknown) event.set_nodes(job.nodes);
  if (job.gpus != kUnknown) event.set_gpus(job.gpus);
  if (job.memory_mib != kUnknown) event.set_memory_mib(job.memory_mib);
}

void WriteEvent(const Trace& trace, const LogEvent& logged, v1::Event& event) {
  const Job job = trace.job(logged.job);
  event.Clear();
  event.set_id(std::to_string(logged.job));
  event.set_time(logged.time);
  if (logged.kind == Event::kSubmit) {
    event.set_kind(v1::Event::KIND_SUBMIT);
    WriteAmounts(job, event);
    event.set_held(WasHeld(job));
    if (job.user != kUnknown)
      event.set_user(trace.user_names[job.user].substr(0, Tracker::kLongestName));
    if (job.queue != kUnknown) event.set_queue(trace.queue_names[job.queue]);
    // The log's names have lost their counters already, and may be mere numbers.
    if (job.application != kUnknown)
      event.set_name_hash(ShortHash(trace.application_names[job.application]));
  } else if (logged.kind == Event::kEligible) {
    event.set_kind(v1::Event::KIND_ELIGIBLE);
  } else if (logged.kind == Event::kStart) {
    event.set_kind(v1::Event::KIND_START);
  } else {
    event.set_kind(v1::Event::KIND_FINISH);
    event.set_runtime_s(job.runtime_s);
  }
}

}  // namespace jobcast::forecast
