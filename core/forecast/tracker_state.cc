#include "core/forecast/tracker_state.h"

#include "core/base/text.h"
#include "core/forecast/tracker.h"
#include "core/trace/trace.h"
#include "jobcast/v1/forecast.pb.h"

namespace jobcast::forecast {
namespace {

std::optional<WaitDistribution> WaitOf(const std::optional<WaitLearner::Forecast>& forecast) {
  return forecast ? std::optional(forecast->wait) : std::nullopt;
}

}  // namespace

std::string TrackerState::Objection(const Event& event, const Texts& texts, const Job* job) const {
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
  if (event.kind == Event::kHold && held && texts.cannot_start == job->cannot_start &&
      !ExceedsMachine(job->submission.size))
    return "is held already";
  if (event.kind == Event::kEligible && !held) return "is not held";
  if (event.kind != Event::kFinish || event.runtime_s != Event::kNoRuntime) return "";
  if (job->start_time < 0) return "finishes with neither runtime_s nor a start";
  if (event.time >= job->start_time && event.time - job->start_time <= kLargestValue) return "";
  if (journal_.ShowsWrongClock(event.time, job->start_time)) return "";
  return fmt::format("cannot finish at {} after a start at {}", event.time, job->start_time);
}

int64_t TrackerState::OnLearnersClock(int64_t time) const {
  // A longer silence than kLongAgoS looks no different, so no run of events can overflow the clock.
  return std::min(now_s_ + Since(journal_.clock().value_or(time), time), kClockEndS);
}

WaitLearner::Moment TrackerState::MomentOf(int64_t time, const Calendar& calendar) const {
  return {OnLearnersClock(time), HourOfWeek(calendar.LocalTime(time))};
}

Submission TrackerState::SubmissionOf(const Event& event, const Calendar& calendar) const {
  const WaitLearner::Moment now = MomentOf(event.time, calendar);
  return {.at_s = now.at_s,
          .user = event.user,
          .size = event.size,
          .requested_s = event.requested_s,
          .hour_of_week = static_cast<uint8_t>(now.hour_of_week),
          .details = event.details};
}

QueuedJob TrackerState::QueuedJobOf(const Submission& asked, const Forecasts& forecasts) const {
  QueuedJob queued = {
      .job = asked,
      .runtime_s = forecasts.quantiles_s,
      .mean_s = static_cast<uint32_t>(std::clamp<float>(forecasts.mean_s, 1, kLongAgoS)),
      .since_s = asked.at_s};
  queued.job.size = allotments_.ExpectedSize(asked);
  return queued;
}

bool TrackerState::ExceedsMachine(uint32_t size) const {
  return knows_machine_ && size > waits_.Machine();
}

std::optional<Caveat> TrackerState::CaveatOf(const Submission& asked,
                                             std::string_view cannot_start) const {
  if (!cannot_start.empty()) {
    return Caveat{Caveat::kCannotStart,
                  fmt::format("the scheduler says {}", Printable(cannot_start))};
  }
  if (ExceedsMachine(asked.size)) {
    return Caveat{Caveat::kCannotStart,
                  fmt::format("it asks for {} processors, and the machine has {}",
                              FormatCount(asked.size), FormatCount(waits_.Machine()))};
  }
  return largest_.Check(asked, waits_.Machine(), waits_.most_gpus());
}

std::optional<WaitReason> TrackerState::ReasonOf(const Job& job) const {
  const std::string& code = job.cannot_start.empty() ? job.reason : job.cannot_start;
  QueueEvidence evidence = {
      .held = job.queued.stage == QueuedJob::kHeld && !ExceedsMachine(job.submission.size),
      .size = job.submission.size,
      .waiting_jobs = waits_.site().waiting.size()};
  // A feed without starts cannot tell a job that waits from one that runs.
  if (code.empty() && !evidence.held && !waits_.has_seen_start()) return std::nullopt;
  if (knows_machine_) evidence.free_procs = waits_.Machine() - waits_.site().running_procs;
  return ReasonFor(code, evidence);
}

TrackerState::Answer TrackerState::Consider(const Event& submission,
                                            const Calendar& calendar) const {
  const Submission job = SubmissionOf(submission, calendar);
  Answer answer{learner_.Consider(job)};
  answer.job = QueuedJobOf(job, answer.forecasts);
  answer.wait = WaitOf(waits_.Consider(answer.job, {job.at_s, job.hour_of_week}));
  answer.caveat = CaveatOf(job, {});
  if (answer.wait && !answer.caveat && job.details.queue == 0 && queues_.AllJobsNameOne())
    answer.caveat = {Caveat::kRecord, "it names no queue, unlike the site's other jobs"};
  return answer;
}

RuntimeTail TrackerState::RuntimeOf(const Event& submission, const Calendar& calendar) const {
  return {learner_.RuntimeOf(SubmissionOf(submission, calendar)), 0};
}

// Its runtime is forecast anew, since like jobs may have ended after its submission.
std::optional<TrackerState::Unfinished> TrackerState::Find(uint64_t id, int64_t time,
                                                           const Calendar& calendar) const {
  const auto found = jobs_by_id_.find(id);
  if (found == jobs_by_id_.end()) return std::nullopt;
  const Job& job = *found->second;
  Submission asked = job.Asked();
  asked.at_s = OnLearnersClock(time);
  const bool runs = job.start_time >= 0;
  const auto elapsed_s =
      static_cast<uint32_t>(std::clamp<int64_t>(time - job.since_time, 0, kLargestValue));
  Unfinished unfinished{job.submission, runs, !runs && job.queued.stage == QueuedJob::kHeld,
                        elapsed_s,
                        RuntimeTail(learner_.RuntimeOf(asked, &job.pending), runs ? elapsed_s : 0,
                                    runs ? tails_.levels() : kLevels)};
  unfinished.queue = queues_.NameOf(job.queued.job.details.queue);
  if (runs) return unfinished;
  unfinished.reason = ReasonOf(job);
  Answer& answer = unfinished.answer = {learner_.Consider(asked, &job.pending), std::nullopt,
                                        job.queued, CaveatOf(job.Asked(), job.cannot_start)};
  const std::vector<const QueuedJob*> queued = {&job.queued};
  const auto waits =
      unfinished.held ? nullptr : waits_.SnapshotFor(queued, MomentOf(time, calendar));
  if (waits) answer.wait = waits->Consider(0).wait;
  return unfinished;
}

TrackerState::WaitingJobs TrackerState::ListWaiting(std::optional<uint32_t> user, uint64_t after,
                                                    size_t most, int64_t time,
                                                    const Calendar& calendar) const {
  const uint64_t whose = user ? *user : kAnyUser;
  std::vector<const Job*> jobs;
  for (auto entry = unstarted_.upper_bound({whose, after});
       entry != unstarted_.end() && entry->first.first == whose && jobs.size() < most; ++entry) {
    jobs.push_back(entry->second);
  }
  return Listed(jobs, time, calendar);
}

TrackerState::WaitingJobs TrackerState::SampleQueues(size_t most, int64_t time,
                                                     const Calendar& calendar) const {
  std::vector<const Job*> jobs;
  for (const uint64_t number : queues_.SampleWaiting(most)) {
    const auto found = unstarted_.find({kAnyUser, number});
    if (found != unstarted_.end()) jobs.push_back(found->second);
  }
  return Listed(jobs, time, calendar);
}

TrackerState::WaitingJobs TrackerState::Listed(const std::vector<const Job*>& jobs, int64_t time,
                                               const Calendar& calendar) const {
  WaitingJobs listed;
  listed.jobs.reserve(jobs.size());
  std::vector<const QueuedJob*> queued;
  queued.reserve(jobs.size());
  for (const Job* each : jobs) {
    const Job& job = *each;
    queued.push_back(&job.queued);
    listed.jobs.push_back({.number = job.pending.number,
                           .id = job.id,
                           .submission = job.submission,
                           .waited_s = static_cast<uint32_t>(
                               std::clamp<int64_t>(time - job.since_time, 0, kLargestValue)),
                           .job = job.queued,
                           .caveat = CaveatOf(job.Asked(), job.cannot_start),
                           .queue = queues_.NameOf(job.queued.job.details.queue),
                           .reason = ReasonOf(job)});
  }
  listed.waits = waits_.SnapshotFor(queued, MomentOf(time, calendar));
  return listed;
}

TrackerState::Result TrackerState::Apply(Event event, const Calendar& calendar,
                                         const Texts& texts) {
  const auto found = jobs_by_id_.find(event.id);
  Job* job = found == jobs_by_id_.end() ? nullptr : &*found->second;
  Result result{.problem = Objection(event, texts, job)};
  if (!result.problem.empty()) {
    ++ignored_;
    result.repeated = journal_.Holds(event);
    result.problem += "; not learnt from";
    if (event.kind != Event::kSubmit) return result;
    result.answer = Consider(event, calendar);
    result.answer->caveat = CaveatOf(SubmissionOf(event, calendar), texts.cannot_start);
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

  if (before && clock < *before) {
    for (Job& each : jobs_) Redate(each, clock);
  } else if (event.kind == Event::kStart && event.time < clock - Journal::kFarBehindS) {
    Redate(*job, event.time);  // Or it would have waited through the leap of a wrong clock.
  }

  if (event.kind != Event::kSubmit) AskAboutRunningJobs();  // A submission's answer is awaited.
  const WaitLearner::Moment now = MomentOf(event.time, calendar);
  if (event.kind == Event::kSubmit || event.kind == Event::kStart) queues_.AddName(texts.queue);
  if (event.kind == Event::kSubmit) {
    if (job != nullptr) {
      result.problem += fmt::format("{}replaces its submission dated {}",
                                    result.problem.empty() ? "" : ", and ", job->submission.time);
      Cancel(found->second, event.time, now);
    }
    result.answer = Submit(event, texts, calendar);
    job = &jobs_.back();
  } else if (event.kind == Event::kStart) {
    Start(*job, event, now);
  } else if (event.kind == Event::kHold) {
    if (job->queued.stage != QueuedJob::kHeld) job->since_time = event.time;
    Hold(*job, texts.cannot_start, now);
  } else if (event.kind == Event::kEligible) {
    job->since_time = event.time;
    Release(*job, now);
  } else if (event.kind == Event::kFinish) {
    CountWork(*job, event.runtime_s);
    End(found->second, event.runtime_s, now);
    return result;
  } else {
    Cancel(found->second, event.time, now);
    return result;
  }
  job->reason = job->start_time < 0 ? texts.reason : "";
  CountInQueue(*job);
  return result;
}

TrackerState::Result TrackerState::SetReason(uint64_t id, std::string_view reason) {
  const auto found = jobs_by_id_.find(id);
  if (found == jobs_by_id_.end() || found->second->start_time >= 0) {
    ++ignored_;
    return {.problem = "is not waiting, so it takes no reason"};
  }
  found->second->reason = reason;
  return {.learnt = true};
}

TrackerState::Answer TrackerState::Submit(const Event& event, const Texts& texts,
                                          const Calendar& calendar) {
  const Submission submission = SubmissionOf(event, calendar);
  const WaitLearner::Moment now = {submission.at_s, submission.hour_of_week};
  if (jobs_.size() == Tracker::kMostUnfinishedJobs) {
    ++forgotten_;
    End(jobs_.begin(), std::nullopt, now);
  }
  ++submissions_;
  Job& job = jobs_.emplace_back(Job{.submission = event,
                                    .since_time = event.time,
                                    .hour = totals_.hour(),
                                    .id = std::string(texts.id),
                                    .cannot_start = std::string(texts.cannot_start)});
  jobs_by_id_.emplace(event.id, std::prev(jobs_.end()));
  const Forecasts forecasts = learner_.Submit(submission, job.pending);
  job.issued = scores_.Submit(submission, forecasts);
  SetListed(job, true);
  const QueuedJob queued = QueuedJobOf(submission, forecasts);
  job.queued = {queued};
  totals_.Add(job.hour, HourlyTotals::kJobs, 1);
  CountWork(job, forecasts.mean_s);
  return {forecasts, event.held != 0 ? WaitOf(waits_.Consider(queued, now)) : Release(job, now),
          queued, CaveatOf(submission, job.cannot_start)};
}

void TrackerState::Hold(Job& job, std::string_view cannot_start, WaitLearner::Moment now) {
  job.cannot_start = cannot_start;
  if (job.queued.stage != QueuedJob::kHeld) waits_.Hold(job.queued, now);
}

std::optional<WaitDistribution> TrackerState::Release(Job& job, WaitLearner::Moment now) {
  job.cannot_start.clear();
  // It stays held, or every plan would keep the whole machine for it.
  if (ExceedsMachine(job.submission.size)) return std::nullopt;
  const auto forecast = waits_.Release(job.queued, now);
  if (forecast) job.issued_wait = wait_scores_.Issue(job.queued.job, *forecast);
  return WaitOf(forecast);
}

void TrackerState::Start(Job& job, const Event& event, WaitLearner::Moment now) {
  SetListed(job, false);
  job.start_time = job.since_time = event.time;
  job.id = job.cannot_start = std::string();
  learner_.Start(job.pending, now_s_);
  tails_.Start(job.submission.id);

  const Submission expected = job.queued.job;
  Submission asked = job.Asked();
  Submission given = asked;
  const auto take = [](uint32_t said, uint32_t& amount) { amount = said != 0 ? said : amount; };
  take(event.size, given.size);
  for (const auto amount :
       {&JobDetails::queue, &JobDetails::nodes, &JobDetails::gpus, &JobDetails::memory_mib}) {
    take(event.details.*amount, given.details.*amount);
  }
  if (given.size != expected.size || given.size != asked.size)
    allotments_.Learn(asked, given.size, given.details.nodes);
  asked.details.queue = given.details.queue;
  largest_.Start(asked);

  const double expected_s = job.proc_hours * kHourS / expected.size;
  if (const auto wait_s = waits_.Start(job.queued, given, now)) {
    wait_scores_.Start(expected, job.issued_wait, *wait_s);
  }
  if (given.size != expected.size) CountWork(job, expected_s);
}

void TrackerState::Redate(Job& job, int64_t time) {
  job.since_time = std::min(job.since_time, time);
  const int64_t since_s = now_s_ - Since(job.since_time, time);
  if (since_s <= job.queued.since_s + Journal::kFarBehindS) return;
  waits_.Redate(job.queued, since_s, now_s_);
}

void TrackerState::CountWork(Job& job, double runtime_s) {
  const double proc_hours = job.queued.job.size * runtime_s / kHourS;
  totals_.Add(job.hour, HourlyTotals::kProcHours,
              proc_hours - std::exchange(job.proc_hours, proc_hours));
}

void TrackerState::AskAboutRunningJobs() {
  // Without waits, the tracker is being pretrained or serves a simulation, where nobody asks.
  if (!waits_.has_seen_start()) return;
  tails_.AdvanceTo(now_s_, [&](uint64_t id, int64_t at_s) -> std::optional<Quantiles> {
    const Job& job = *jobs_by_id_.at(id);
    if (at_s < job.pending.started_s) return std::nullopt;
    const uint32_t ran_s = Since(job.pending.started_s, at_s);
    Submission asked = job.Asked();
    asked.at_s = now_s_;
    Quantiles told_s =
        RuntimeTail(learner_.RuntimeOf(asked, &job.pending), ran_s, tails_.levels()).RemainingS();
    for (uint32_t& each_s : told_s) each_s += ran_s;
    return told_s;
  });
}

void TrackerState::CountInQueue(Job& job) {
  queues_.Move(job.pending.number, job.counted,
               Queues::Place{job.queued.job.details.queue, job.queued.stage});
}

void TrackerState::SetListed(const Job& job, bool listed) {
  for (const uint64_t whose : {uint64_t{job.submission.user}, kAnyUser}) {
    if (listed) {
      unstarted_[{whose, job.pending.number}] = &job;
    } else {
      unstarted_.erase({whose, job.pending.number});
    }
  }
}

void TrackerState::Cancel(Jobs::iterator job, int64_t time, WaitLearner::Moment now) {
  CountWork(*job, job->start_time < 0 ? 0 : Since(job->start_time, time));
  End(job, std::nullopt, now);
}

void TrackerState::End(Jobs::iterator job, std::optional<uint32_t> runtime_s,
                       WaitLearner::Moment now) {
  if (job->start_time < 0) SetListed(*job, false);
  queues_.Move(job->pending.number, job->counted, std::nullopt);
  waits_.End(job->queued, runtime_s, now);
  tails_.End(job->submission.id, runtime_s);
  learner_.End(job->pending, runtime_s, now_s_);
  if (runtime_s) scores_.Finish(job->pending.circumstances.job, job->issued, *runtime_s);
  jobs_by_id_.erase(job->submission.id);
  jobs_.erase(job);
}

void TrackerState::EndPretraining(const HourlyTotals& totals) {
  journal_ = {};
  now_s_ += kDayS;
  events_ = submissions_ = ignored_ = forgotten_ = 0;
  totals_ = totals;
  scores_.EndPretraining();
  learner_.EndPretraining();
  largest_ = {};
  tails_ = {};
}

void TrackerState::SetMachine(uint32_t procs, bool is_the_sites) {
  waits_.SetMachine(procs);
  knows_machine_ = is_the_sites;
}

void TrackerState::SetWaitLearner(WaitLearner waits) {
  waits_ = std::move(waits);
  for (Job& job : jobs_) {
    Forecasts forecasts{.mean_s =
                            static_cast<float>(job.proc_hours * kHourS / job.submission.size)};
    std::ranges::transform(job.pending.quantiles_s, forecasts.quantiles_s.begin(),
                           [](uint32_t s) { return std::clamp<uint32_t>(s, 1, kLargestValue); });
    job.queued = {QueuedJobOf(job.Asked(), forecasts)};
    job.queued.stage = job.start_time < 0 ? QueuedJob::kWaiting : QueuedJob::kRunning;
    if (job.start_time >= 0) job.queued.since_s = job.pending.started_s;
    waits_.Adopt(job.queued, now_s_);
    CountInQueue(job);
  }
}

void TrackerState::ResetScores() {
  scores_.Reset();
  wait_scores_.Reset();
}

void TrackerState::Repeat(const TrackerState& other, const Calendar& calendar) {
  for (const Event& event : other.journal_.events()) Apply(event, calendar);
  ignored_ = other.ignored_;
  queues_.CopyNames(other.queues_);
  scores_.KeepTotalsOf(other.scores_);
  wait_scores_.KeepTotalsOf(other.wait_scores_);
  // The jobs are scored on the forecasts that were really given.
  for (const Job& job : other.jobs_) {
    const auto found = jobs_by_id_.find(job.submission.id);
    if (found == jobs_by_id_.end()) continue;
    found->second->issued = job.issued;
    found->second->issued_wait = job.issued_wait;
    found->second->id = job.id;
    found->second->cannot_start = job.cannot_start;
    found->second->reason = job.reason;
  }
}

HourlyTotals TrackerState::TotalsAt(int64_t time, const Calendar& calendar) const {
  HourlyTotals totals = totals_;
  if (journal_.clock()) {
    totals.AdvanceTo(calendar.LocalTime(time));
  } else {
    totals.BeginAt(calendar.LocalTime(time));
  }
  return totals;
}

void TrackerState::Describe(v1::TrackerStatus& status) const {
  status.Clear();
  status.set_events(events_);
  status.set_submissions(submissions_);
  status.set_ignored_events(ignored_);
  status.set_unfinished_jobs(static_cast<uint32_t>(jobs_.size()));
  status.set_forgotten_jobs(forgotten_);
  if (const auto clock = journal_.clock()) status.set_latest_time(*clock);
  queues_.Describe(status);
  scores_.Describe(*status.mutable_scores(), *status.mutable_recent_scores());
  wait_scores_.Describe(*status.mutable_scores(), *status.mutable_recent_scores());
}

void TrackerState::List(v1::KnownJobs& known) const {
  absl::flat_hash_map<uint64_t, int64_t> ended;  // Their submit times.
  for (const Event& event : journal_.events()) {
    if (event.kind == Event::kSubmit && !jobs_by_id_.contains(event.id))
      ended[event.id] = event.time;
  }
  std::vector<std::tuple<int64_t, uint64_t, v1::KnownJobs::Stage, const Job*>> all;
  all.reserve(ended.size() + jobs_.size());
  for (const auto& [id, time] : ended)
    all.emplace_back(time, id, v1::KnownJobs::STAGE_ENDED, nullptr);
  for (const Job& job : jobs_) {
    all.emplace_back(
        job.submission.time, job.submission.id,
        job.start_time < 0 ? v1::KnownJobs::STAGE_WAITING : v1::KnownJobs::STAGE_RUNNING, &job);
  }
  std::ranges::sort(all);
  for (const auto& [time, id, stage, unfinished] : all) {
    v1::KnownJobs::Job& job = *known.add_jobs();
    job.set_id_hash(id);
    job.set_submit_time(time);
    job.set_stage(stage);
    if (unfinished == nullptr) continue;
    job.set_held(unfinished->queued.stage == QueuedJob::kHeld);
    job.set_cannot_start(Printable(unfinished->cannot_start));
  }
  known.set_latest_time(journal_.clock().value_or(0));
}

}  // namespace jobcast::forecast
