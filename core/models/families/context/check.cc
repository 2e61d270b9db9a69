#include "core/models/families/context/check.h"

#include <algorithm>
#include <numeric>
#include <string_view>

#include "core/base/range.h"
#include "core/models/families/context/tables.h"
#include "core/stats/classes.h"
#include "core/trace/trace.h"
#include "jobcast/v1/context.pb.h"

namespace jobcast::context {
namespace {

using Stored = v1::ContextModel;

// These bound the memory and time that the products of the tables take at load.
constexpr uint32_t kMostCells = 128;
constexpr uint32_t kMostParts = 8;
constexpr uint32_t kMostLevels = 16;
constexpr uint32_t kMostRanges = 64;
constexpr uint32_t kMostShortRanges = 32;
constexpr uint32_t kMostGapTypes = 32;
constexpr uint32_t kMostBins = 4096;
constexpr double kMostWeight = 1e30;
constexpr double kMostPace = 1000;

template <typename Values>
Status Column(std::string_view place, const Values& values, int64_t length, double least,
              double most) {
  if (values.size() != length) {
    return InvalidArgument("{}: there are {} values; there must be {}", place, values.size(),
                           length);
  }
  for (int i = 0; i < values.size(); ++i) {
    if (values[i] >= least && values[i] <= most) continue;
    return CheckRange(fmt::format("{}[{}]", place, i), values[i], least, most);
  }
  return OkStatus();
}

// A table of `fewest` to `most` whole rows of weights.
template <typename Values>
Status Table(std::string_view place, const Values& values, uint32_t width, uint32_t fewest,
             uint32_t most) {
  const uint32_t rows = std::clamp<uint32_t>(values.size() / width, fewest, most);
  return Column(place, values, int64_t{rows} * width, 0, kMostWeight);
}

Status CheckRows(std::string_view place, const Stored::Rows& rows, int outcomes) {
  RETURN_IF_ERROR(
      CheckRange(fmt::format("rows of {}", place), rows.lengths_size(), 1, kMostIndices));
  RETURN_IF_ERROR(
      Column(fmt::format("{}.lengths", place), rows.lengths(), rows.lengths_size(), 1, outcomes));
  const int64_t entries = std::accumulate(rows.lengths().begin(), rows.lengths().end(), int64_t{0});
  RETURN_IF_ERROR(
      Column(fmt::format("{}.outcomes", place), rows.outcomes(), entries, 0, outcomes - 1));
  return Column(fmt::format("{}.weights", place), rows.weights(), entries, 1, kMostWeight);
}

Status CheckRuntimes(const Stored::Runtimes& runtimes) {
  const int bins = runtimes.low_s_size();
  RETURN_IF_ERROR(CheckRange("bins of runtimes", bins, 1, kMostBins));
  RETURN_IF_ERROR(Column("runtimes.high_s", runtimes.high_s(), bins, 0, kLargestValue));
  RETURN_IF_ERROR(
      Column("runtimes.covering_request_s", runtimes.covering_request_s(), bins, 1, kLargestValue));
  for (int bin = 0; bin < bins; ++bin) {
    const uint32_t low_s = runtimes.low_s(bin);
    const uint32_t high_s = runtimes.high_s(bin);
    if (low_s > high_s || ClassOf(low_s) != ClassOf(high_s) ||
        runtimes.covering_request_s(bin) < high_s) {
      return InvalidArgument(
          "runtimes: bin {} is from {} to {} s; it must rise within one class and its request", bin,
          low_s, high_s);
    }
  }
  RETURN_IF_ERROR(CheckRows("runtimes.rows", runtimes.rows(), bins));
  return Column("runtimes.stay_probability", runtimes.stay_probability(),
                runtimes.rows().lengths_size(), 0, 1);
}

Status CheckGaps(const Stored::Gaps& gaps) {
  RETURN_IF_ERROR(CheckRange("gaps.short_ranges", gaps.short_ranges(), 1, kMostShortRanges));
  const uint32_t outcomes = gaps.short_ranges() + 1;
  const auto& quantiles = gaps.quantiles_s();
  const uint32_t ranges =
      std::clamp<uint32_t>(quantiles.size() / (kGapSteps + 1), outcomes, kMostRanges);
  RETURN_IF_ERROR(
      Column("gaps.quantiles_s", quantiles, ranges * (kGapSteps + 1), 0, kLargestValue));
  for (uint32_t range = 0; range < ranges; ++range) {
    const uint32_t* first = quantiles.data() + range * (kGapSteps + 1);
    if (!std::is_sorted(first, first + kGapSteps + 1) ||
        ClassOf(first[0]) != ClassOf(first[kGapSteps])) {
      return InvalidArgument("gaps.quantiles_s: range {} must rise within one class", range);
    }
  }
  RETURN_IF_ERROR(Table("gaps.weights", gaps.weights(), outcomes * outcomes, 2, kMostGapTypes));
  RETURN_IF_ERROR(Table("gaps.pace_factors", gaps.pace_factors(), outcomes, 1, kMostLevels));
  RETURN_IF_ERROR(Table("gaps.pause_weights", gaps.pause_weights(), ranges - gaps.short_ranges(),
                        kWeekHours, kWeekHours));
  return Table("gaps.outcome_weights", gaps.outcome_weights(), outcomes, 1, 1);
}

Status CheckControl(const Stored::Control& control) {
  const int levels = control.level_paces_size();
  const int hidden_states = control.mood_paces_size();
  RETURN_IF_ERROR(CheckRange("levels of control", levels, 1, kMostLevels));
  RETURN_IF_ERROR(CheckRange("moods of control", hidden_states, 1, kMostRanges));
  RETURN_IF_ERROR(
      Column("control.hour_paces", control.hour_paces(), kWeekHours, -kMostPace, kMostPace));
  RETURN_IF_ERROR(Column("control.hour_rates", control.hour_rates(), kWeekHours, 1e-20, 1e20));
  RETURN_IF_ERROR(
      Column("control.mood_paces", control.mood_paces(), hidden_states, -kMostPace, kMostPace));
  RETURN_IF_ERROR(
      Column("control.level_paces", control.level_paces(), levels, -kMostPace, kMostPace));
  RETURN_IF_ERROR(
      Column("control.level_thresholds", control.level_thresholds(), levels - 1, 0, kMostWeight));
  RETURN_IF_ERROR(CheckRange("control.mood_s", control.mood_s(), 1, kLargestValue));
  RETURN_IF_ERROR(CheckRange("control.fading_s", control.fading_s(), 1, kLargestValue));
  RETURN_IF_ERROR(CheckRange("control.work_rate", control.work_rate(), 1e-20, kMostWeight));
  RETURN_IF_ERROR(CheckRange("control.hour_gain", control.hour_gain(), 0, 1));
  RETURN_IF_ERROR(CheckRange("control.work_gain", control.work_gain(), 0, 1));
  return CheckRange("control.most_correction", control.most_correction(), 0, kMostPace);
}

Status CheckChoice(const Stored::Choice& choice, int kinds, uint32_t levels) {
  RETURN_IF_ERROR(CheckRows("choice.groups", choice.groups(), kinds));
  const uint32_t groups = choice.groups().lengths_size();
  const uint32_t cells = choice.cells();
  RETURN_IF_ERROR(Column("choice.follow_probability", choice.follow_probability(), groups, 0, 1));
  RETURN_IF_ERROR(CheckRange("choice.cells", cells, 1, std::min(groups, kMostCells)));
  RETURN_IF_ERROR(Table("choice.switch_weights", choice.switch_weights(), cells, cells, cells));
  RETURN_IF_ERROR(Table("choice.part_factors", choice.part_factors(), cells, 1, kMostParts));
  RETURN_IF_ERROR(Table("choice.level_factors", choice.level_factors(), cells, levels, levels));
  const uint32_t parts = choice.part_factors_size() / cells;
  RETURN_IF_ERROR(Column("choice.part_of_hour", choice.part_of_hour(), kWeekHours, 0, parts - 1));
  return Column("choice.deck", choice.deck(), std::min(choice.deck_size(), kinds), 0, kinds - 1);
}

Status CheckKinds(const Stored& model, uint32_t procs) {
  const Stored::Kinds& kinds = model.kinds();
  const int count = kinds.size_size();
  const int outcomes = static_cast<int>(model.gaps().short_ranges()) + 1;
  const int gap_types = model.gaps().weights_size() / (outcomes * outcomes);
  const int queues = model.queue_names_size();
  RETURN_IF_ERROR(CheckRange("users", model.users(), 0, kMostIndices));
  RETURN_IF_ERROR(CheckRange("queues", queues, 0, kMostIndices));
  RETURN_IF_ERROR(Column("kinds.size", kinds.size(), count, 1, procs));
  RETURN_IF_ERROR(Column("kinds.requested_s", kinds.requested_s(),
                         kinds.requested_s().empty() ? 0 : count, 1, kLargestValue));
  RETURN_IF_ERROR(
      Column("kinds.user", kinds.user(), model.users() > 0 ? count : 0, 0, model.users() - 1.0));
  RETURN_IF_ERROR(Column("kinds.queue", kinds.queue(), queues > 0 ? count : 0, 0, queues - 1));
  RETURN_IF_ERROR(Column("kinds.run_jobs", kinds.run_jobs(), count, 1, kMostIndices));
  RETURN_IF_ERROR(Column("kinds.runs", kinds.runs(), count, 1, kMostWeight));
  RETURN_IF_ERROR(Column("kinds.runtime_row", kinds.runtime_row(), count, 0,
                         model.runtimes().rows().lengths_size() - 1));
  RETURN_IF_ERROR(Column("kinds.tempo", kinds.tempo(), count, 0, gap_types - 1));
  RETURN_IF_ERROR(Column("kinds.cell", kinds.cell(), count, 0, model.choice().cells() - 1));
  return Column("kinds.follow_group", kinds.follow_group(), count, 0,
                model.choice().groups().lengths_size() - 1);
}

}  // namespace

Status CheckModel(const v1::ContextModel& model, uint32_t procs) {
  const int kinds = model.kinds().size_size();
  RETURN_IF_ERROR(CheckRange("kinds", kinds, 1, kMostIndices));
  RETURN_IF_ERROR(CheckRuntimes(model.runtimes()));
  RETURN_IF_ERROR(CheckGaps(model.gaps()));
  RETURN_IF_ERROR(CheckControl(model.control()));
  RETURN_IF_ERROR(CheckChoice(model.choice(), kinds, model.control().level_paces_size()));
  return CheckKinds(model, procs);
}

}  // namespace jobcast::context
