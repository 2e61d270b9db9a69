// Counts the gaps between submissions. A gap falls in one of a few short ranges, or is a pause. The
// range follows a first-order Markov chain, with a table for each type of gap. A pause's length
// depends on the hour of the week instead, since it often lasts until people come back. Within a
// range, a gap is drawn from the log's quantiles. Each level of the pace tilts the chain's rows
// exponentially, towards longer or shorter gaps.

#include <algorithm>
#include <numeric>

#include "core/models/families/context/estimate.h"
#include "core/models/families/context/tables.h"
#include "core/stats/classes.h"
#include "core/stats/descriptive/sample.h"
#include "core/stats/portable_math.h"
#include "jobcast/v1/context.pb.h"

namespace jobcast::context {
namespace {

using Stored = v1::ContextModel;
using Counts = std::vector<std::vector<double>>;

// Short gaps are 0 and the classes below 2048 s. Longer ones may end in another part of the day.
constexpr uint32_t kShortRanges = 12;
constexpr uint32_t kOutcomes = kShortRanges + 1;
constexpr uint32_t kShortestPauseS = 1U << (kShortRanges - 1);
// The weights of the priors, in observations, are by hand.
constexpr double kPriorGaps = 4;
constexpr double kPriorPauses = 12;

uint32_t OutcomeOf(uint32_t gap_s) {
  return gap_s == 0 ? 0 : std::min(ClassOf(gap_s) + 1, kShortRanges);
}

// Pauses are told apart by half octaves.
uint32_t PauseCode(uint32_t gap_s) {
  return 2 * ClassOf(gap_s) + (gap_s >> (ClassOf(gap_s) - 1) & 1);
}

void AppendQuantiles(std::span<const uint32_t> sorted_s, Stored::Gaps& gaps) {
  for (size_t step = 0; step <= kGapSteps; ++step) {
    const size_t place = step * (sorted_s.size() - 1);
    const uint64_t low_s = sorted_s[place / kGapSteps];
    const uint64_t high_s = sorted_s[(place + kGapSteps - 1) / kGapSteps];
    gaps.add_quantiles_s(low_s + (high_s - low_s) * (place % kGapSteps) / kGapSteps);
  }
}

// Takes the gaps sorted, and returns the code of each range of pauses.
std::vector<uint32_t> FillRanges(std::vector<uint32_t> gaps_s, Stored::Gaps& gaps) {
  gaps.set_short_ranges(kShortRanges);
  for (uint32_t range = 0; range < kShortRanges; ++range) {
    const std::span<const uint32_t> found(std::ranges::lower_bound(gaps_s, range, {}, OutcomeOf),
                                          std::ranges::upper_bound(gaps_s, range, {}, OutcomeOf));
    const std::vector<uint32_t> unused = {(1U << range) / 2};
    AppendQuantiles(found.empty() ? std::span(unused) : found, gaps);
  }
  if (gaps_s.back() < kShortestPauseS) gaps_s.push_back(kShortestPauseS);  // It is never drawn.
  std::vector<uint32_t> codes;
  for (auto first = std::ranges::lower_bound(gaps_s, kShortestPauseS); first != gaps_s.end();) {
    codes.push_back(PauseCode(*first));
    const auto end = std::ranges::upper_bound(first, gaps_s.end(), codes.back(), {}, PauseCode);
    AppendQuantiles({first, end}, gaps);
    first = end;
  }
  return codes;
}

std::vector<double> Sum(std::span<const std::vector<double>> rows) {
  std::vector<double> sum(rows.front().size());
  for (const std::vector<double>& row : rows) {
    for (size_t i = 0; i < sum.size(); ++i) sum[i] += row[i];
  }
  return sum;
}

// An hour of the week backs off to that hour on like days, then on any day, then to all hours.
void FillPauses(const Counts& by_hour, Stored::Gaps& gaps) {
  const std::vector<double> all = Shares(Sum(by_hour));
  for (uint32_t hour = 0; hour < kWeekHours; ++hour) {
    Counts any_day;
    Counts like_days;
    for (uint32_t other = hour % kDayHours; other < kWeekHours; other += kDayHours) {
      any_day.push_back(by_hour[other]);
      if ((other < 5 * kDayHours) == (hour < 5 * kDayHours)) like_days.push_back(by_hour[other]);
    }
    const std::vector<double> prior =
        BackOff(Sum(like_days), BackOff(Sum(any_day), all, kPriorPauses), kPriorPauses);
    for (const double p : BackOff(by_hour[hour], prior, kPriorPauses)) gaps.add_pause_weights(p);
  }
}

// A pace tilts each row by exp(-pace x slowness). Slowness grows as the logarithm of long gaps and
// hardly tells short ones apart, so a pace changes the rate, and leaves bursts as they are. It is
// scaled so that the logarithm of the rate moves as the pace does.
void FillPaces(const Counts& by_context, std::span<const uint32_t> gaps_s, Stored::Gaps& gaps) {
  const std::vector<double> counts = Sum(by_context);
  const double total_s = std::accumulate(gaps_s.begin(), gaps_s.end(), 0.0);
  std::vector<double> mean_s(kOutcomes);
  for (const uint32_t gap_s : gaps_s) mean_s[OutcomeOf(gap_s)] += gap_s / counts[OutcomeOf(gap_s)];
  std::vector<double> slowness;
  slowness.reserve(kOutcomes);
  for (const double gap_s : mean_s) {
    slowness.push_back(portable::Log(1 + 4 * gap_s * gaps_s.size() / total_s));
  }
  double covariance = 0;
  for (const std::vector<double>& row : by_context) {
    const std::vector<double> shares = Shares(row);
    const double mean = std::inner_product(shares.begin(), shares.end(), slowness.begin(), 0.0);
    for (uint32_t i = 0; i < kOutcomes; ++i)
      covariance += row[i] * mean_s[i] * (slowness[i] - mean);
  }
  const double scale = total_s / std::max(covariance, total_s / 2);
  for (uint32_t level = 0; level < kPaceLevels; ++level) {
    const double pace = (static_cast<double>(level) - kNeutralPace) * kPaceStep;
    for (const double slow : slowness) {
      gaps.add_pace_factors(portable::Exp(std::clamp(-pace * scale * slow, -30.0, 30.0)));
    }
  }
}

}  // namespace

std::vector<double> EstimateGaps(const Trace& trace, std::span<const Run> runs,
                                 v1::ContextModel& model) {
  Stored::Gaps& gaps = *model.mutable_gaps();
  std::vector<uint32_t> gaps_s = trace.GapsS();
  for (uint32_t& gap_s : gaps_s) gap_s = std::min(gap_s, kLargestValue);
  const std::vector<uint32_t> codes = FillRanges(Sorted(gaps_s), gaps);

  Counts by_context(kGapTypes * kOutcomes, std::vector<double>(kOutcomes));
  Counts by_hour(kWeekHours, std::vector<double>(codes.size()));
  uint32_t last = OutcomeOf(gaps_s.back());  // As a ring, so that no outcome is a dead end.
  for (const Run& run : runs) {
    for (size_t job = std::max<size_t>(run.first, 1); job < run.end(); ++job) {
      const uint32_t entry = run.follows ? kFollowGapType : kSwitchGapType;
      const uint32_t gap_type = job > run.first ? model.kinds().tempo(run.kind) : entry;
      const uint32_t outcome = OutcomeOf(gaps_s[job - 1]);
      by_context[gap_type * kOutcomes + last][outcome] += 1;
      last = outcome;
      if (outcome < kShortRanges) continue;
      const uint32_t hour = HourOfWeek(trace.calendar.LocalTime(trace.submit_time[job - 1]));
      by_hour[hour][std::ranges::find(codes, PauseCode(gaps_s[job - 1])) - codes.begin()] += 1;
    }
  }

  const std::vector<double> all = Shares(Sum(by_context));
  for (const double share : all) gaps.add_outcome_weights(share);
  for (uint32_t gap_type = 0; gap_type < kGapTypes; ++gap_type) {
    const auto rows = std::span(by_context).subspan(gap_type * kOutcomes, kOutcomes);
    const std::vector<double> prior = BackOff(Sum(rows), all, 0.01);
    for (const std::vector<double>& row : rows) {
      for (const double p : BackOff(row, prior, kPriorGaps)) gaps.add_weights(p);
    }
  }
  FillPauses(by_hour, gaps);
  FillPaces(by_context, gaps_s, gaps);
  return Sum(by_hour);
}

}  // namespace jobcast::context
