// The half of Learner that learns.
#include "core/forecast/learner/learner.h"

namespace jobcast::forecast {
namespace {

// With no room for examples, one that has waited this long gives way.
constexpr int64_t kStaleExampleS = int64_t{14} * 86400;
// Of the newest forecast, in the two means of recent_runtimes_.
constexpr std::array<float, 2> kRecentWeights = {0.5F, 0.05F};

// A burst of n like jobs holds far less than n jobs' worth of news, and would flood the memories.
// So the n-th unfinished job of a kind is learnt from with probability 2 / sqrt(n). The draw is
// made at submission, where it cannot favour short jobs.
bool IsSampled(uint64_t number, uint32_t unfinished_of_kind) {
  const float luck = static_cast<float>(Key(number) % 4096) / 4096;
  return luck * std::sqrt(static_cast<float>(unfinished_of_kind)) < 2;
}

// For the same reason, its example moves the mixers less: by a weight of n^-0.3.
float WeightOf(uint32_t unfinished_of_kind) {
  return Exp2(-0.3F * Log2(static_cast<float>(unfinished_of_kind)));
}

}  // namespace

void Learner::LearnFromArrival(const Submission& job) {
  const size_t size = LiveClass(job.size);
  next_size_.Learn(next_inputs_.size, size, 1, tallies_);
  next_gap_.Learn(next_inputs_.gap, LiveClass(Since(site_.last.at_s, job.at_s)), 1, tallies_);
  submitters_.Learn(next_inputs_.user, job.user);
  user_sizes::Learn(users_.Get(job.user), size, tallies_);
}

bool Learner::MakeRoomForExample(int64_t now_s) {
  if (examples_.size() < kMostExamples) return true;
  if (now_s - examples_.begin()->second.at_s < kStaleExampleS) return false;
  examples_.erase(examples_.begin());
  return true;
}

Forecasts Learner::Submit(const Submission& job, PendingJob& pending) {
  if (awaiting_next_ != 0) LearnFromArrival(job);
  const Inference inference = Infer(job);
  const Evidence& evidence = inference.evidence;

  ++submissions_;
  pending = {.number = submissions_,
             .circumstances = Precedents::Case::Of(evidence),
             .quantiles_s = inference.forecasts.quantiles_s,
             .sampled = static_cast<uint8_t>(IsSampled(submissions_, evidence.kind.unfinished))};
  if (pending.sampled != 0 && MakeRoomForExample(job.at_s)) {
    // With no job before it, a job stands in for that one itself.
    const NextRuntime::Input& previous =
        awaiting_next_ != 0 ? next_inputs_.runtime : inference.next.runtime;
    examples_.emplace_hint(examples_.end(), pending.number,
                           Example{job.at_s, inference.precedents, inference.own, previous,
                                   WeightOf(evidence.kind.unfinished)});
  }
  next_inputs_ = inference.next;
  awaiting_next_ = 1;

  site_ = evidence.site;
  users_.Touch(job.user) = evidence.user;
  kinds_.Touch(job.KindKey()) = evidence.kind;
  submitters_.Add(evidence.user, evidence.users_next_size, evidence.own_runtime);
  for (size_t i = 0; i < recent_runtimes_.size(); ++i) {
    recent_runtimes_[i] = Blend(kRecentWeights[i], evidence.own_runtime, recent_runtimes_[i]);
  }
  return inference.forecasts;
}

void Learner::Start(PendingJob& pending, int64_t at_s) {
  pending.started_s = at_s;
  kinds_.Touch(pending.circumstances.job.KindKey()).Start(at_s);
}

void Learner::End(const PendingJob& pending, std::optional<uint32_t> runtime_s, int64_t at_s) {
  const Submission& job = pending.circumstances.job;
  Activity& user = users_.Touch(job.user);
  Activity& kind = kinds_.Touch(job.KindKey());
  if (pending.started_s > 0) kind.Stop(pending.started_s);
  for (Activity* activity : {&site_, &user, &kind}) activity->End(job, runtime_s, at_s);
  submitters_.Update(job.user, user, runtime_s);

  const auto example = examples_.extract(pending.number);
  if (!runtime_s) return;
  if (example) {
    const Example& inputs = example.mapped();
    precedents_.Learn(inputs.precedents, *runtime_s);
    own_runtime_.Learn(inputs.own, LiveClass(*runtime_s), inputs.weight, tallies_);
    next_runtime_.Learn(inputs.previous, LiveClass(*runtime_s), inputs.weight, tallies_);
  }
  if (pending.sampled != 0) {
    precedents_.Remember(pending.circumstances, *runtime_s, at_s);
    levels_.Learn(pending.quantiles_s, std::max(*runtime_s, 1U));
  }
  if (job.requested_s > 0) overrun_.Learn(job.requested_s, *runtime_s);
}

void Learner::EndPretraining() {
  awaiting_next_ = 0;
  levels_ = {};
  overrun_ = {};
}

void Learner::PendingJob::Transfer(Serializer& state) {
  state.Number(number);
  circumstances.Transfer(state);
  state.Numbers(quantiles_s);
  state.Number(started_s, 0, kClockEndS);
  state.Number(sampled, 0, 1);
}

void Learner::Transfer(Serializer& state) {
  state.Section("tallies", 1, [&] { tallies_.Transfer(state); });
  state.Section("activities", 1, [&] {
    users_.Transfer(state);
    kinds_.Transfer(state);
    site_.Transfer(state);
  });
  state.Section("precedent_network", 1, [&] { precedents_.TransferNetwork(state); });
  state.Section("precedents", 1, [&] { precedents_.TransferRecords(state); });
  state.Section("submitters", 1, [&] { submitters_.Transfer(state); });
  own_runtime_.Transfer(state);
  next_size_.Transfer(state);
  next_gap_.Transfer(state);
  next_runtime_.Transfer(state);
  state.Section("recent_runtimes", 1, [&] {
    for (Distribution& recent : recent_runtimes_) state.Numbers(recent, 0, 1.001F);
  });
  state.Section("calibration", 1, [&] {
    levels_.Transfer(state);
    overrun_.Transfer(state);
  });
  state.Section("examples", 1, [&] { TransferExamples(state); });
}

void Learner::TransferExamples(Serializer& state) {
  const RowOrder precedents = Precedents::TransferOrder(state);
  const RowOrder submitters = Submitters::TransferOrder(state);
  const OwnRuntime::Order own = OwnRuntime::TransferOrder(state);
  const NextSize::Order size = NextSize::TransferOrder(state);
  const NextGap::Order gap = NextGap::TransferOrder(state);
  const NextRuntime::Order runtime = NextRuntime::TransferOrder(state);

  state.Number(submissions_);
  state.Number(awaiting_next_, 0, 1);
  next_inputs_.size.Transfer(state, size);
  next_inputs_.gap.Transfer(state, gap);
  next_inputs_.runtime.Transfer(state, runtime);
  next_inputs_.user.Transfer(state, submitters);

  auto next = examples_.begin();
  for (size_t left = state.Length(examples_.size(), kMostExamples); left > 0; --left) {
    uint64_t number = state.reading() ? 0 : (next++)->first;
    state.Number(number);
    Example& example = state.reading() ? examples_[number] : examples_.at(number);
    state.Number(example.at_s, 0, kClockEndS);
    example.precedents.Transfer(state, precedents);
    example.own.Transfer(state, own);
    example.previous.Transfer(state, runtime);
    state.Number(example.weight, 0, 1);
  }
}

}  // namespace jobcast::forecast
