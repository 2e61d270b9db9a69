#include "core/evaluate/backtest/outlook_coverage.h"

#include <algorithm>

#include "jobcast/v1/backtest.pb.h"

namespace jobcast {
namespace {

constexpr int64_t kMostSteps = 400;

// Whole hours that share no factor with a week's, so that steps visit every hour of the week.
int64_t StepFor(int64_t span_s) {
  int64_t hours = span_s / kHourS / kMostSteps + 1;
  while (hours % 2 == 0 || hours % 3 == 0 || hours % 7 == 0) ++hours;
  return hours * kHourS;
}

bool Holds(const v1::Outlook::Total& total, double value) {
  return value >= total.p10() && value <= total.p90();
}

}  // namespace

OutlookCoverage::OutlookCoverage(const Trace& trace)
    : trace_(trace),
      proc_hours_before_(1),
      step_s_(StepFor(trace.SpanS())),
      next_time_(trace.submit_time.front() + step_s_) {
  for (size_t i = 0; i < trace.jobs(); ++i) {
    proc_hours_before_.push_back(proc_hours_before_.back() +
                                 static_cast<double>(trace.size[i]) * trace.runtime_s[i] / kHourS);
  }
}

Status OutlookCoverage::AskBefore(int64_t time, const Tracker& tracker) {
  const std::vector<int64_t>& times = trace_.submit_time;
  const auto jobs_until = [&](int64_t end) {
    return static_cast<size_t>(std::ranges::upper_bound(times, end) - times.begin());
  };
  for (; next_time_ < std::min(time, times.back()); next_time_ += step_s_) {
    for (Horizon& horizon : horizons_) {
      if (next_time_ + horizon.duration_s > times.back()) continue;
      v1::Outlook outlook;
      RETURN_IF_ERROR(tracker.LookAhead(horizon.duration_s, next_time_, outlook));
      const size_t begin = jobs_until(next_time_);
      const size_t end = jobs_until(next_time_ + horizon.duration_s);
      ++horizon.outlooks;
      if (Holds(outlook.jobs(), static_cast<double>(end - begin))) ++horizon.held_jobs;
      if (Holds(outlook.proc_hours(), proc_hours_before_[end] - proc_hours_before_[begin]))
        ++horizon.held_work;
    }
  }
  return OkStatus();
}

void OutlookCoverage::AddTo(v1::BacktestResult& result) const {
  for (const Horizon& horizon : horizons_) {
    if (horizon.outlooks == 0) continue;
    v1::BacktestResult::Coverage& coverage = *result.add_coverage();
    coverage.set_duration_s(horizon.duration_s);
    coverage.set_outlooks(horizon.outlooks);
    coverage.set_jobs(static_cast<double>(horizon.held_jobs) / horizon.outlooks);
    coverage.set_proc_hours(static_cast<double>(horizon.held_work) / horizon.outlooks);
  }
}

}  // namespace jobcast
