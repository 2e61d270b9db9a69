#include "core/evaluate/scorecard/profile.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "core/base/parallel.h"
#include "core/evaluate/scorecard/trials.h"
#include "core/stats/descriptive/correlation.h"
#include "core/stats/descriptive/sample.h"
#include "core/stats/random.h"

namespace jobcast {
namespace {

// A job, with the gap to the next one.
struct Point {
  double size = 0;
  double runtime = 0;
  double gap = 0;

  Point Logarithms() const { return {std::log(size), std::log(1 + runtime), std::log(1 + gap)}; }
};

struct CorrelationSums {
  PearsonSums size_runtime, size, runtime, gap;

  void AddNeighbours(const Point& job, const Point& next, bool next_has_gap) {
    size.Add(job.size, next.size);
    runtime.Add(job.runtime, next.runtime);
    if (next_has_gap) gap.Add(job.gap, next.gap);
  }
  Profile::Correlations Values() const {
    return {size_runtime.Correlation().value_or(0), size.Correlation().value_or(0),
            runtime.Correlation().value_or(0), gap.Correlation().value_or(0)};
  }
};

uint32_t GapAfter(const Trace& trace, size_t job) {
  if (job + 1 == trace.jobs()) return 0;
  return std::min<int64_t>(trace.submit_time[job + 1] - trace.submit_time[job], kLargestValue);
}

Point PointAt(const Trace& trace, size_t job) {
  return {1.0 * trace.size[job], 1.0 * trace.runtime_s[job], 1.0 * GapAfter(trace, job)};
}

void MeasureSample(const Trace& trace, Profile& profile) {
  const size_t jobs = trace.jobs();
  const size_t count = profile.sampled_jobs;
  Random random(0);  // Even steps could fall in with a period of the log.
  CorrelationSums raw;
  CorrelationSums logarithmic;
  Calendar::Period period;
  Point next_logarithms;
  size_t next = jobs;
  for (size_t stretch = 0; stretch < count; ++stretch) {
    size_t job = stretch;
    if (count < jobs) {
      job = stretch * jobs / count;
      job += random.Below((stretch + 1) * jobs / count - job);
    }
    const int64_t time = trace.submit_time[job];
    if (!period.Holds(time)) period = trace.calendar.PeriodAt(time);
    profile.hour_shares[HourOfWeek(time + period.offset_s) % 24] += 1.0 / count;
    profile.sizes.push_back(trace.size[job]);
    profile.runtimes_s.push_back(trace.runtime_s[job]);

    const Point point = PointAt(trace, job);
    const Point logarithms = job == next ? next_logarithms : point.Logarithms();
    raw.size_runtime.Add(point.size, point.runtime);
    logarithmic.size_runtime.Add(logarithms.size, logarithms.runtime);
    next = job + 1;
    if (next == jobs) break;
    profile.gaps_s.push_back(GapAfter(trace, job));
    const Point next_point = PointAt(trace, next);
    next_logarithms = next_point.Logarithms();
    raw.AddNeighbours(point, next_point, next + 1 < jobs);
    logarithmic.AddNeighbours(logarithms, next_logarithms, next + 1 < jobs);
  }
  profile.raw = raw.Values();
  profile.logarithmic = logarithmic.Values();
  for (auto* sample : {&profile.sizes, &profile.runtimes_s, &profile.gaps_s})
    *sample = Sorted(std::move(*sample));
}

// Visits only the hours that hold a job, since a span can be very long.
double Burstiness(const Trace& trace) {
  const std::vector<int64_t>& times = trace.submit_time;
  double squares = 0;
  for (auto first = times.begin(); first != times.end();) {
    const int64_t hour_end = *first - (*first - times.front()) % kHourS + kHourS;
    const auto last = std::find_if(first, times.end(), [&](int64_t t) { return t >= hour_end; });
    squares += static_cast<double>(last - first) * (last - first);
    first = last;
  }
  const int64_t hours = trace.SpanS() / kHourS + 1;
  return std::sqrt(std::max(0.0, squares * hours / times.size() / times.size() - 1));
}

void RunTrials(const Trace& trace, const ProfileOptions& options, Profile& profile) {
  std::vector<uint32_t> requests_s;
  if (options.requests && Trials()[options.trials.back()].what_if) {
    requests_s = RequestedEstimatesS(trace);
  }
  // The slowest go first, so that the others run beside them.
  std::vector<size_t> order = options.trials;
  std::ranges::sort(order, std::greater(),
                    [](size_t index) { return Trials()[index].policy->cost; });
  profile.services.resize(Trials().size());
  const auto run = [&](size_t task) {
    const Trial& trial = Trials()[order[task]];
    const Resources machine = {static_cast<uint32_t>(trial.machine * options.machine.procs),
                               static_cast<uint32_t>(trial.machine * options.machine.gpus)};
    const std::vector<int64_t> waits_s = SimulateWaits(
        trace, machine, *trial.policy, trial.what_if ? requests_s : std::span<const uint32_t>());
    profile.services[order[task]] = MeasureService(trace, machine, waits_s);
    if (options.users && trial.name == "requests_easy")
      profile.reaction = ReactionOf(trace, waits_s);
    return OkStatus();
  };
  std::atomic<bool> stop = false;
  RunInParallel(order.size(), run, stop, [] { return OkStatus(); }).IgnoreError();
}

}  // namespace

Profile ProfileOf(const Trace& trace, const ProfileOptions& options) {
  Profile profile;
  profile.sampled_jobs = std::min(trace.jobs(), options.most_sampled_jobs);
  MeasureSample(trace, profile);
  const double work = trace.Work();
  if (options.attributes) profile.attributes = AttributeProfileOf(trace);
  if (options.users) profile.habits = HabitsOf(trace);
  profile.work_per_job = work / trace.jobs();
  profile.load = trace.SpanS() > 0 ? work / options.machine.procs / trace.SpanS() : 0;
  profile.burstiness = Burstiness(trace);
  if (!options.trials.empty()) RunTrials(trace, options, profile);
  return profile;
}

}  // namespace jobcast
