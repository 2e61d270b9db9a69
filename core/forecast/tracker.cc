#include "core/forecast/tracker.h"

#include <absl/strings/numbers.h>

#include "core/base/digest.h"
#include "core/base/repeated_field.h"
#include "core/base/text.h"
#include "core/forecast/pretraining.h"
#include "core/forecast/tracker_state.h"
#include "core/models/predict.h"
#include "jobcast/v1/forecast.pb.h"
#include "jobcast/v1/model_info.pb.h"
#include "jobcast/v1/prediction_service.pb.h"
#include "jobcast/v1/tracker_service.pb.h"

namespace jobcast {
namespace {

using forecast::Caveat;
using forecast::Distribution;
using forecast::Event;
using forecast::Forecasts;
using forecast::HourlyTotals;
using forecast::Serializer;
using forecast::TrackerState;
using forecast::WaitDistribution;

// The stored form: this mark, the format's version in 4 bytes, the tracker's sections, and the
// SHA-256 of all that in hexadecimal.
constexpr std::string_view kMark = "jobcast tracker\n";
constexpr size_t kDigestBytes = 64;

constexpr uint32_t kMostLikeliest = 1024;

void Write(const Distribution& p, google::protobuf::RepeatedField<double>& out) {
  double sum = 0;
  for (const float share : p) sum += share;
  Resize(out, static_cast<int>(p.size()), 0);
  std::transform(p.begin(), p.end(), out.begin(),
                 [scale = 1 / sum](float share) { return share * scale; });
}

double Rounded(double chance) { return std::floor(chance * 1e4 + 0.5) / 1e4; }

// Into any message that has the three fields.
template <typename Message>
void WriteQuantiles(const forecast::Quantiles& quantiles_s, Message& message) {
  message.set_p10_s(quantiles_s[0]);
  message.set_p50_s(quantiles_s[1]);
  message.set_p90_s(quantiles_s[2]);
}

// The least grave caveat that withholds a wait. A job that the scheduler has taken is likelier to
// be allowed than one that somebody only asks about.
constexpr Caveat::Level kWithheldIfSubmitted = Caveat::kUnlikeSite;
constexpr Caveat::Level kWithheldIfPlanned = Caveat::kUnlikeQueue;

// Fills the message's caveat, and gives whether it may have a wait.
template <typename Message>
bool WriteCaveat(const std::optional<Caveat>& caveat, Caveat::Level withheld, Message& message) {
  message.clear_caveat();
  if (!caveat) return true;
  message.mutable_caveat()->set_kind(
      caveat->kind == Caveat::kSilentFeed    ? v1::Caveat::KIND_SILENT_FEED
      : caveat->kind == Caveat::kCannotStart ? v1::Caveat::KIND_CANNOT_START
                                             : v1::Caveat::KIND_NO_PRECEDENT);
  message.mutable_caveat()->set_reason(caveat->reason);
  return caveat->kind < withheld;
}

// Fills the message's wait, and its result if it has such a field.
template <typename Message>
void WriteWait(const std::optional<WaitDistribution>& wait, const forecast::QueuedJob& job,
               Message& message) {
  if (!wait) return message.clear_wait();
  WriteQuantiles(wait->quantiles_s(), *message.mutable_wait());
  message.mutable_wait()->set_at_once(Rounded(wait->ChanceAtOnce()));
  if constexpr (requires { message.result(); }) {
    WriteQuantiles(wait->UntilEndS(job), *message.mutable_result());
  }
}

// Likewise its runtime and wait, and its next job.
template <typename Message>
void WriteAnswer(const TrackerState::Answer& answer, Caveat::Level withheld, Message& message) {
  const Forecasts& forecasts = answer.forecasts;
  message.mutable_runtime()->set_point_s(forecasts.point_s);
  WriteQuantiles(forecasts.quantiles_s, *message.mutable_runtime());
  WriteWait(WriteCaveat(answer.caveat, withheld, message) ? answer.wait : std::nullopt, answer.job,
            message);
  if constexpr (requires { message.next(); }) {
    v1::NextJob& next = *message.mutable_next();
    Write(forecasts.size, *next.mutable_size());
    Write(forecasts.runtime, *next.mutable_runtime());
    Write(forecasts.gap, *next.mutable_gap());
  }
}

// Likewise where a job waits, and why. The reason is as old as the feed's last event.
template <typename Message>
void WriteQueueAndReason(const auto& job, bool feed_is_silent, Message& message) {
  if (!job.queue.empty()) message.set_queue(job.queue);
  if (!job.reason || feed_is_silent) return;
  message.mutable_reason()->set_code(job.reason->code);
  message.mutable_reason()->set_text(job.reason->text);
}

StatusOr<TrackerState::Result> ApplyTo(TrackerState& state, const v1::Event& event,
                                       const Calendar& calendar) {
  const auto kept = [](std::string_view text) { return text.substr(0, Tracker::kLongestName); };
  if (event.kind() == v1::Event::KIND_REASON) {
    ASSIGN_OR_RETURN(const uint64_t id, forecast::ReadId(event));
    return state.SetReason(id, kept(event.reason()));
  }
  ASSIGN_OR_RETURN(const Event checked, Event::Read(event));
  return state.Apply(checked, calendar,
                     {event.id(), kept(event.cannot_start()), kept(event.reason()), event.queue()});
}

// `event` is the planned job's submission.
Status Compare(v1::Event event, const v1::Alternative& alternative,
               absl::FunctionRef<TrackerState::Answer(const Event&)> consider,
               v1::AlternativeForecast& answer) {
  if (alternative.has_size()) event.set_size(alternative.size());
  if (alternative.has_requested_s()) event.set_requested_s(alternative.requested_s());
  if (alternative.has_queue()) event.set_queue(alternative.queue());
  ASSIGN_OR_RETURN(const Event submission, Event::Read(event));
  v1::Alternative& job = *answer.mutable_job();
  job.set_size(event.size());
  if (event.requested_s() > 0) job.set_requested_s(event.requested_s());
  if (!event.queue().empty()) job.set_queue(event.queue());
  WriteAnswer(consider(submission), kWithheldIfPlanned, answer);
  return OkStatus();
}

std::vector<NextJob::ClassPair> IndependentKinds(const v1::NextJob& next) {
  std::vector<NextJob::ClassPair> kinds;
  for (int size = 0; size < next.size_size(); ++size) {
    for (int runtime = 0; runtime < next.runtime_size(); ++runtime) {
      kinds.push_back({static_cast<uint32_t>(size), static_cast<uint32_t>(runtime),
                       next.size(size) * next.runtime(runtime)});
    }
  }
  return kinds;
}

void Write(const std::array<double, 3>& quantiles, v1::Outlook::Total& total) {
  total.set_p10(quantiles[0]);
  total.set_p50(quantiles[1]);
  total.set_p90(quantiles[2]);
}

Tracker::PageWriter WriterOf(TrackerState::WaitingJobs jobs, size_t most, int64_t time,
                             const std::optional<std::string>& warning) {
  std::optional<Caveat> silence;
  if (warning) silence = {Caveat::kSilentFeed, *warning};
  const auto listed = std::make_shared<const TrackerState::WaitingJobs>(std::move(jobs));
  return [=](v1::ListWaitingJobsResponse& response, absl::FunctionRef<void()> pause) {
    response.set_time(time);
    if (listed->jobs.size() > most)
      response.set_next_page_token(std::to_string(listed->jobs[most - 1].number));
    for (size_t i = 0; i < std::min(listed->jobs.size(), most); ++i) {
      const TrackerState::Waiting& waiting = listed->jobs[i];
      v1::WaitingJob& job = *response.add_jobs();
      job.set_id(waiting.id);
      job.set_id_hash(waiting.submission.id);
      job.set_submit_time(waiting.submission.time);
      job.set_size(waiting.submission.size);
      if (waiting.submission.requested_s > 0) job.set_requested_s(waiting.submission.requested_s);
      job.set_held(waiting.job.stage == forecast::QueuedJob::kHeld);
      job.set_waited_s(waiting.waited_s);
      WriteQueueAndReason(waiting, silence.has_value(), job);
      const bool has_wait =
          WriteCaveat(silence ? silence : waiting.caveat, kWithheldIfSubmitted, job);
      if (has_wait && !job.held() && listed->waits)
        WriteWait(listed->waits->Consider(i).wait, waiting.job, job);
      pause();
    }
  };
}

}  // namespace

struct Tracker::State {
  ModelPtr model;
  forecast::TrackerState tracker_state;
  std::shared_ptr<forecast::KeptStream> stream = std::make_shared<forecast::KeptStream>();

