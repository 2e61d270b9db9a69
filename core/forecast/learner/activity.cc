#include "core/forecast/learner/activity.h"

#include "core/forecast/online/fast_math.h"

namespace jobcast::forecast {
namespace {

constexpr uint32_t kPauseS = 30;  // A longer gap ends a burst.
constexpr uint32_t kMostJobs = 1U << 30U;
constexpr std::array<float, 3> kHalfLivesS = {1800, 86400, 200};  // By Activity::Period.

float MeanSince(double sum_s, uint32_t count, int64_t now_s) {
  return count == 0 ? 0
                    : static_cast<float>(std::max(static_cast<double>(now_s) - sum_s / count, 0.0));
}

void Remove(uint32_t& count, double& sum_s, int64_t at_s) {
  // The count is short when this activity was dropped for room while the job was unfinished.
  count -= std::min(count, 1U);
  sum_s = count == 0 ? 0 : std::max(sum_s - static_cast<double>(at_s), 0.0);
}

}  // namespace

void Submission::Transfer(Serializer& state) {
  state.Number(at_s, 0, kClockEndS);
  state.Number(user);
  state.Number(size);
  state.Number(requested_s);
  state.Number(hour_of_week, 0, 167);
  details.Transfer(state);
}

Activity Activity::With(const Submission& job) const {
  Activity next = *this;
  const uint32_t gap_s = Since(last.at_s, job.at_s);
  next.last = job;
  next.earlier_kinds = {last.KindKey(), earlier_kinds[0]};
  next.gaps_s = {gap_s, gaps_s[0], gaps_s[1]};
  next.streak = job.KindKey() == last.KindKey() ? std::min(streak + 1, kMostJobs) : 1;
  const bool paused = gap_s > kPauseS;
  next.burst = paused ? 1 : std::min(burst + 1, kMostJobs);
  if (paused) next.last_burst = burst;
  for (size_t i = 0; i < rates.size(); ++i) {
    next.rates[i] = 1 + rates[i] * Exp2(-static_cast<float>(gap_s) / kHalfLivesS[i]);
  }
  next.unfinished = std::min(unfinished + 1, kMostJobs);
  next.submit_sum_s += static_cast<double>(job.at_s);
  return next;
}

void Activity::Start(int64_t at_s) {
  running = std::min(running + 1, kMostJobs);
  start_sum_s += static_cast<double>(at_s);
}

void Activity::Stop(int64_t started_s) { Remove(running, start_sum_s, started_s); }

void Activity::End(const Submission& job, std::optional<uint32_t> runtime_s, int64_t at_s) {
  Remove(unfinished, submit_sum_s, job.at_s);
  if (!runtime_s) return;
  finished_at_s = at_s;
  runtimes_s = {*runtime_s, runtimes_s[0]};
  runtimes_known = std::min<uint8_t>(runtimes_known + 1, 2);
}

float Activity::MeanAge(int64_t now_s) const { return MeanSince(submit_sum_s, unfinished, now_s); }

float Activity::MeanRun(int64_t now_s) const { return MeanSince(start_sum_s, running, now_s); }

void Activity::Transfer(Serializer& state) {
  last.Transfer(state);
  state.Numbers(earlier_kinds);
  state.Numbers(gaps_s, 0, kLongAgoS);
  for (uint32_t* count : {&streak, &burst, &last_burst, &unfinished, &running}) {
    state.Number(*count, 0, kMostJobs);
  }
  state.Numbers(rates, 0, 1e9F);
  state.Number(submit_sum_s, 0, 1e30);
  state.Number(start_sum_s, 0, 1e30);
  state.Number(finished_at_s, 0, kClockEndS);
  state.Numbers(runtimes_s);
  state.Number(runtimes_known, 0, 2);
}

}  // namespace jobcast::forecast
