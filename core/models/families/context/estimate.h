#pragma once

// The steps that count a log into the tables of a ContextModel, in the order in which they run.
// Calibration then corrects the tables for what the counts leave out.
//
// A number marked "by hand", here or in the calibration, was chosen while the family was developed
// on the logs of docs/validation.md, as was any that no comment derives. There is no record of a
// search, or of a log held back. tools/score_context.py scores a change to them.

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "core/trace/trace.h"

namespace jobcast::v1 {
class ContextModel;
class ContextModel_Rows;
}  // namespace jobcast::v1

namespace jobcast::context {

// Consecutive jobs of one user, with one size, request and queue.
struct Run {
  size_t first = 0;
  uint32_t jobs = 0;
  uint32_t kind = 0;
  bool follows = false;  // On a run of the same user; else the chain switches to it.

  size_t end() const { return first + jobs; }
};

// A switch, a follow-on, a short run, and long runs by their mean gap.
inline constexpr uint32_t kGapTypes = 9;

// Pace levels are this far apart in the logarithm of the rate, and the neutral one changes nothing.
// All three are by hand.
inline constexpr double kPaceStep = 0.75;
inline constexpr uint32_t kPaceLevels = 13;
inline constexpr uint32_t kNeutralPace = 7;

// Levels of recent work, and the time in which that fades by a factor of e. The first is by hand;
// the second is from a prototype tried on five public logs, which without fading ran away on SDSC.
inline constexpr uint32_t kWorkLevels = 5;
inline constexpr uint32_t kFadingS = kDayS;

// Cuts the log into runs, and sorts them into kinds. Users are numbered from the busiest down.
std::vector<Run> EstimateKinds(const Trace& trace, v1::ContextModel& model,
                               std::vector<std::string>& user_names);

// Gives each kind a distribution of runtimes, which it shares where it has few jobs.
void EstimateRuntimes(const Trace& trace, std::span<const Run> runs, v1::ContextModel& model);

// Fills the groups, the switches and the stratified kinds. Returns the switches into each cell.
std::vector<double> EstimateChoice(const Trace& trace, std::span<const Run> runs,
                                   v1::ContextModel& model);

// Fills the tables of gaps. Returns the pauses in each range.
std::vector<double> EstimateGaps(const Trace& trace, std::span<const Run> runs,
                                 v1::ContextModel& model);

// Fills the weekly cycle, the length of hidden states, the work levels and the slow corrections.
void EstimateControl(const Trace& trace, v1::ContextModel& model);

// Up to `most` of the distinct values other than kUnknown, ascending: the commonest, and where some
// are left out, quantiles of those up to their largest.
std::vector<uint32_t> CommonValues(std::span<const uint32_t> values, size_t most);

// Appends a row that weighs each of `outcomes` (at least one) by how often it occurs.
void AppendCountedRow(std::vector<uint32_t> outcomes, v1::ContextModel_Rows& rows);

// `counts` as probabilities, with `prior_weight` more observations spread as `prior`. Thin evidence
// so backs off to the prior, which is a distribution.
std::vector<double> BackOff(std::span<const double> counts, std::span<const double> prior,
                            double prior_weight);

// `weights` as probabilities; all are equal if they sum to 0.
std::vector<double> Shares(std::span<const double> weights);

}  // namespace jobcast::context
