#include "core/models/families/context/reweight.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "core/models/families/context/estimate.h"
#include "core/stats/portable_math.h"
#include "jobcast/v1/context.pb.h"

namespace jobcast::context {
namespace {

// The logarithm of wanted / made, bounded so that no one iteration can throw a table far.
double LogRatio(double wanted, double made) {
  return wanted > 0 && made > 0 ? std::clamp(portable::Log(wanted / made), -1.0, 1.0) : 0;
}

void AddExpected(const DenseRows& rows, size_t row, double row_counts,
                 std::vector<double>& counts) {
  const std::span<const double> probabilities = rows.Probabilities(row);
  for (size_t i = 0; i < counts.size(); ++i) counts[i] += row_counts * probabilities[i];
}

// The factors that move the outcomes of all rows together towards `wanted`.
std::vector<double> Corrections(const DenseRows& rows, std::span<const uint32_t> row_counts,
                                std::span<const double> wanted, double gain) {
  std::vector<double> counts(rows.outcomes());
  for (size_t row = 0; row < row_counts.size(); ++row)
    AddExpected(rows, row, row_counts[row], counts);
  if (std::ranges::max(row_counts) == 0) return std::vector<double>(rows.outcomes(), 1);
  const std::vector<double> made = Shares(counts);
  std::vector<double> factors = Shares(wanted);
  for (size_t i = 0; i < factors.size(); ++i) {
    factors[i] = portable::Exp(gain * LogRatio(factors[i], made[i]));
  }
  return factors;
}

}  // namespace

void ReweightCells(const Tables& tables, const RowCounts& row_counts,
                   std::span<const double> switches, double gain, std::span<double> factors) {
  const std::vector<double> steps =
      Corrections(tables.switches, row_counts.switches, switches, gain);
  for (size_t cell = 0; cell < factors.size(); ++cell) factors[cell] *= steps[cell];
}

void ReweightGaps(const Tables& tables, const RowCounts& row_counts, std::span<const float> wanted,
                  double gain, v1::ContextModel& model) {
  constexpr double kPriorDraws = 8;  // By hand, as are the gains.
  // Contexts do not come up quite as in the log, so the two aims differ; the overall one leads.
  constexpr double kOverallGain = 0.6;
  constexpr double kContextGain = 0.25;
  const uint32_t outcomes = tables.gaps.outcomes();
  std::vector<double> slowness(outcomes);
  for (uint32_t i = 0; i < outcomes; ++i) slowness[i] = portable::Log(model.gaps().pace_factors(i));

  const std::vector<double> overall(model.gaps().outcome_weights().begin(),
                                    model.gaps().outcome_weights().end());
  const std::vector<double> overall_steps =
      Corrections(tables.gaps, row_counts.gaps, overall, kOverallGain);

  std::vector<double> steps(wanted.size());
  std::vector<double> tilts(wanted.size());  // What a change of pace would do to the entry.
  double along = 0;
  double length = 1e-9;
  for (uint32_t context = 0; context < tables.gap_types * outcomes; ++context) {
    std::vector<double> counts(outcomes);
    for (uint32_t level = 0; level < tables.pace_levels; ++level) {
      const uint32_t row = tables.GapRow(level, context / outcomes, context % outcomes);
      AddExpected(tables.gaps, row, row_counts.gaps[row], counts);
    }
    const double total = std::accumulate(counts.begin(), counts.end(), 0.0);
    if (total == 0) continue;
    const double trust = total / (total + kPriorDraws);
    const double mean =
        std::inner_product(counts.begin(), counts.end(), slowness.begin(), 0.0) / total;
    for (uint32_t i = 0; i < outcomes; ++i) {
      const size_t entry = context * outcomes + i;
      steps[entry] = trust * (kContextGain * LogRatio(wanted[entry] * total, counts[i]) +
                              portable::Log(overall_steps[i]));
      tilts[entry] = trust * (slowness[i] - mean);
      along += counts[i] * (slowness[i] - mean) * steps[entry];
      length += counts[i] * (slowness[i] - mean) * tilts[entry];
    }
  }
  float* weights = model.mutable_gaps()->mutable_weights()->mutable_data();
  for (size_t entry = 0; entry < steps.size(); ++entry) {
    const double step = steps[entry] - along / length * tilts[entry];
    weights[entry] *= portable::Exp(gain * std::clamp(step, -1.0, 1.0));
  }
}

void ReweightPauses(const Tables& tables, const RowCounts& row_counts,
                    std::span<const double> pauses, double gain, v1::ContextModel& model) {
  const std::vector<double> steps = Corrections(tables.pauses, row_counts.pauses, pauses, gain);
  size_t entry = 0;
  for (float& weight : *model.mutable_gaps()->mutable_pause_weights()) {
    weight *= steps[entry++ % steps.size()];
  }
}

void ReweightHours(const WeekCounts& made, double gain, v1::ContextModel& model) {
  constexpr double kPriorJobs = 16;  // By hand.
  v1::ContextModel::Control& control = *model.mutable_control();
  std::vector<double> wanted(kWeekHours);
  for (uint32_t hour = 0; hour < kWeekHours; ++hour) {
    wanted[hour] = control.hour_rates(hour) * made.hours[hour];
  }
  wanted = Shares(wanted);
  const double jobs = std::accumulate(made.jobs.begin(), made.jobs.end(), 0.0);

  const auto step = [&](auto key) {
    std::array<double, kWeekHours> due{};
    std::array<double, kWeekHours> seen{};
    for (uint32_t hour = 0; hour < kWeekHours; ++hour) {
      due[key(hour)] += wanted[hour] * jobs;
      seen[key(hour)] += made.jobs[hour];
    }
    for (uint32_t hour = 0; hour < kWeekHours; ++hour) {
      const double error = LogRatio(due[key(hour)] + kPriorJobs, seen[key(hour)] + kPriorJobs);
      control.set_hour_paces(hour, std::clamp(control.hour_paces(hour) + gain * error / kPaceStep,
                                              0.0, kPaceLevels - 1.0));
    }
  };
  // The stream's own correction hides most of the error in an hour of the day, so that steps twice.
  step([](uint32_t hour) { return hour % kDayHours; });
  step(LikeHour);
  step([](uint32_t hour) { return hour / kDayHours; });
}

}  // namespace jobcast::context