  const forecast::Journal& journal() const { return tracker_state.journal(); }
  void SetMachine() { tracker_state.SetMachine(model->procs(), model->info().has_log()); }
};

Tracker::Tracker(std::unique_ptr<State> state) : state_(std::move(state)) {}
Tracker::Tracker(Tracker&&) noexcept = default;
Tracker& Tracker::operator=(Tracker&&) noexcept = default;
Tracker::~Tracker() = default;

Tracker::Tracker(ModelPtr model, Waits waits) : state_(std::make_unique<State>()) {
  state_->model = std::move(model);
  const auto jobs = forecast::Pretrain(state_->model, state_->tracker_state);
  if (waits == Waits::kLeftOut) return;
  state_->tracker_state.SetWaitLearner(forecast::PretrainWaits(state_->model, jobs));
  state_->SetMachine();
}

const ModelPtr& Tracker::model() const { return state_->model; }

Tracker::Outcome Tracker::Apply(const v1::Event& event, v1::Forecast& forecast) {
  const auto applied = ApplyTo(state_->tracker_state, event, model()->calendar());
  if (!applied.ok()) {
    state_->tracker_state.CountInvalid();
    const std::string place = event.id().empty() ? "" : fmt::format("job {}: ", Quoted(event.id()));
    return {.problem = place + MessageOf(applied.status()) + "; not learnt from"};
  }
  const TrackerState::Result& result = *applied;
  Outcome outcome{
      .answered = result.answer.has_value(), .learnt = result.learnt, .repeated = result.repeated};
  if (!result.problem.empty()) {
    outcome.problem = fmt::format(
        "job {} {}",
        event.id().empty() ? fmt::format("with id_hash {}", event.id_hash()) : Quoted(event.id()),
        result.problem);
  }
  if (result.answer) {
    forecast.set_id(event.id());
    WriteAnswer(*result.answer, kWithheldIfSubmitted, forecast);
  }
  return outcome;
}

Status Tracker::Predict(const v1::PredictRequest& request, v1::PredictResponse& response,
                        const std::optional<std::string>& only_user) const {
  if (request.has_ahead() || request.samples() > 0) {
    return InvalidArgument(
        "a tracker forecasts one job ahead and draws no samples; ask its model for those");
  }
  if (request.has_job()) return PredictJob(request, response, only_user);
  if (request.likeliest() > kMostLikeliest) {
    return InvalidArgument("likeliest {} is over {}", request.likeliest(), kMostLikeliest);
  }
  if (request.alternatives_size() > kMostAlternatives) {
    return InvalidArgument("there are {} alternatives; at most {} are compared at once",
                           request.alternatives_size(), kMostAlternatives);
  }
  ASSIGN_OR_RETURN(const LastJob last, ReadLastJob(request.last_job()));
  const int64_t clock = state_->journal().clock().value_or(model()->start_time());
  v1::Event event;
  event.set_kind(v1::Event::KIND_SUBMIT);
  event.set_id("?");
  event.set_time(
      last.time.value_or(std::clamp<int64_t>(clock + last.gap_s.value_or(0), 0, kLatestTime)));
  event.set_size(last.size);
  event.set_user(only_user.value_or(request.user()));
  event.set_requested_s(request.requested_s());
  event.set_queue(request.queue());
  event.set_name(request.name());
  event.set_nodes(request.nodes());
  event.set_gpus(request.gpus());
  event.set_memory_mib(request.memory_mib());
  ASSIGN_OR_RETURN(const Event submission, Event::Read(event));

  const std::optional<std::string> silence = WarningOfSilence(submission.time);
  const auto consider = [&](const Event& job) {
    TrackerState::Answer answer = state_->tracker_state.Consider(job, model()->calendar());
    if (silence && answer.wait) answer.caveat = {Caveat::kSilentFeed, *silence};
    return answer;
  };
  const TrackerState::Answer answer = consider(submission);
  WriteAnswer(answer, kWithheldIfPlanned, response);
  response.set_time(state_->journal().NotBeforeClock(submission.time));
  if (request.has_within_s()) {
    const auto runtime = state_->tracker_state.RuntimeOf(submission, model()->calendar());
    response.set_chance_within(Rounded(runtime.ChanceWithin(request.within_s())));
  }
  for (const v1::Alternative& alternative : request.alternatives()) {
    const Status compared = Compare(event, alternative, consider, *response.add_alternatives());
    RETURN_IF_ERROR(At(fmt::format("alternative {}", response.alternatives_size()), compared));
  }
  AddLikeliest(IndependentKinds(response.next()), request, response);
  if (response.likeliest_size() > 0)
    response.add_notes("a tracker's likeliest jobs take size and runtime as independent");
  if (!answer.wait)
    response.add_notes("the tracker has seen no job start, so it forecasts no wait");
  uint32_t largest = last.size;
  for (const auto& alternative : request.alternatives()) {
    largest = std::max(largest, alternative.size());
  }
  if (largest > model()->procs()) {
    response.add_notes(
        fmt::format("a size of {} is above the model's {} processors, so that job "
                    "may never start",
                    largest, model()->procs()));
  }
  if (last.runtime_s)
    response.add_notes("a tracker forecasts the job's runtime, and does not use the one given");
  return OkStatus();
}

Status Tracker::PredictJob(const v1::PredictRequest& request, v1::PredictResponse& response,
                           const std::optional<std::string>& only_user) const {
  if (request.last_job().size() > 0 || !request.alternatives().empty() || request.has_user() ||
      request.has_requested_s() || request.has_queue() || request.has_name() ||
      request.has_nodes() || request.has_gpus() || request.has_memory_mib()) {
    return InvalidArgument(
        "`job` names a submitted job, so it takes nothing that describes a planned one");
  }
  RETURN_IF_ERROR(forecast::CheckTime(request.last_job().time()));
  const TrackerState& state = state_->tracker_state;
  const int64_t time = state.journal().NotBeforeClock(request.last_job().time());
  auto found = state.Find(forecast::HashName(request.job()), time, model()->calendar());
  if (!found || (only_user && found->submission.user != forecast::ShortHash(*only_user))) {
    return NotFound("job {} is {}unknown to the tracker, or has ended", Quoted(request.job()),
                    only_user ? "another user's, is " : "");
  }
  response.set_time(time);
  v1::UnfinishedJob& job = *response.mutable_job();
  job.set_id(request.job());
  job.set_stage(found->runs ? v1::KnownJobs::STAGE_RUNNING : v1::KnownJobs::STAGE_WAITING);
  job.set_held(found->held);
  job.set_submit_time(found->submission.time);
  job.set_size(found->submission.size);
  if (found->submission.requested_s > 0) job.set_requested_s(found->submission.requested_s);
  job.set_elapsed_s(found->elapsed_s);

  const auto silence = WarningOfSilence(time);
  if (silence) found->answer.caveat = {Caveat::kSilentFeed, *silence};
  WriteQueueAndReason(*found, silence.has_value(), job);
  if (!found->runs) {
    WriteAnswer(found->answer, kWithheldIfSubmitted, response);
    response.clear_next();
  } else if (WriteCaveat(found->answer.caveat, kWithheldIfSubmitted, response)) {
    WriteQuantiles(found->runtime.RemainingS(), *response.mutable_remaining());
  } else {
    return OkStatus();
  }
  if (request.has_within_s())
    response.set_chance_within(Rounded(found->runtime.ChanceWithin(request.within_s())));
  return OkStatus();
}

forecast::Futures Tracker::FuturesOf(const v1::Outlook& outlook) const {
  return {model(), state_->stream, outlook.time(), outlook.duration_s(),
          state_->tracker_state.TotalsAt(outlook.time(), model()->calendar())};
}

Status Tracker::LookAhead(uint32_t duration_s, std::optional<int64_t> time,
                          v1::Outlook& outlook) const {
  if (duration_s < 1 || duration_s > kLongestOutlookS) {
    return InvalidArgument("duration_s {} is not from 1 to {} (7 days)", duration_s,
                           kLongestOutlookS);
  }
  if (time) RETURN_IF_ERROR(forecast::CheckTime(*time));
  if (!time && !state_->journal().clock())
    return FailedPrecondition("the tracker has had no event to set its clock: give a time");
  outlook.set_time(state_->journal().NotBeforeClock(time.value_or(0)));
  outlook.set_duration_s(duration_s);
  const HourlyTotals totals = state_->tracker_state.TotalsAt(outlook.time(), model()->calendar());
  const double hours = static_cast<double>(duration_s) / kHourS;
  auto [jobs, proc_hours] = totals.Forecast(hours);
  for (double& count : jobs) count = std::floor(count + 0.5);
  Write(jobs, *outlook.mutable_jobs());
  for (size_t i = 0; i < jobs.size(); ++i) proc_hours[i] = jobs[i] == 0 ? 0 : proc_hours[i];
  Write(proc_hours, *outlook.mutable_proc_hours());
  return OkStatus();
}

std::optional<std::string> Tracker::WarningOfSilence(int64_t time) const {
  const forecast::Journal& journal = state_->journal();
  if (!journal.IsSilentUntil(time)) return std::nullopt;
  const int64_t clock = journal.clock().value_or(0);
  return fmt::format("the tracker has had no event for {}, since {}, so its feed may have stopped",
                     FormatDuration(static_cast<double>(time - clock)), FormatUtc(clock));
}

StatusOr<Tracker::PageWriter> Tracker::ListWaiting(const v1::ListWaitingJobsRequest& request,
                                                   size_t most) const {
  RETURN_IF_ERROR(forecast::CheckTime(request.time()));
  uint64_t after = 0;
  if (!request.page_token().empty() && !absl::SimpleAtoi(request.page_token(), &after)) {
    return InvalidArgument("page_token {} is not one that a page gave",
                           Quoted(request.page_token()));
  }
  std::optional<uint32_t> user;
  if (request.has_user()) user = forecast::ShortHash(request.user());
  const int64_t time = state_->journal().NotBeforeClock(request.time());
  return WriterOf(
      state_->tracker_state.ListWaiting(user, after, most + 1, time, model()->calendar()), most,
      time, WarningOfSilence(time));
}

Tracker::PageWriter Tracker::SampleQueues(size_t most, int64_t time) const {
  time = state_->journal().NotBeforeClock(time);
  return WriterOf(state_->tracker_state.SampleQueues(most, time, model()->calendar()), SIZE_MAX,
                  time, WarningOfSilence(time));
}

size_t Tracker::unfinished_jobs() const { return state_->tracker_state.unfinished_jobs(); }

void Tracker::Describe(v1::TrackerStatus& status) const { state_->tracker_state.Describe(status); }

void Tracker::List(v1::KnownJobs& known) const { state_->tracker_state.List(known); }

void Tracker::ResetScores() { state_->tracker_state.ResetScores(); }

void Tracker::MoveTo(ModelPtr model) {
  if (!state_->journal().complete()) {
    state_->model = std::move(model);
    state_->SetMachine();
    return;
  }
  Tracker moved(std::move(model));
  moved.state_->tracker_state.Repeat(state_->tracker_state, moved.model()->calendar());
  *this = std::move(moved);
}

std::string Tracker::Save() const {
  std::string bytes(kMark);
  uint32_t format = kTrackerFormatVersion;
  Serializer serializer(&bytes, format);
  serializer.Number(format);
  state_->tracker_state.Transfer(serializer);
  bytes += Sha256(bytes);
  return bytes;
}

StatusOr<Tracker> Tracker::Restore(ModelPtr model, std::string_view bytes, Waits waits) {
  const auto damaged = [](std::string_view why) {
    return Error(absl::StatusCode::kDataLoss, "the stored tracker is damaged: {}", why);
  };
  uint32_t format = 0;
  constexpr size_t kHeadBytes = kMark.size() + sizeof(format);
  if (bytes.starts_with(kMark) && bytes.size() >= kHeadBytes + kDigestBytes)
    std::memcpy(&format, bytes.data() + kMark.size(), sizeof(format));
  if (format == 0) return damaged("it does not begin as one");
  if (format > kTrackerFormatVersion) {
    return FailedPrecondition("the stored tracker has format {}, and this release reads up to {}",
                              format, kTrackerFormatVersion);
  }
  const std::string_view content = bytes.substr(0, bytes.size() - kDigestBytes);
  if (Sha256(content) != bytes.substr(content.size())) return damaged("its checksum is wrong");
  auto state = std::make_unique<State>();
  state->model = std::move(model);
  Serializer serializer(content.substr(kHeadBytes), format);
  const bool has_waits = state->tracker_state.Transfer(serializer);
  const Status read = serializer.Finish();
  if (absl::IsDataLoss(read)) return damaged(MessageOf(read));
  RETURN_IF_ERROR(read);
  if (waits == Waits::kLeftOut) return Tracker(std::move(state));
  state->SetMachine();
  if (!has_waits) {
    const auto jobs = forecast::Pretrain(state->model, *std::make_unique<TrackerState>());
    state->tracker_state.SetWaitLearner(forecast::PretrainWaits(state->model, jobs));
  }
  return Tracker(std::move(state));
}

}  // namespace jobcast
