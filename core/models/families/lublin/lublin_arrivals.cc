#include "core/models/families/lublin/lublin_arrivals.h"

#include <algorithm>
#include <array>
#include <limits>
#include <numeric>
#include <utility>

#include "core/base/range.h"
#include "core/models/families/lublin/log_gamma.h"
#include "core/models/families/renewal/correction.h"
#include "core/models/families/renewal/size_groups.h"
#include "core/stats/distributions/goodness_of_fit.h"
#include "core/stats/distributions/numerics.h"
#include "core/stats/portable_math.h"
#include "jobcast/v1/arrivals.pb.h"
#include "jobcast/v1/lublin.pb.h"

namespace jobcast {
namespace {

constexpr int kSlots = 48;
constexpr int kFirstSlotNumber = 11;  // The paper's day begins at 05:00, when arrivals are fewest.
constexpr int64_t kPeakBeginS = 8 * kHourS;
constexpr int64_t kPeakEndS = 19 * kHourS;
constexpr double kFewestPeakGaps = 30;

size_t SlotOfNumber(int number) { return (number - 1) % kSlots; }

std::vector<double> WeightsOf(const Gamma& cycle) {
  constexpr double kLeastWeight = 1e-12;  // Keeps the sum positive for any gamma.
  std::vector<double> weights(kSlots);
  double below = cycle.Cdf(kFirstSlotNumber - 0.5);
  for (int number = kFirstSlotNumber; number < kFirstSlotNumber + kSlots; ++number) {
    const double reached = cycle.Cdf(number + 0.5);
    weights[SlotOfNumber(number)] = std::max(reached - below, kLeastWeight);
    below = reached;
  }
  return weights;
}

// The relative pace of virtual time in the half hours from local midnight.
std::vector<double> SlotWeights(const v1::LublinArrivals& arrivals) {
  return arrivals.has_cycle() ? WeightsOf(GammaOf(arrivals.cycle()))
                              : std::vector<double>(kSlots, 1);
}

// Maximises the likelihood of the slots' counts under the weights that the generator will use. A
// plain gamma fit would ignore that they stop at the ends of the day.
Gamma FitCycle(std::span<const int64_t> local_times) {
  std::array<double, kSlots> counts{};
  counts.fill(1);  // So that no slot stops the clock.
  for (const int64_t time : local_times) ++counts[SecondOfWeek(time) % kDayS / WeeklyCycle::kSlotS];
  std::vector<WeightedSample::Point> numbers;
  for (int number = kFirstSlotNumber; number < kFirstSlotNumber + kSlots; ++number) {
    numbers.push_back({static_cast<double>(number), counts[SlotOfNumber(number)]});
  }
  const Gamma start = Gamma::Fit(WeightedSample(std::move(numbers)));

  // A point is (ln shape, ln mean).
  const auto gamma_at = [](const std::vector<double>& point) {
    return Gamma(portable::Exp(point[0]), portable::Exp(point[1] - point[0]));
  };
  const auto cost = [&](const std::vector<double>& point) {
    if (point[0] < -2 || point[0] > 9 || point[1] < 0 || point[1] > 6) {
      return std::numeric_limits<double>::infinity();
    }
    const std::vector<double> weights = WeightsOf(gamma_at(point));
    const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
    double sum = 0;
    for (size_t slot = 0; slot < kSlots; ++slot) {
      sum -= counts[slot] * portable::Log(weights[slot] / total);
    }
    return sum;
  };
  return gamma_at(Minimize(
      cost, {std::min(portable::Log(start.shape()), 9.0), portable::Log(start.Mean())}, 1));
}

// The values of g. The model has no gap of a second or less; ln 1.5 keeps such a gap's g above 0.
WeightedSample LogGaps(const WeightedSample& gaps) {
  return gaps.Positive().Transformed(
      [](double gap_s) { return portable::Log(std::max(gap_s, 1.5)); });
}

// The gaps that begin in the peak. To ask that they end in it too would leave out the long ones.
WeightedSample PeakGaps(const Trace& jobs, std::span<const int64_t> local_times) {
  std::vector<double> gaps;
  for (size_t job = 1; job < jobs.jobs(); ++job) {
    const int64_t begin_s = SecondOfWeek(local_times[job - 1]) % kDayS;
    const int64_t gap_s = jobs.submit_time[job] - jobs.submit_time[job - 1];
    if (begin_s >= kPeakBeginS && begin_s < kPeakEndS) {
      gaps.push_back(static_cast<double>(gap_s));
    }
  }
  return WeightedSample::Of(gaps);
}

}  // namespace

Status CheckArrivals(const v1::LublinArrivals& arrivals) {
  RETURN_IF_ERROR(CheckGamma("gap", arrivals.gap()));
  RETURN_IF_ERROR(CheckRange("arar", arrivals.arar(), 0.01, 100));
  RETURN_IF_ERROR(CheckRange("cap", arrivals.cap(), kLeastCap, kMostCap));
  if (arrivals.has_cycle()) RETURN_IF_ERROR(CheckGamma("cycle", arrivals.cycle()));
  RETURN_IF_ERROR(CheckRange("zero_share", arrivals.zero_share(), 0, 1));
  return CheckCorrection(arrivals.correction());
}

StreamGaps TabulateGaps(const v1::LublinArrivals& arrivals) {
  const Gamma gamma(arrivals.gap().shape() * arrivals.arar(), arrivals.gap().scale());
  return {LogGammaTable(gamma, arrivals.cap(), arrivals.zero_share()),
          CorrectionOf(arrivals.correction())};
}

WeeklyCycle CycleOf(const v1::LublinArrivals& arrivals, const Calendar& calendar) {
  return *WeeklyCycle::Make(SlotWeights(arrivals), calendar);
}

void FitArrivals(const Trace& jobs, GapFit gap_fit, v1::LublinArrivals& arrivals) {
  std::vector<int64_t> local_times;
  Calendar::Period period;
  for (const int64_t time : jobs.submit_time) {
    if (!period.Holds(time)) period = jobs.calendar.PeriodAt(time);
    local_times.push_back(time + period.offset_s);
  }
  if (jobs.SpanS() >= kShortestSpanWithCycleS)
    Store(FitCycle(local_times), *arrivals.mutable_cycle());

  const WeightedSample gaps = gap_fit == GapFit::kPeak
                                  ? SampleOf(jobs.GapsS())
                                  : VirtualGaps(jobs, CycleOf(arrivals, jobs.calendar));
  const WeightedSample all = LogGaps(gaps);
  WeightedSample peak;
  if (gap_fit == GapFit::kPeak) peak = LogGaps(PeakGaps(jobs, local_times));
  if (peak.total_weight() < kFewestPeakGaps) peak = all;

  const Gamma gamma = Gamma::Fit(peak);
  Store(gamma, *arrivals.mutable_gap());
  arrivals.set_arar(all.Mean() / peak.Mean());
  arrivals.set_cap(all.max());
  arrivals.set_zero_share(1 - all.total_weight() / gaps.total_weight());
  arrivals.set_ks(KolmogorovSmirnov(gamma, peak));
}

void CorrectArrivals(const Trace& jobs, double target_s, v1::LublinArrivals& arrivals) {
  const WeightedSample gaps = VirtualGaps(jobs, CycleOf(arrivals, jobs.calendar));
  // The paper fits real gaps but spends them as virtual ones, which shortens the gaps of busy hours
  // a second time. This shift of g undoes that, and the cap then takes what is left of the error.
  const WeightedSample logs = LogGaps(gaps);
  const double shift = logs.Mean() - GammaOf(arrivals.gap()).Mean() * arrivals.arar();
  const auto set_cap = [&](double shifted_cap) {
    arrivals.set_cap(std::clamp(shifted_cap - shift, kLeastCap, kMostCap));
  };
  const auto mean_at = [&](double shifted_cap) {
    set_cap(shifted_cap);
    return TabulateGaps(arrivals).MeanS() * portable::Exp(shift);
  };
  set_cap(LoweredCap(mean_at, target_s, logs));
  StreamGaps stream = TabulateGaps(arrivals);
  CorrectGaps(std::move(stream), gaps, target_s, *arrivals.mutable_correction());
}

void FitLublinArrivals(const Trace& trace, v1::ArrivalsModel& model) {
  v1::LublinArrivals arrivals;
  FitArrivals(trace, GapFit::kPeak, arrivals);
  CorrectArrivals(trace, TargetGapS(trace, trace.jobs()), arrivals);
  const auto [table, correction] = TabulateGaps(arrivals);
  double most_s = 0;  // Rounding must not let a bin begin before the last one ends.
  for (size_t index = 0; index < table.bins().size(); ++index) {
    const TimeTable::Bin bin = table.bins()[index];
    model.add_least_s(std::max(most_s, correction.Apply(bin.least_s)));
    most_s = std::max(most_s, correction.Apply(bin.least_s + bin.width_s));
    model.add_most_s(most_s);
    model.add_weights(table.probabilities()[index]);
  }
  for (const double weight : SlotWeights(arrivals)) model.add_cycle(weight);
}

}  // namespace jobcast
