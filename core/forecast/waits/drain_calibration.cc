#include "core/forecast/waits/drain_calibration.h"

#include <algorithm>
#include <span>

namespace jobcast::forecast {
namespace {

// The normal distribution's quantiles count as so many errors.
constexpr float kPriorErrors = 8;
// Jobs that wait together share their luck, so only so many errors count in the time of one wait.
constexpr float kErrorsInAWait = 8;
// The network cannot know a wait that is this many bits beyond all that have ended.
constexpr float kUnseenBits = 1;

}  // namespace

WaitDistribution::Drain DrainCalibration::For(const DrainTime& time) const {
  const Class& known = classes_[time.its_class];
  const float at_least = time.firm_log_wait + time.spread * known.quantiles[0];
  const bool is_unseen =
      time.its_class != DrainTime::kBehindOthers && at_least > known.longest + kUnseenBits;
  WaitDistribution::Drain drain{
      .share =
          is_unseen ? 1 : kBlends[std::ranges::min_element(known.losses) - known.losses.begin()],
      .least_s = time.least_s,
      // A job may also wait for other things than the work ahead, until starts show that it does
      // not.
      .only_lengthens = known.count == 0};
  for (size_t i = 0; i < kLevels.size(); ++i) {
    drain.log_waits[i] = time.log_wait + time.spread * known.quantiles[i];
  }
  return drain;
}

void DrainCalibration::Learn(const Issued& issued, uint32_t wait_s, int64_t now_s) {
  if (issued.its_class == DrainTime::kClasses) return;
  Class& known = classes_[issued.its_class];
  const float truth = FineLogWait(wait_s);
  known.longest = Larger(known.longest, truth);
  const float shorter_s = Exp2(Smaller(issued.log_wait, truth));
  if (static_cast<float>(Since(known.learnt_s, now_s)) * kErrorsInAWait < shorter_s) return;
  known.learnt_s = now_s;
  for (size_t blend = 0; blend < kBlends.size(); ++blend) {
    float& loss = known.losses[blend];
    loss = FlushToZero(loss * (1 - 1.0F / kErrors));
    for (size_t i = 0; i < kLevels.size(); ++i) {
      const float over = truth -
                         kBlends[blend] * (issued.log_wait + issued.spread * known.quantiles[i]) -
                         (1 - kBlends[blend]) * FineLogWait(issued.network_s[i]);
      loss += Larger(over * kLevels[i], over * (kLevels[i] - 1));
    }
  }
  known.errors[known.count++ % kErrors] = (truth - issued.log_wait) / issued.spread;
  known.FindQuantiles();
}

void DrainCalibration::Class::FindQuantiles() {
  if (count == 0) return;
  std::array<float, kErrors> copy = errors;
  const std::span seen(copy.data(), std::min<uint64_t>(count, kErrors));
  const float trust = static_cast<float>(count) / (static_cast<float>(count) + kPriorErrors);
  for (size_t i = 0; i < kLevels.size(); ++i) {
    const auto at =
        seen.begin() + static_cast<int64_t>(kLevels[i] * static_cast<float>(seen.size()));
    std::ranges::nth_element(seen, at);
    quantiles[i] = trust * *at + (1 - trust) * Class().quantiles[i];
  }
}

void DrainCalibration::Issued::Transfer(Serializer& state) {
  state.Number(its_class, 0, DrainTime::kClasses);
  if (its_class == DrainTime::kClasses) return;
  state.Number(log_wait, 0, 64);
  state.Number(spread, 1e-3F, 64);
  state.Numbers(network_s);
}

void DrainCalibration::Transfer(Serializer& state) {
  for (Class& each : classes_) {
    state.Numbers(each.errors, -1e5F, 1e5F);
    state.Number(each.count);
    state.Number(each.learnt_s, 0, kClockEndS);
    state.Numbers(each.losses, 0, 1e30F);
    state.Number(each.longest, 0, 64);
    if (state.reading()) each.FindQuantiles();
  }
}

}  // namespace jobcast::forecast
