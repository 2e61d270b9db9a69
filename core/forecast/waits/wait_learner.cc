#include "core/forecast/waits/wait_learner.h"

#include "core/trace/trace.h"

namespace jobcast::forecast {
namespace {

// Examples learnt from at an event. Only a submission has an answer that must wait for them.
constexpr int kRehearsalsAtSubmission = 1;
constexpr int kRehearsalsOtherwise = 3;
// The chance that an end adds an example of a job that is waiting.
constexpr double kExaminedShare = 0.3;
// As for runtimes, a burst holds far less news than it has jobs. Behind n waiting jobs of its kind,
// a job becomes an example with the probability kBurstExamples / sqrt(n).
constexpr double kBurstExamples = 3;

WaitLearner::Forecast ForecastOf(const Circumstances& circumstances,
                                 const HazardNetwork::Input& input, const BaseHazards& bases,
                                 const HazardNetwork& network, const QuantileLevels& levels) {
  const ByWaitBin& base = bases.scores(BaseHazards::RowOf(circumstances.job.job));
  const float planned_s = Smaller(circumstances.PlannedWaitS(Occupancy::kByRequest), kLongAgoS);
  return {{network.Hazards(input, base), levels.levels()}, static_cast<uint32_t>(planned_s)};
}

}  // namespace

void WaitLearner::EndPretraining() {
  network_.Restart();
  levels_ = {};
  ForgetStarts();
  throughput_ = {};
  drains_ = {};
  seen_start_ = 0;
  examples_.clear();
  example_count_ = 0;
}

uint64_t WaitLearner::Machine() const {
  const float peak = Smaller(histories_.Get(ShortKey(kSite)).most_procs, 1e15F);
  return std::max({uint64_t{procs_}, occupancy_.group(ShortKey(kSite)).running_procs,
                   static_cast<uint64_t>(peak)});
}

Circumstances WaitLearner::CircumstancesOf(const QueuedJob& job, Moment now) const {
  const uint64_t machine = Machine();
  auto circumstances =
      Circumstances::Of(job, occupancy_, histories_, machine, now.at_s, now.hour_of_week);
  circumstances.AddPlans(Planner(occupancy_, machine, now.at_s));
  return circumstances;
}

WaitDistribution::Drain WaitLearner::DrainOf(const std::optional<DrainTime>& time) const {
  return time ? drains_.For(*time) : WaitDistribution::Drain();
}

std::optional<WaitLearner::Forecast> WaitLearner::Consider(const QueuedJob& job, Moment now) const {
  if (seen_start_ == 0) return std::nullopt;
  const Circumstances circumstances = CircumstancesOf(job, now);
  Forecast forecast =
      ForecastOf(circumstances, HazardNetwork::Input::Of(circumstances), base_, network_, levels_);
  forecast.wait.MoveTowards(DrainOf(throughput_.Estimate(circumstances, occupancy_)));
  return forecast;
}

WaitLearner::Snapshot::Snapshot(const WaitLearner& learner, Moment now)
    : planner_(learner.occupancy_, learner.Machine(), now.at_s),
      base_(learner.base_),
      network_(learner.network_),
      levels_(learner.levels_) {}

std::unique_ptr<WaitLearner::Snapshot> WaitLearner::SnapshotFor(
    std::span<const QueuedJob* const> jobs, Moment now) const {
  if (seen_start_ == 0) return nullptr;
  std::unique_ptr<Snapshot> snapshot(new Snapshot(*this, now));
  snapshot->jobs_.reserve(jobs.size());
  const uint64_t machine = Machine();
  for (const QueuedJob* job : jobs) {
    const auto circumstances =
        Circumstances::Of(*job, occupancy_, histories_, machine, now.at_s, now.hour_of_week);
    snapshot->jobs_.emplace_back(circumstances,
                                 DrainOf(throughput_.Estimate(circumstances, occupancy_)));
  }
  return snapshot;
}

WaitLearner::Forecast WaitLearner::Snapshot::Consider(size_t job) const {
  auto [circumstances, drain] = jobs_[job];
  circumstances.AddPlans(planner_);
  Forecast forecast =
      ForecastOf(circumstances, HazardNetwork::Input::Of(circumstances), base_, network_, levels_);
  forecast.wait.MoveTowards(drain);
  return forecast;
}

std::optional<WaitLearner::Forecast> WaitLearner::Release(PendingJob& job, Moment now) {
  occupancy_.AdvanceTo(now.at_s);
  std::optional<Forecast> forecast;
  if (seen_start_ != 0) {
    Rehearse(kRehearsalsAtSubmission, now.at_s);
    const Circumstances circumstances = CircumstancesOf(job, now);
    const auto input = HazardNetwork::Input::Of(circumstances);
    forecast = ForecastOf(circumstances, input, base_, network_, levels_);
    const std::optional<DrainTime> time = throughput_.Estimate(circumstances, occupancy_);
    const double luck = random_.Uniform() / kBurstExamples;
    if (luck * luck * circumstances.groups[kKind].ahead < 1) {
      AddExample(job, input, now.at_s);
      job.wait_s = forecast->wait.quantiles_s();
      job.calibrates = 1;
      if (time) job.drain = {time->its_class, time->log_wait, time->spread, job.wait_s};
    }
    forecast->wait.MoveTowards(DrainOf(time));
  }
  MoveTo(job, QueuedJob::kWaiting, job.job, now.at_s);
  return forecast;
}

void WaitLearner::Hold(PendingJob& job, Moment now) {
  StopWaiting(job, Example::kLeft, now.at_s);
  MoveTo(job, QueuedJob::kHeld, job.job, now.at_s);
}

std::optional<uint32_t> WaitLearner::Start(PendingJob& job, const Submission& given, Moment now) {
  std::optional<uint32_t> wait_s;
  if (job.stage == QueuedJob::kWaiting) wait_s = Since(job.since_s, now.at_s);
  if (job.calibrates != 0 && wait_s) {
    levels_.Learn(job.wait_s, *wait_s);
    drains_.Learn(job.drain, *wait_s, now.at_s);
  }
  if (wait_s && procs_ > 0) throughput_.Start(job, occupancy_, now.at_s);
  StopWaiting(job, Example::kStarted, now.at_s);
  MoveTo(job, QueuedJob::kRunning, given, now.at_s);
  if (procs_ == 0) return std::nullopt;
  seen_start_ = 1;
  most_gpus_ = std::max(most_gpus_, occupancy_.group(ShortKey(kSite)).running_gpus);
  if (!wait_s) return std::nullopt;
  for (const uint32_t key : GroupKeysOf(job.job)) {
    histories_.Touch(key).Add(job, *wait_s, occupancy_.group(key));
  }
  Rehearse(kRehearsalsOtherwise, now.at_s);
  return wait_s;
}

void WaitLearner::End(PendingJob& job, std::optional<uint32_t> runtime_s, Moment now) {
  if (seen_start_ != 0) {
    throughput_.Pass(job.job, occupancy_, Machine(), now.at_s);
    if (runtime_s) throughput_.Finish(job.job, *runtime_s);
    occupancy_.AdvanceTo(now.at_s);
    if (random_.Uniform() < kExaminedShare) ExamineAWaitingJob(now);
  }
  StopWaiting(job, Example::kLeft, runtime_s ? job.since_s : now.at_s);
  occupancy_.Remove(job);
  Rehearse(kRehearsalsOtherwise, now.at_s);
}

void WaitLearner::Redate(PendingJob& job, int64_t since_s, int64_t now_s) {
  StopWaiting(job, Example::kLeft, job.since_s);
  occupancy_.AdvanceTo(now_s);
  occupancy_.Remove(job);
  job.since_s = since_s;
  occupancy_.Add(job);
}

void WaitLearner::Adopt(PendingJob& job, int64_t now_s) {
  if (job.stage == QueuedJob::kRunning) seen_start_ = 1;
  if (job.stage == QueuedJob::kWaiting) job.place = ++places_;
  occupancy_.AdvanceTo(now_s);
  occupancy_.Add(job);
}

void WaitLearner::MoveTo(PendingJob& job, QueuedJob::Stage stage, const Submission& as,
                         int64_t at_s) {
  if (seen_start_ != 0) throughput_.Pass(job.job, occupancy_, Machine(), at_s);
  occupancy_.AdvanceTo(at_s);
  occupancy_.Remove(job);
  job.job = as;
  job.stage = stage;
  job.since_s = at_s;
  job.place = stage == QueuedJob::kWaiting ? ++places_ : 0;
  occupancy_.Add(job);
}

void WaitLearner::AddExample(PendingJob& job, const HazardNetwork::Input& input, int64_t at_s) {
  if (examples_.size() < kMostExamples) examples_.emplace_back();
  examples_[example_count_++ % kMostExamples] = {.input = input,
                                                 .base_row = BaseHazards::RowOf(job.job),
                                                 .at_s = at_s,
                                                 .earlier = job.last_example};
  job.last_example = example_count_;
}

void WaitLearner::StopWaiting(PendingJob& job, Example::Outcome outcome, int64_t at_s) {
  job.calibrates = 0;
  job.drain = {};
  uint64_t number = std::exchange(job.last_example, 0);
  while (number > 0 && example_count_ - number < examples_.size()) {
    Example& example = examples_[(number - 1) % kMostExamples];
    example.outcome = outcome;
    example.wait_s = Since(example.at_s, at_s);
    number = example.earlier;
  }
}

void WaitLearner::ExamineAWaitingJob(Moment now) {
  const auto& waiting = occupancy_.group(ShortKey(kSite)).waiting;
  if (waiting.empty()) return;
  const uint64_t first = waiting.begin()->first;
  const uint64_t place = first + random_.Below(waiting.rbegin()->first - first + 1);
  PendingJob& job = static_cast<PendingJob&>(*waiting.lower_bound(place)->second);
  AddExample(job, HazardNetwork::Input::Of(CircumstancesOf(job, now)), now.at_s);
}

void WaitLearner::Rehearse(int examples, int64_t now_s) {
  for (int i = 0; i < examples && !examples_.empty(); ++i) {
    // Half of the draws are from the newest thirtieth.
    const double draw = random_.Uniform();
    const auto back = static_cast<size_t>(draw * draw * draw * draw * draw *
                                          static_cast<double>(examples_.size()));
    const Example& example = examples_[(example_count_ - 1 - back) % kMostExamples];
    // A bin counts only once its end has passed, or early starts would count and nothing else.
    const size_t passed = WaitBinOf(Since(example.at_s, now_s));
    const size_t bin = example.outcome == Example::kWaiting ? passed : WaitBinOf(example.wait_s);
    const bool started = example.outcome == Example::kStarted && bin < passed;
    if (bin == 0 && !started) continue;
    network_.Learn(example.input, base_.scores(example.base_row), std::min(bin, passed), started);
  }
}

void WaitLearner::Transfer(Serializer& state) {
  constexpr uint64_t kMostCount = uint64_t{1} << 62;
  network_.Transfer(state);
  base_.Transfer(state);
  levels_.Transfer(state);
  histories_.Transfer(state);
  // Stands until TransferThroughput, if the bytes have that part.
  if (state.reading())
    most_gpus_ = static_cast<uint64_t>(Smaller(histories_.Get(ShortKey(kSite)).most_gpus, 1e15F));
  state.Number(seen_start_, 0, 1);
  state.Number(places_, 0, kMostCount);
  state.Number(random_.state());
  const HazardNetwork::Order order = HazardNetwork::TransferOrder(state);
  state.Number(example_count_, 0, kMostCount);
  if (state.reading()) examples_.resize(std::min<uint64_t>(example_count_, kMostExamples));
  for (uint64_t number = example_count_ - examples_.size(); number < example_count_; ++number) {
    Example& example = examples_[number % kMostExamples];
    example.input.Transfer(state, order);
    state.Number(example.base_row, 0, BaseHazards::kRows - 1);
    state.Number(example.outcome, Example::kWaiting, Example::kLeft);
    state.Number(example.wait_s);
    state.Number(example.at_s, 0, kClockEndS);
    state.Number(example.earlier, 0, number);
  }
}

void WaitLearner::TransferThroughput(Serializer& state) {
  throughput_.Transfer(state);
  drains_.Transfer(state);
  state.Number(most_gpus_);
}

void WaitLearner::TransferJob(Serializer& state, PendingJob& job, int64_t now_s) {
  state.Numbers(job.runtime_s, 1, kLargestValue);
  state.Number(job.mean_s);
  state.Number(job.stage, QueuedJob::kHeld, QueuedJob::kRunning);
  state.Number(job.since_s, 0, kClockEndS);
  state.Number(job.place, 0, places_);
  state.Number(job.last_example, 0, example_count_);
  state.Numbers(job.wait_s);
  state.Number(job.calibrates, 0, 1);
  if (!state.reading()) return;
  state.Require((job.place > 0) == (job.stage == QueuedJob::kWaiting) &&
                !occupancy_.group(ShortKey(kSite)).waiting.contains(job.place));
  occupancy_.AdvanceTo(now_s);
  occupancy_.Add(job);
}

}  // namespace jobcast::forecast
