// A log's waits by class of job, from which a tracker forecasts waits on its first day.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <utility>

#include "core/base/status.h"
#include "core/models/parts/waits/wait_bins.h"
#include "core/stats/classes.h"

namespace jobcast {
namespace v1 {
class WaitTable;
}
struct Trace;

struct WaitCounts {
  using Bins = std::array<uint32_t, kWaitBins>;
  // Of the size, and of the request, which is 0 for a job without one.
  using Classes = std::pair<uint32_t, uint32_t>;

  // Empty unless some job waited.
  static WaitCounts Of(const Trace& trace);
  static StatusOr<WaitCounts> Load(const v1::WaitTable& stored);
  void Save(v1::WaitTable& stored) const;

  // A class of size is a doubling, and one of requests is two.
  static Classes ClassesOf(uint32_t size, uint32_t requested_s) {
    return {ClassOf(size), ClassOf(requested_s) / 2};
  }

  std::map<Classes, Bins> jobs;
};

}  // namespace jobcast
