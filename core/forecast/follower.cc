#include "core/forecast/follower.h"

#include "core/forecast/tracker.h"
#include "core/trace/trace.h"
#include "jobcast/v1/forecast.pb.h"

namespace jobcast::forecast {
namespace {

double ProcHours(uint32_t size, double runtime_s) { return size * runtime_s / kHourS; }

QueuedJob QueuedJobOf(const Submission& job, const Forecasts& forecasts) {
  return {.job = job,
          .runtime_s = forecasts.quantiles_s,
          .mean_s = static_cast<uint32_t>(std::clamp<float>(forecasts.mean_s, 1, kLongAgoS)),
          .since_s = job.at_s};
}

std::optional<WaitDistribution> WaitOf(const std::optional<WaitLearner::Forecast>& forecast) {
  return forecast ? std::optional(forecast->wait) : std::nullopt;
}

}  // namespace

std::string Follower::Objection(const Event& event, const Job* job) const {
  if (journal_.Holds(event)) return "has had this event already";
  if (event.kind == Event::kSubmit) {
    // It takes the place of one that is dated far later.
    if (job != nullptr && event.time >= job->submission.time - Journal::kFarBehindS)
      return "was submitted already, and has not ended";
    if (!journal_.MayHaveDropped(event.time)) return "";
    return fmt::format("has time {}, too far behind the tracker's {} to be told from a repeat",
                       event.time, *journal_.clock());
  }
  if (job == nullptr) return "is unknown, or has ended";
  if (event.time < job->submission.time &&
      !journal_.ShowsWrongClock(event.time, job->submission.time)) {
    return fmt::format("has time {}, before its submission at {}", event.time,
                       job->submission.time);
  }
  const bool ends = event.kind == Event::kFinish || event.kind == Event::kCancel;
  if (!ends && job->start_time >= 0) return "has started already";
  const bool held = job->queued.stage == QueuedJob::kHeld;
  if (event.kind == Event::kHold && held) return "is held already";
  if (event.kind == Event::kEligible && !held) return "is not held";
  if (event.kind != Event::kFinish || event.runtime_s != Event::kNoRuntime) return "";
  if (job->start_time < 0) return "finishes with neither runtime_s nor a start";
  if (event.time >= job->start_time && event.time - job->start_time <= kLargestValue) return "";
  if (journal_.ShowsWrongClock(event.time, job->start_time)) return "";
  return fmt::format("cannot finish at {} after a start at {}", event.time, job->start_time);
}

int64_t Follower::OnLearnersClock(int64_t time) const {
  // A longer silence than kLongAgoS looks no different, so no run of events can overflow the clock.
  return std::min(now_s_ + Since(journal_.clock().value_or(time), time), kClockEndS);
}

WaitLearner::Moment Follower::MomentOf(int64_t time, const Calendar& calendar) const {
  return {OnLearnersClock(time), HourOfWeek(calendar.LocalTime(time))};
}

Submission Follower::SubmissionOf(const Event& event, const Calendar& calendar) const {
  const WaitLearner::Moment now = MomentOf(event.time, calendar);
  return {.at_s = now.at_s,
          .user = event.user,
          .size = event.size,
          .requested_s = event.requested_s,
          .hour_of_week = static_cast<uint8_t>(now.hour_of_week),
          .details = event.details};
}

Follower::Answer Follower::Consider(const Event& submission, const Calendar& calendar) const {
  const Submission job = SubmissionOf(submission, calendar);
  Answer answer{learner_.Consider(job)};
  answer.job = QueuedJobOf(job, answer.forecasts);
  answer.wait = WaitOf(waits_.Consider(answer.job, {job.at_s, job.hour_of_week}));
  return answer;
}

std::vector<Follower::Waiting> Follower::ListWaiting(std::optional<uint32_t> user, uint64_t after,
                                                     size_t most, int64_t time,
                                                     const Calendar& calendar) const {
  const WaitLearner::Moment now = MomentOf(time, calendar);
  std::vector<Waiting> listed;
  for (auto job = jobs_.begin(); job != jobs_.end() && listed.size() < most; ++job) {
    if (job->pending.number <= after || job->start_time >= 0) continue;
    if (user && job->submission.user != *user) continue;
    const bool held = job->queued.stage == QueuedJob::kHeld;
    listed.push_back({.number = job->pending.number,
                      .id = job->id,
                      .submission = job->submission,
                      .waited_s = Since(job->queued.since_s, now.at_s),
                      .wait = held ? std::nullopt : WaitOf(waits_.Consider(job->queued, now)),
                      .job = job->queued});
  }
  return listed;
}

Follower::Result Follower::Apply(Event event, const Calendar& calendar, std::string_view id) {
  const auto found = jobs_by_id_.find(event.id);
  Job* job = found == jobs_by_id_.end() ? nullptr : &*found->second;
  Result result{.problem = Objection(event, job)};
  if (!result.problem.empty()) {
    ++ignored_;
    result.repeated = journal_.Holds(event);
    result.problem += "; not learnt from";
    if (event.kind == Event::kSubmit) result.answer = Consider(event, calendar);
    return result;
  }
  if (event.kind == Event::kFinish && event.runtime_s == Event::kNoRuntime) {
    if (event.time >= job->start_time) {
      event.runtime_s = static_cast<uint32_t>(event.time - job->start_time);
    } else {
      event.kind = Event::kCancel;  // A wrong clock dated its start, so it has no runtime.
    }
  }

  result.learnt = true;
  ++events_;
  const std::optional<int64_t> before = journal_.clock();
  now_s_ = OnLearnersClock(event.time);
  journal_.Add(event);
  const int64_t clock = *journal_.clock();
  if (before) {
    totals_.AdvanceTo(calendar.LocalTime(clock));
  } else {
    totals_.BeginAt(calendar.LocalTime(clock));
  }
  if (before && event.time < *before) {
    result.problem =
        fmt::format("has time {}, which runs backwards from {}; {}", event.time, *before,
                    clock < *before ? "the tracker's clock is set back" : "taken as happening now");
  }

  const WaitLearner::Moment now = MomentOf(event.time, calendar);
  if (event.kind == Event::kSubmit) {
    if (job != nullptr) {
      result.problem += fmt::format("{}replaces its submission dated {}",
                                    result.problem.empty() ? "" : ", and ", job->submission.time);
      Cancel(found->second, event.time, now);
    }
    result.answer = Submit(event, id, calendar);
  } else if (event.kind == Event::kStart) {
    Start(*job, event.time, now);
  } else if (event.kind == Event::kHold) {
    waits_.Hold(job->queued, now);
  } else if (event.kind == Event::kEligible) {
    Release(*job, now);
  } else if (event.kind == Event::kFinish) {
    totals_.Add(job->hour, HourlyTotals::kProcHours,
                ProcHours(job->submission.size, event.runtime_s) - job->proc_hours);
    End(found->second, event.runtime_s, now);
  } else {
    Cancel(found->second, event.time, now);
  }
  return result;
}

Follower::Answer Follower::Submit(const Event& event, std::string_view id,
                                  const Calendar& calendar) {
  const Submission submission = SubmissionOf(event, calendar);
  const WaitLearner::Moment now = {submission.at_s, submission.hour_of_week};
  if (jobs_.size() == Tracker::kMostUnfinishedJobs) {
    ++forgotten_;
    End(jobs_.begin(), std::nullopt, now);
  }
  ++submissions_;
  Job& job =
      jobs_.emplace_back(Job{.submission = event, .hour = totals_.hour(), .id = std::string(id)});
  jobs_by_id_.emplace(event.id, std::prev(jobs_.end()));
  const Forecasts forecasts = learner_.Submit(submission, job.pending);
  job.issued = scores_.Submit(submission, forecasts);
  job.proc_hours = ProcHours(event.size, forecasts.mean_s);
  totals_.Add(job.hour, HourlyTotals::kJobs, 1);
  totals_.Add(job.hour, HourlyTotals::kProcHours, job.proc_hours);
  const QueuedJob queued = QueuedJobOf(submission, forecasts);
  job.queued = {queued};
  return {forecasts, event.held != 0 ? WaitOf(waits_.Consider(queued, now)) : Release(job, now),
          queued};
}

std::optional<WaitDistribution> Follower::Release(Job& job, WaitLearner::Moment now) {
  const auto forecast = waits_.Release(job.queued, now);
  if (forecast) job.issued_wait = wait_scores_.Issue(job.queued.job, *forecast);
  return WaitOf(forecast);
}

void Follower::Start(Job& job, int64_t time, WaitLearner::Moment now) {
  job.start_time = time;
  job.id = std::string();
  learner_.Start(job.pending, now_s_);
  if (const auto wait_s = waits_.Start(job.queued, now)) {
    wait_scores_.Start(job.queued.job, job.issued_wait, *wait_s);
  }
}

void Follower::Cancel(Jobs::iterator job, int64_t time, WaitLearner::Moment now) {
  const auto ran_s = static_cast<double>(job->start_time < 0 ? 0 : Since(job->start_time, time));
  totals_.Add(job->hour, HourlyTotals::kProcHours,
              ProcHours(job->submission.size, ran_s) - job->proc_hours);
  End(job, std::nullopt, now);
}

void Follower::End(Jobs::iterator job, std::optional<uint32_t> runtime_s, WaitLearner::Moment now) {
  waits_.End(job->queued, runtime_s.has_value(), now);
  learner_.End(job->pending, runtime_s, now_s_);
  if (runtime_s) scores_.Finish(job->pending.circumstances.job, job->issued, *runtime_s);
  jobs_by_id_.erase(job->submission.id);
  jobs_.erase(job);
}

void Follower::EndPretraining(const HourlyTotals& totals) {
  journal_ = {};
  now_s_ += kDayS;
  events_ = submissions_ = ignored_ = forgotten_ = 0;
  totals_ = totals;
  scores_.EndPretraining();
  learner_.EndPretraining();
}

void Follower::SetWaitLearner(WaitLearner waits) {
  waits_ = std::move(waits);
  for (Job& job : jobs_) {
    Forecasts forecasts{.mean_s =
                            static_cast<float>(job.proc_hours * kHourS / job.submission.size)};
    std::ranges::transform(job.pending.quantiles_s, forecasts.quantiles_s.begin(),
                           [](uint32_t s) { return std::clamp<uint32_t>(s, 1, kLargestValue); });
    job.queued = {QueuedJobOf(job.Queued(), forecasts)};
    job.queued.stage = job.start_time < 0 ? QueuedJob::kWaiting : QueuedJob::kRunning;
    if (job.start_time >= 0) job.queued.since_s = job.pending.started_s;
    waits_.Adopt(job.queued, now_s_);
  }
}

void Follower::ResetScores() {
  scores_.Reset();
  wait_scores_.Reset();
}

void Follower::Repeat(const Follower& other, const Calendar& calendar) {
  for (const Event& event : other.journal_.events()) Apply(event, calendar);
  ignored_ = other.ignored_;
  scores_.KeepTotalsOf(other.scores_);
  wait_scores_.KeepTotalsOf(other.wait_scores_);
  // The jobs are scored on the forecasts that were really given.
  for (const Job& job : other.jobs_) {
    const auto found = jobs_by_id_.find(job.submission.id);
    if (found == jobs_by_id_.end()) continue;
    found->second->issued = job.issued;
    found->second->issued_wait = job.issued_wait;
    found->second->id = job.id;
  }
}

HourlyTotals Follower::TotalsAt(int64_t time, const Calendar& calendar) const {
  HourlyTotals totals = totals_;
  if (journal_.clock()) {
    totals.AdvanceTo(calendar.LocalTime(time));
  } else {
    totals.BeginAt(calendar.LocalTime(time));
  }
  return totals;
}

void Follower::Describe(v1::TrackerStatus& status) const {
  status.Clear();
  status.set_events(events_);
  status.set_submissions(submissions_);
  status.set_ignored_events(ignored_);
  status.set_unfinished_jobs(static_cast<uint32_t>(jobs_.size()));
  status.set_forgotten_jobs(forgotten_);
  if (const auto clock = journal_.clock()) status.set_latest_time(*clock);
  scores_.Describe(*status.mutable_scores(), *status.mutable_recent_scores());
  wait_scores_.Describe(*status.mutable_scores(), *status.mutable_recent_scores());
}

void Follower::List(v1::KnownJobs& known) const {
  absl::flat_hash_map<uint64_t, int64_t> ended;  // Their submit times.
  for (const Event& event : journal_.events()) {
    if (event.kind == Event::kSubmit && !jobs_by_id_.contains(event.id))
      ended[event.id] = event.time;
  }
  std::vector<std::tuple<int64_t, uint64_t, v1::KnownJobs::Stage, bool>> all;
  all.reserve(ended.size() + jobs_.size());
  for (const auto& [id, time] : ended)
    all.emplace_back(time, id, v1::KnownJobs::STAGE_ENDED, false);
  for (const Job& job : jobs_) {
    all.emplace_back(
        job.submission.time, job.submission.id,
        job.start_time < 0 ? v1::KnownJobs::STAGE_WAITING : v1::KnownJobs::STAGE_RUNNING,
        job.queued.stage == QueuedJob::kHeld);
  }
  std::ranges::sort(all);
  for (const auto& [time, id, stage, held] : all) {
    v1::KnownJobs::Job& job = *known.add_jobs();
    job.set_id_hash(id);
    job.set_submit_time(time);
    job.set_stage(stage);
    job.set_held(held);
  }
  known.set_latest_time(journal_.clock().value_or(0));
}

bool Follower::Transfer(Serializer& state) {
  state.Section("counts", 1, [&] {
    for (uint64_t* count : {&events_, &submissions_, &ignored_, &forgotten_}) state.Number(*count);
  });
  state.Section("journal", 1, [&] { journal_.Transfer(state); });
  state.Section("jobs", 1, [&] { TransferJobs(state); });
  state.Section("hourly_totals", 1, [&] { totals_.Transfer(state); });
  state.Section("scores", 1, [&] { scores_.Transfer(state); });
  state.Section("job_scores", 1, [&] {
    for (Job& job : jobs_) job.issued.Transfer(state);
  });
  state.Section("clock", 1, [&] { state.Number(now_s_, kClockStartS, kClockEndS); });
  state.Section("pending_jobs", 1, [&] {
    for (Job& job : jobs_) job.pending.Transfer(state);
  });
  learner_.Transfer(state);
  if (!state.Section("dropped_times", 1, [&] { journal_.TransferDropped(state); })) {
    // The learner's clock leaves out most of a wrong clock's leap.
    journal_.AssumeAge(now_s_ - kClockStartS);
  }
  return state.Section("waits", 1, [&] { TransferWaits(state); });
}

void Follower::TransferWaits(Serializer& state) {
  waits_.Transfer(state);
  wait_scores_.Transfer(state);
  for (Job& job : jobs_) {
    if (state.reading()) job.queued.job = job.Queued();
    waits_.TransferJob(state, job.queued, now_s_);
    job.issued_wait.Transfer(state);
    const size_t length = state.Length(job.id.size(), Tracker::kLongestName);
    if (state.reading()) job.id.resize(length);
    state.Numbers(job.id);
  }
}

void Follower::TransferJobs(Serializer& state) {
  const size_t unfinished = state.Length(jobs_.size(), Tracker::kMostUnfinishedJobs);
  if (state.reading()) jobs_.resize(unfinished);
  for (auto job = jobs_.begin(); job != jobs_.end(); ++job) {
    job->submission.Transfer(state);
    state.Number(job->start_time, -1, kLatestTime);
    state.Number(job->hour, 0);
    state.Number(job->proc_hours, 0, 1e20);
    if (state.reading()) state.Require(jobs_by_id_.emplace(job->submission.id, job).second);
  }
}

}  // namespace jobcast::forecast
