#include "core/models/families/context/tables.h"

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <numeric>

#include "core/models/families/context/check.h"
#include "core/stats/alias_table.h"
#include "core/stats/classes.h"
#include "core/stats/portable_math.h"
#include "jobcast/v1/context.pb.h"

namespace jobcast::context {
namespace {

using Stored = v1::ContextModel;

uint16_t Chance(float probability) {
  return static_cast<uint16_t>(std::floor(probability * kChanceParts + .5));
}

std::vector<SparseRows::Row> LoadRows(const Stored::Rows& stored, SparseRows& rows) {
  std::vector<SparseRows::Row> places;
  const std::vector<double> weights(stored.weights().begin(), stored.weights().end());
  size_t first = 0;
  for (const uint32_t length : stored.lengths()) {
    places.push_back(
        rows.Append({stored.outcomes().data() + first, length}, {&weights[first], length}));
    first += length;
  }
  return places;
}

// Appends the row whose weights are the products of the rows that begin at `factors`.
Status AppendProduct(std::string_view place, std::initializer_list<const float*> factors,
                     DenseRows& rows) {
  std::vector<double> weights(rows.outcomes(), 1.0);
  for (const float* factor : factors) {
    for (size_t i = 0; i < weights.size(); ++i) weights[i] *= factor[i];
  }
  RETURN_IF_ERROR(CheckWeights(place, weights));
  rows.Append(weights);
  return OkStatus();
}

void LoadKinds(const Stored& model, Tables& tables) {
  const Stored::Runtimes& runtimes = model.runtimes();
  for (int bin = 0; bin < runtimes.low_s_size(); ++bin) {
    tables.bins.push_back(
        {{runtimes.low_s(bin), runtimes.high_s(bin)}, runtimes.covering_request_s(bin)});
  }
  const std::vector<SparseRows::Row> rows = LoadRows(runtimes.rows(), tables.runtime_rows);

  const Stored::Kinds& kinds = model.kinds();
  tables.runs.assign(kinds.runs().begin(), kinds.runs().end());
  tables.kinds.resize(kinds.size_size());
  for (int i = 0; i < kinds.size_size(); ++i) {
    RunKind& kind = tables.kinds[i];
    kind.size = kinds.size(i);
    if (!kinds.requested_s().empty()) kind.requested_s = kinds.requested_s(i);
    if (!kinds.user().empty()) kind.user = kinds.user(i);
    if (!kinds.queue().empty()) kind.queue = kinds.queue(i);
    kind.first_runtime = rows[kinds.runtime_row(i)].first;
    kind.runtime_entries = rows[kinds.runtime_row(i)].length;
    kind.stay_chance = Chance(runtimes.stay_probability(kinds.runtime_row(i)));
    kind.run_jobs = kinds.run_jobs(i);
    kind.follow_group = kinds.follow_group(i);
    kind.follow_chance = Chance(model.choice().follow_probability(kind.follow_group));
    kind.gap_type = kinds.tempo(i);
    kind.cell = kinds.cell(i);
  }
}

Status LoadChoice(const Stored::Choice& choice, Tables& tables) {
  tables.groups = LoadRows(choice.groups(), tables.group_kinds);
  uint64_t runs = 0;
  for (const uint32_t kind : choice.deck()) {
    tables.kinds[kind].stratified = true;
    tables.stratified_kinds.push_back(kind);
    tables.stratified_ends.push_back(runs += tables.runs[kind]);
  }

  const uint32_t cells = choice.cells();
  tables.parts = choice.part_factors_size() / cells;
  tables.switches = DenseRows(cells);
  for (uint32_t part = 0; part < tables.parts; ++part) {
    for (uint32_t level = 0; level < tables.levels(); ++level) {
      for (uint32_t last = 0; last < cells; ++last) {
        RETURN_IF_ERROR(AppendProduct("choice.switch_weights",
                                      {choice.switch_weights().data() + last * cells,
                                       choice.part_factors().data() + part * cells,
                                       choice.level_factors().data() + level * cells},
                                      tables.switches));
      }
    }
  }
  std::ranges::copy(choice.part_of_hour(), tables.control.part_of_hour.begin());
  return OkStatus();
}

Status LoadGaps(const Stored::Gaps& gaps, Tables& tables) {
  const uint32_t outcomes = gaps.short_ranges() + 1;
  tables.gap_quantiles_s.assign(gaps.quantiles_s().begin(), gaps.quantiles_s().end());
  tables.gap_types = gaps.weights_size() / (outcomes * outcomes);
  tables.pace_levels = gaps.pace_factors_size() / outcomes;
  tables.gaps = DenseRows(outcomes);
  for (uint32_t level = 0; level < tables.pace_levels; ++level) {
    for (uint32_t context = 0; context < tables.gap_types * outcomes; ++context) {
      RETURN_IF_ERROR(AppendProduct("gaps.weights",
                                    {gaps.weights().data() + context * outcomes,
                                     gaps.pace_factors().data() + level * outcomes},
                                    tables.gaps));
    }
  }
  const uint32_t pause_ranges = gaps.pause_weights_size() / kWeekHours;
  tables.pauses = DenseRows(pause_ranges);
  for (uint32_t hour = 0; hour < kWeekHours; ++hour) {
    RETURN_IF_ERROR(AppendProduct(
        "gaps.pause_weights", {gaps.pause_weights().data() + hour * pause_ranges}, tables.pauses));
  }
  tables.first_gaps = DenseRows(outcomes);
  return AppendProduct("gaps.outcome_weights", {gaps.outcome_weights().data()}, tables.first_gaps);
}

Control LoadControl(const Stored::Control& stored) {
  Control control{
      .hidden_state_paces = {stored.mood_paces().begin(), stored.mood_paces().end()},
      .hidden_state_s = stored.mood_s(),
      .level_paces = {stored.level_paces().begin(), stored.level_paces().end()},
      .level_thresholds = {stored.level_thresholds().begin(), stored.level_thresholds().end()},
      .fading_s = stored.fading_s(),
      .work_rate = stored.work_rate(),
      .hour_gain = stored.hour_gain(),
      .work_gain = stored.work_gain(),
      .most_correction = stored.most_correction()};
  std::ranges::copy(stored.hour_paces(), control.hour_paces.begin());
  const double rates = std::accumulate(stored.hour_rates().begin(), stored.hour_rates().end(), 0.0);
  control.mean_gap_s = kWeekHours / rates;
  std::array<double, kDayHours> day_shares{};
  for (uint32_t hour = 0; hour < kWeekHours; ++hour) {
    control.hour_shares[hour] = stored.hour_rates(hour) / rates;
    day_shares[hour % kDayHours] += control.hour_shares[hour];
  }
  for (uint32_t hour = 0; hour < kDayHours; ++hour) {
    control.seconds_per_job[hour] = control.mean_gap_s / day_shares[hour];
    control.fading[hour] = portable::Exp(-static_cast<double>(hour * kHourS) / control.fading_s);
  }
  return control;
}

}  // namespace

SparseRows::Row SparseRows::Append(std::span<const uint32_t> outcomes,
                                   std::span<const double> weights) {
  const Row row{static_cast<uint32_t>(cells_.size()), static_cast<uint32_t>(outcomes.size())};
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  std::vector<AliasCell> aliases;
  AppendAliasCells(weights, aliases);
  for (size_t i = 0; i < outcomes.size(); ++i) {
    cells_.push_back(
        {aliases[i].threshold,
         {static_cast<uint16_t>(outcomes[i]), static_cast<uint16_t>(outcomes[aliases[i].alias])}});
    entries_.push_back({outcomes[i], weights[i] / sum});
  }
  return row;
}

void DenseRows::Append(std::span<const double> weights) {
  std::vector<AliasCell> aliases;
  AppendAliasCells(weights, aliases);
  for (const AliasCell& cell : aliases)
    cells_.push_back((cell.threshold & ~kAliasMask) | cell.alias);
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (const double weight : weights) probabilities_.push_back(weight / sum);
}

FamilyColumns ColumnsOf(const v1::ContextModel& model) {
  return {.requested_s = !model.kinds().requested_s().empty(),
          .users = model.users(),
          .queue_names = {model.queue_names().begin(), model.queue_names().end()}};
}

StatusOr<Tables> Tables::Load(const v1::ContextModel& model, uint32_t procs) {
  RETURN_IF_ERROR(CheckModel(model, procs));
  Tables tables;
  tables.control = LoadControl(model.control());
  LoadKinds(model, tables);
  RETURN_IF_ERROR(LoadChoice(model.choice(), tables));
  RETURN_IF_ERROR(LoadGaps(model.gaps(), tables));
  return tables;
}

uint32_t Tables::PaceParts(double pace) const {
  return static_cast<uint32_t>(std::clamp(pace, 0.0, pace_levels - 1.0) * kChanceParts);
}

uint32_t Tables::GapOutcomeOf(uint32_t gap_s) const {
  uint32_t outcome = 0;
  while (outcome < pause_outcome() && ClassOf(GapQuantilesS(outcome).back()) < ClassOf(gap_s)) {
    ++outcome;
  }
  // Ranges that share a class are told apart by where the next one begins.
  while (outcome < pause_outcome() && GapQuantilesS(outcome + 1).front() <= gap_s) ++outcome;
  return outcome;
}

}  // namespace jobcast::context
