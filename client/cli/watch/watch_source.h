#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "client/cli/watch/watch_interrupter.h"
#include "core/base/status.h"
#include "jobcast/v1/prediction_service.pb.h"

namespace jobcast {

// Well under what a WatchRequest may hold, so that reading, forecasting and printing overlap.
inline constexpr int kMostEventsInBatch = 512;

// The events that were ready together.
struct EventBatch {
  v1::WatchRequest request;
  std::vector<uint64_t> lines;  // Where each event was read, for a source that has lines.
};

// Where `watch` gets its events.
class EventSource {
 public:
  virtual ~EventSource() = default;

  // Waits for one event, and gives it with all others that are ready. The batch is empty at the end
  // of the input, and once interrupted. What cannot be read is reported and skipped.
  virtual StatusOr<EventBatch> Next(const Interrupter& interrupter) = 0;
  // Why the first thing that could not be read was skipped; empty if none was.
  virtual std::string FirstSkipped() const = 0;

  // A source that finds its own place asks what a named tracker has had, and is told before the
  // first Next.
  virtual bool WantsKnownJobs() const { return false; }
  virtual void Resume(const v1::KnownJobs& /*known*/) {}
};

}  // namespace jobcast
