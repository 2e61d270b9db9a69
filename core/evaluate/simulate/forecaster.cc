#include "core/evaluate/simulate/forecaster.h"

#include <string>

#include "core/forecast/timeline.h"

namespace jobcast {

void Forecaster::Begin(v1::Event::Kind kind, uint64_t number, int64_t now_s) {
  event_.Clear();
  event_.set_kind(kind);
  event_.set_id(std::to_string(number));
  event_.set_time(start_time_ + now_s);
}

std::optional<uint32_t> Forecaster::Submit(uint64_t number, const Job& job) {
  Begin(v1::Event::KIND_SUBMIT, number, job.submit_time);
  forecast::WriteAmounts(job, event_);
  // A tracker only compares names, so their numbers serve.
  if (job.user != kUnknown) event_.set_user(std::to_string(job.user));
  if (job.queue != kUnknown) event_.set_queue(std::to_string(job.queue));
  if (job.application != kUnknown) event_.set_name_hash(job.application + 1);
  if (!tracker_.Apply(event_, answer_).answered) return std::nullopt;
  return p90_ ? answer_.runtime().p90_s() : answer_.runtime().point_s();
}

void Forecaster::Start(uint64_t number, const ClusterJob& job) {
  Begin(v1::Event::KIND_START, number, job.start_s);
  tracker_.Apply(event_, answer_);
}

void Forecaster::Finish(uint64_t number, const ClusterJob& job) {
  Begin(v1::Event::KIND_FINISH, number, job.start_s + job.runtime_s);
  event_.set_runtime_s(job.runtime_s);
  tracker_.Apply(event_, answer_);
}

void Forecaster::Cancel(uint64_t number, int64_t now_s) {
  Begin(v1::Event::KIND_CANCEL, number, now_s);
  tracker_.Apply(event_, answer_);
}

}  // namespace jobcast
