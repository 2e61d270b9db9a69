#include "core/forecast/pretraining.h"

#include "core/forecast/event.h"
#include "core/forecast/timeline.h"
#include "core/models/streams/job_buffer.h"
#include "core/models/streams/stream.h"
#include "core/simulation/simulator.h"

namespace jobcast::forecast {
namespace {

constexpr uint64_t kSeed = 1;
constexpr uint64_t kPretrainingJobs = 10'000;
// A model gives every job a request, but a site may not: a quarter of the jobs go without.
constexpr uint32_t kJobsPerBlock = 250;
// So that it is ready for a first day, the learner of waits often loses its history of starts.
constexpr uint32_t kJobsPerFirstDay = 100;
// A site so busy that this many jobs do not fill the hourly totals has them repeated.
constexpr uint64_t kMostTotalledJobs = 2'000'000;

uint32_t UserOf(const Model& model, uint32_t number) {
  if (number == kUnknown) return 0;
  const std::vector<std::string>& names = model.user_names();
  return number < names.size() ? ShortHash(names[number]) : ShortKey(number);
}

HourlyTotals GenerateTotals(const ModelPtr& model) {
  const Calendar& calendar = model->calendar();
  const int64_t start_time = model->start_time();
  const int64_t end_time = start_time + HourlyTotals::kHours * kHourS;
  const std::unique_ptr<Generator> generator =
      model->NewGenerator({.seed = kSeed, .start_time = start_time});
  JobBuffer buffer(model->family_columns(), 1024);
  const JobBatch batch = buffer.batch();

  HourlyTotals totals;
  totals.BeginAt(calendar.LocalTime(start_time));
  const int64_t first_hour = totals.hour();
  int64_t time = start_time;
  for (uint64_t jobs = 0; jobs < kMostTotalledJobs && time < end_time; jobs += batch.jobs()) {
    generator->Fill(batch);
    for (size_t i = 0; i < batch.jobs() && time < end_time; ++i) {
      // Day by day, since a generated silence is a real one.
      const int64_t due = std::min(batch.submit_time[i], end_time);
      while (time < due) {
        time = std::min(time + kDayS, due);
        totals.AdvanceTo(calendar.LocalTime(time));
      }
      totals.Add(totals.hour(), HourlyTotals::kJobs, 1);
      totals.Add(totals.hour(), HourlyTotals::kProcHours,
                 static_cast<double>(batch.size[i]) * batch.runtime_s[i] / kHourS);
    }
  }
  totals.FillFrom(first_hour);
  return totals;
}

}  // namespace

std::vector<QueuedJob> Pretrain(const ModelPtr& model, TrackerState& tracker_state) {
  const Trace trace = GenerateTrace(model, kPretrainingJobs, kSeed);
  std::vector<QueuedJob> jobs(trace.jobs());
  for (const LogEvent& logged : Timeline(trace)) {
    const Job job = trace.job(logged.job);
    const bool has_request = job.requested_s != kUnknown && logged.job / kJobsPerBlock % 4 != 0;
    const auto result = tracker_state.Apply({.id = logged.job,
                                             .time = logged.time,
                                             .user = UserOf(*model, job.user),
                                             .size = logged.kind == Event::kStart ? 0 : job.size,
                                             .requested_s = has_request ? job.requested_s : 0,
                                             .runtime_s = job.runtime_s,
                                             .kind = logged.kind},
                                            model->calendar());
    if (result.answer) jobs[logged.job] = result.answer->job;
  }
  tracker_state.EndPretraining(GenerateTotals(model));
  return jobs;
}

WaitLearner PretrainWaits(const ModelPtr& model, const std::vector<QueuedJob>& jobs) {
  Trace trace = GenerateTrace(model, jobs.size(), kSeed);
  std::ranges::transform(SimulateUsualWaits(trace, {trace.procs}), trace.wait_s.begin(),
                         [](int64_t wait_s) { return Since(0, wait_s); });
  WaitLearner learner;
  learner.SetMachine(model->procs());
  learner.SetBase(WaitCounts::Of(trace));
  std::vector<WaitLearner::PendingJob> pending(trace.jobs());
  int64_t last_time = trace.submit_time[0];
  int64_t now_s = kClockStartS;
  for (const LogEvent& logged : Timeline(trace)) {
    now_s += Since(std::exchange(last_time, logged.time), logged.time);
    const WaitLearner::Moment now = {now_s, HourOfWeek(trace.calendar.LocalTime(logged.time))};
    WaitLearner::PendingJob& job = pending[logged.job];
    if (logged.kind == Event::kSubmit) {
      if (logged.job % kJobsPerFirstDay == 0) learner.ForgetStarts();
      job = {jobs[logged.job]};
      job.job.requested_s =
          RequestedEstimateS(trace.requested_s[logged.job], trace.runtime_s[logged.job]);
      learner.Release(job, now);
    } else if (logged.kind == Event::kStart) {
      learner.Start(job, job.job, now);
    } else {
      learner.End(job, trace.runtime_s[logged.job], now);
    }
  }
  learner.EndPretraining();
  if (!model->waits().jobs.empty()) learner.SetBase(model->waits());
  return learner;
}

}  // namespace jobcast::forecast
