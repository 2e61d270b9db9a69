#include "core/forecast/waits/throughput.h"

#include <cmath>
#include <numbers>

#include "core/forecast/online/features.h"
#include "core/trace/calendar.h"

namespace jobcast::forecast {
namespace {

// These were set on generated logs with arrays and limits, and checked on KTH, SDSC and RICC.
constexpr double kCapacityHalfLifeS = 2 * kDayS;
constexpr double kRuntimesRemembered = 2000;
constexpr size_t kDeepQueue = 8;         // So many waiting jobs show a user's share, not bad luck.
constexpr double kHeaviestQueue = 1000;  // Time counts by the waiting jobs, up to so many.
constexpr float kOrderWeight = 0.1F;
constexpr float kFewestAhead = 3;
constexpr float kFewestOthersAhead = 256;
constexpr double kUnknownShareSpread = 0.35;  // In ln, of a user who has not yet had a long queue.
constexpr double kSteadySpread = 0.2;         // A share that varies less is a limit.
constexpr double kOthersSpread = 0.1;
constexpr double kLeastSpread = 0.04;
constexpr double kLongestS = 365 * kDayS;

double Squared(double x) { return x * x; }

// The oldest job may be starving, so one a little behind it stands for the head. Null for a short
// queue.
const QueuedJob* HeadOfQueue(const Occupancy& occupancy) {
  const auto& waiting = occupancy.group(ShortKey(kSite)).waiting;
  return waiting.size() < kPlannedJobs ? nullptr : std::next(waiting.begin(), kDeepQueue)->second;
}

}  // namespace

void Throughput::Moments::Add(double value, double its_weight, double kept) {
  weight = kept * weight + its_weight;
  sum = kept * sum + its_weight * value;
  squares = kept * squares + its_weight * value * value;
}

double Throughput::Moments::RelativeVariance() const {
  return sum > 0 ? std::max(squares * weight / (sum * sum) - 1, 0.0) : 0;
}

void Throughput::Capacity::Add(const Occupancy::Group& group, double duration_s) {
  const double kept = Exp2(static_cast<float>(-duration_s / kCapacityHalfLifeS));
  const double weight = duration_s * std::min<double>(group.waiting.size(), kHeaviestQueue);
  seen_s = kept * seen_s + duration_s;
  jobs.Add(group.running, weight, kept);
  procs.Add(static_cast<double>(group.running_procs), weight, kept);
}

void Throughput::Pass(const Submission& job, const Occupancy& occupancy, uint64_t procs,
                      int64_t now_s) {
  const Occupancy::Group& site = occupancy.group(ShortKey(kSite));
  const uint32_t passed_s = Since(std::exchange(site_.until_s, now_s), now_s);
  if (passed_s > 0 && site.running > 0 && site.waiting.size() >= kDeepQueue)
    site_.Add(site, passed_s);

  const Occupancy::Group& user = occupancy.group(ShortKey(kUser, job.user));
  if (user.waiting.empty()) return;
  const QueuedJob& oldest = *user.waiting.begin()->second;
  Capacity& capacity = users_.Touch(ShortKey(kUser, job.user));
  const uint32_t waited_s =
      Since(std::max(std::exchange(capacity.until_s, now_s), oldest.since_s), now_s);
  const bool machine_has_room = site.running_procs + oldest.job.size <= procs;
  if (waited_s > 0 && user.running > 0 && (machine_has_room || user.waiting.size() >= kDeepQueue)) {
    capacity.Add(user, waited_s);
  }
}

void Throughput::Start(const QueuedJob& job, const Occupancy& occupancy, int64_t now_s) {
  const QueuedJob* head = HeadOfQueue(occupancy);
  if (head == nullptr || head->job.user == job.job.user) return;
  const bool overtakes = 2 * Since(job.since_s, now_s) < Since(head->since_s, now_s);
  in_order_ = FlushToZero(in_order_ + kOrderWeight * (OneIf(!overtakes) - in_order_));
}

void Throughput::Finish(const Submission& job, uint32_t runtime_s) {
  runtimes_.Touch(GroupKeysOf(job)[kKind]).Add(runtime_s, 1, 1 - 1 / kRuntimesRemembered);
}

// Short jobs end first, so it takes more ends than there are running jobs.
double Throughput::Trust(const Moments& ended, double running) {
  return Squared(ended.weight) / (Squared(ended.weight) + Squared(running / 2) + 1);
}

// The kind at the head of the queue may be a whole array, whose runtime was a guess when it came.
double Throughput::OthersWork(const Circumstances& c, const Occupancy& occupancy) const {
  const double work =
      std::max(c.groups[kSite].work_ahead - c.groups[kUser].work_ahead, 0.0F) * c.procs;
  const QueuedJob* head = HeadOfQueue(occupancy);
  if (head == nullptr || head->job.user == c.job.job.user) return work;
  const uint32_t key = GroupKeysOf(head->job)[kKind];
  const Occupancy::Group& kind = occupancy.group(key);
  const Moments& ended = runtimes_.Get(key);
  if (ended.weight == 0) return work;
  const auto first = static_cast<double>(kind.waiting.begin()->first);
  const auto places = static_cast<double>(kind.waiting.rbegin()->first) - first + 1;
  const double ahead = c.job.place == 0 ? 1 : std::clamp((c.job.place - first) / places, 0.0, 1.0);
  const double more_s = kind.waiting.size() * ended.Mean() - kind.waiting_runtime_s;
  return std::max(work + Trust(ended, kind.running) * ahead * more_s * head->job.size, 0.0);
}

std::optional<DrainTime> Throughput::Estimate(const Circumstances& c,
                                              const Occupancy& occupancy) const {
  const GroupView& kind = c.groups[kKind];
  const GroupView& user = c.groups[kUser];
  const GroupView& site = c.groups[kSite];
  const bool is_behind_others = site.ahead - user.ahead >= kFewestOthersAhead && in_order_ > 0.5F;
  if (user.ahead < kFewestAhead && !is_behind_others) return std::nullopt;
  const double size = c.job.job.size;

  const Moments& ended = runtimes_.Get(GroupKeysOf(c.job.job)[kKind]);
  const double known = Trust(ended, kind.running);
  const double runtime_s = std::max(
      ended.weight > 0 ? known * ended.Mean() + (1 - known) * c.job.mean_s : c.job.mean_s, 1.0);
  // From p10 to p90 of a normal distribution are 2.56 deviations, and 3.7 in bits.
  const double forecast_variance =
      Squared(FineLog2(1.0F * c.job.runtime_s[2] / c.job.runtime_s[0]) / 3.7);
  const double job_variance =
      std::min(known * ended.RelativeVariance() + (1 - known) * forecast_variance, 4.0);
  const double mean_variance = Squared(1 - known) * std::min(forecast_variance, 1.5) +
                               job_variance / (ended.weight + 4) * known;

  // What is ahead, with the kind's jobs at that runtime and not at the one that was forecast for
  // them.
  const double more_s = (kind.ahead + 1) * runtime_s - kind.runtime_ahead_s;
  const double own_runtime_s = std::max(user.runtime_ahead_s + more_s, runtime_s);
  const double own_work = std::max(user.work_ahead * c.procs + size * more_s, size * runtime_s);
  const double others_work = OthersWork(c, occupancy);

  // A machine that stays half idle beside a long queue is held back by limits, not by its size.
  const double machine =
      site_.seen_s > kHourS && site_.procs.Mean() > 0.7 * c.procs ? site_.procs.Mean() : c.procs;
  const double on_machine_s = (own_work + in_order_ * others_work) / machine;
  double wait_s = on_machine_s;
  double slots = std::max(machine / size, 1.0);
  double share_variance = Squared(kUnknownShareSpread) / 4;
  const Capacity& own = users_.Get(ShortKey(kUser, c.job.job.user));
  const bool share_is_known = own.seen_s > runtime_s / 2;
  if (share_is_known) {
    // The site limits whichever of the two has been steadier.
    const bool by_jobs = own.jobs.RelativeVariance() < own.procs.RelativeVariance() / 2;
    const double own_s =
        by_jobs ? own_runtime_s / own.jobs.Mean() : own_work / std::max(own.procs.Mean(), size);
    const double variance = (by_jobs ? own.jobs : own.procs).RelativeVariance();
    wait_s = std::max(own_s, on_machine_s);
    slots = std::max(by_jobs ? own.jobs.Mean() : own.procs.Mean() / size, 1.0);
    share_variance = std::min(variance, 1.0) * (own_s > on_machine_s ? 1 : 0.25);
  } else if (user.ahead >= kFewestAhead) {
    share_variance = Squared(kUnknownShareSpread);
  }

  // How many times the user's running jobs must be replaced first.
  const double turns = (user.ahead + 1) / slots;
  const bool is_behind_own = user.ahead >= kFewestAhead && turns >= 1;
  if (!is_behind_own && !is_behind_others) return std::nullopt;
  const double own_part =
      wait_s > on_machine_s ? 1 : own_work / (own_work + in_order_ * others_work);
  const double variance = Squared(kLeastSpread) + share_variance +
                          Squared(own_part) * (mean_variance + job_variance / (user.ahead + 1)) +
                          Squared((1 - own_part) * kOthersSpread) +
                          std::min(Squared(runtime_s / wait_s) / 12, 1.0);
  const double kinds_s = (kind.procs_ahead + kind.running_procs + size - 2 * c.procs) / c.procs *
                         std::min<double>(c.job.runtime_s[0], runtime_s);
  const uint8_t depth = turns < 4 ? 0 : turns < 16 ? 1 : 2;
  // Any share is steady until the running jobs have been replaced.
  const bool is_limit = share_variance < Squared(kSteadySpread) && own.seen_s > 2 * runtime_s;
  const double firm_s = is_limit ? wait_s : on_machine_s;
  return DrainTime{.log_wait = FineLogWait(std::min(wait_s, kLongestS)),
                   .firm_log_wait = FineLogWait(std::min(firm_s, kLongestS)),
                   .spread = static_cast<float>(std::sqrt(variance) / std::numbers::ln2),
                   .least_s = static_cast<float>(std::clamp(kinds_s, 0.0, kLongestS)),
                   .its_class = is_behind_own
                                    ? static_cast<uint8_t>(4 * depth + (share_is_known ? 2 : 0) +
                                                           (known > 0.5 ? 1 : 0))
                                    : DrainTime::kBehindOthers};
}

void Throughput::Moments::Transfer(Serializer& state) {
  for (double* value : {&weight, &sum, &squares}) state.Number(*value, 0, 1e60);
}

void Throughput::Capacity::Transfer(Serializer& state) {
  state.Number(until_s, 0, kClockEndS);
  state.Number(seen_s, 0, 1e30);
  jobs.Transfer(state);
  procs.Transfer(state);
  state.Require(seen_s == 0 || (jobs.weight > 0 && jobs.sum > 0 && procs.weight > 0));
}

void Throughput::Transfer(Serializer& state) {
  site_.Transfer(state);
  users_.Transfer(state);
  runtimes_.Transfer(state);
  state.Number(in_order_, 0, 1);
}

}  // namespace jobcast::forecast
