// How well a simulated cluster served its jobs.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "core/simulation/simulator.h"

namespace jobcast {

// Times are means over jobs. Lengths (jobs) and widths (processors) are means over the time from
// the first submission to the last end. The system is the queue and the machine together.
struct ServiceMetrics {
  double runtime_s = 0;
  double running_jobs = 0;
  double busy_procs = 0;
  double wait_s = 0;
  double queued_wait_s = 0;  // Of the jobs that waited at all.
  double queued_share = 0;
  double queue_length = 0;
  double queue_width = 0;
  double system_time_s = 0;
  double system_length = 0;
  double system_width = 0;

  // The mean of max(1, (wait + runtime) / max(runtime, 10 s)).
  double bounded_slowdown = 0;
  // The machine did not keep up, so the waits depend on how many jobs there were: the queue was
  // never empty in the last quarter of the submissions' span, and over 5% of all work for the
  // processors or the GPUs was still waiting at its end.
  bool saturated = false;
};

// How a queue stood at the last submission.
struct Backlog {
  int64_t span_s = 0;    // Since the first submission.
  int64_t queued_s = 0;  // Since the queue was last empty.
  double work = 0;       // Of all jobs.
  double waiting_work = 0;

  bool IsLasting() const { return queued_s >= span_s / 4; }
  // As ServiceMetrics::saturated.
  bool IsSaturated() const;
};

struct NamedServiceMetric {
  std::string_view name;
  std::string_view title;
  double ServiceMetrics::*value;
};

// The 11 metrics of Gaevoy, Ahmed and Fomenkov, in the order of their Table 2.
inline constexpr std::array<NamedServiceMetric, 11> kGaevoyMetrics = {{
    {"runtime_s", "runtime", &ServiceMetrics::runtime_s},
    {"running_jobs", "running jobs", &ServiceMetrics::running_jobs},
    {"busy_procs", "busy processors", &ServiceMetrics::busy_procs},
    {"wait_s", "wait", &ServiceMetrics::wait_s},
    {"queued_wait_s", "wait of queued jobs", &ServiceMetrics::queued_wait_s},
    {"queued_share", "share queued", &ServiceMetrics::queued_share},
    {"queue_length", "queue length", &ServiceMetrics::queue_length},
    {"queue_width", "queue width", &ServiceMetrics::queue_width},
    {"system_time_s", "time in system", &ServiceMetrics::system_time_s},
    {"system_length", "system length", &ServiceMetrics::system_length},
    {"system_width", "system width", &ServiceMetrics::system_width},
}};

// The metrics of jobs that waited for `wait_s`. All zero for no jobs.
ServiceMetrics MeasureService(const Trace& jobs, const Resources& capacity,
                              std::span<const int64_t> wait_s);

inline double BoundedSlowdown(double wait_s, double runtime_s) {
  return std::max(1.0, (wait_s + runtime_s) / std::max(runtime_s, 10.0));
}

// SimulateWaits, then MeasureService.
ServiceMetrics SimulateService(const Trace& jobs, const Resources& capacity, const Policy& policy,
                               std::span<const uint32_t> estimates_s = {});

// Gaevoy's equation 27: the root mean square of (model - reference) / reference over the 11
// metrics. A metric whose reference is 0 has no relative error, and is left out.
double Dev(const ServiceMetrics& model, const ServiceMetrics& reference);

}  // namespace jobcast
