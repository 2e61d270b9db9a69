#pragma once

// A checked ContextModel, laid out for drawing. context.proto gives the meaning of each table.

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/base/status.h"
#include "core/models/family_model.h"
#include "core/models/fitting/runtime_bins.h"
#include "core/trace/calendar.h"

namespace jobcast::v1 {
class ContextModel;
}

namespace jobcast::context {

inline constexpr uint32_t kDayHours = 24;
inline constexpr uint32_t kWeekHours = 168;
inline constexpr uint32_t kSwitchGapType = 0;
inline constexpr uint32_t kFollowGapType = 1;
inline constexpr uint32_t kGapSteps = 64;  // Between the quantiles of a range of gaps.
// Chances, and paces between two levels, are counted in these parts.
inline constexpr uint32_t kChanceParts = 4096;

// `condition ? first : second` without a branch, which chance would defeat.
inline uint32_t Pick(bool condition, uint32_t first, uint32_t second) {
  return second ^ ((first ^ second) & -static_cast<uint32_t>(condition));
}

// Weighted lists of outcomes, as alias tables in one array.
class SparseRows {
 public:
  struct Row {
    uint32_t first = 0;
    uint32_t length = 0;
  };
  struct Entry {
    uint32_t outcome = 0;
    double probability = 0;
  };

  // At least one outcome, each below 2^16, with weights above 0.
  Row Append(std::span<const uint32_t> outcomes, std::span<const double> weights);

  uint32_t Draw(Row row, uint32_t bits) const {
    const uint64_t scaled = uint64_t{bits} * row.length;
    const Cell& cell = cells_[row.first + (scaled >> 32)];
    return cell.outcomes[static_cast<uint32_t>(scaled) >= cell.threshold];
  }
  std::span<const Entry> Entries(Row row) const { return {&entries_[row.first], row.length}; }

 private:
  struct Cell {
    uint32_t threshold = 0;
    std::array<uint16_t, 2> outcomes{};  // Its own, and its alias.
  };

  std::vector<Cell> cells_;
  std::vector<Entry> entries_;
};

// Distributions over the same outcomes, at most 256.
class DenseRows {
 public:
  explicit DenseRows(uint32_t outcomes = 0) : outcomes_(outcomes) {}

  // The weights pass CheckWeights.
  void Append(std::span<const double> weights);

  uint32_t Draw(uint32_t row, uint32_t bits) const {
    const uint64_t scaled = uint64_t{bits} * outcomes_;
    const uint32_t index = scaled >> 32;
    const uint32_t cell = cells_[row * outcomes_ + index];
    return Pick((static_cast<uint32_t>(scaled) | kAliasMask) < cell, index, cell & kAliasMask);
  }
  std::span<const double> Probabilities(size_t row) const {
    return {&probabilities_[row * outcomes_], outcomes_};
  }
  uint32_t outcomes() const { return outcomes_; }
  size_t rows() const { return cells_.size() / outcomes_; }

 private:
  // The alias takes the low bits of the threshold, so that twice as many rows stay in the cache.
  static constexpr uint32_t kAliasMask = 0xff;

  uint32_t outcomes_;
  std::vector<uint32_t> cells_;
  std::vector<double> probabilities_;
};

// All that a job needs of its kind, in half a cache line.
struct alignas(32) RunKind {
  uint32_t size = 1;
  uint32_t requested_s = 1;
  uint32_t first_runtime = 0;
  uint16_t runtime_entries = 0;
  uint16_t stay_chance = 0;
  uint16_t user = 0;
  uint16_t queue = 0;
  uint16_t run_jobs = 1;
  uint16_t follow_group = 0;
  uint16_t follow_chance = 0;
  uint8_t gap_type = 0;
  uint8_t cell = 0;
  bool stratified = false;

  SparseRows::Row runtime_row() const { return {first_runtime, runtime_entries}; }
};

struct BinWithRequest : RuntimeBin {
  uint32_t covering_request_s = 1;  // For a job that outruns its kind's request.
};

struct Control {
  std::array<double, kWeekHours> hour_paces{};
  std::array<double, kWeekHours> hour_shares{};  // Of the jobs.
  std::array<uint32_t, kWeekHours> part_of_hour{};
  // For each hour of the day, the seconds in which it should get one job.
  std::array<double, kDayHours> seconds_per_job{};
  double mean_gap_s = 0;
  std::vector<double> hidden_state_paces;
  uint32_t hidden_state_s = 0;
  std::vector<double> level_paces;
  std::vector<double> level_thresholds;
  uint32_t fading_s = 0;
  std::array<double, kDayHours> fading{};  // What is left of recent work after so many hours.
  double work_rate = 0;
  double hour_gain = 0;
  double work_gain = 0;
  double most_correction = 0;

  uint32_t LevelOf(double recent_work) const {
    uint32_t level = 0;
    for (const double threshold : level_thresholds) level += recent_work >= threshold;
    return level;
  }
};

FamilyColumns ColumnsOf(const v1::ContextModel& model);

struct Tables {
  // Refuses a model that a Walker could not walk safely on a machine of `procs`.
  static StatusOr<Tables> Load(const v1::ContextModel& model, uint32_t procs);

  uint32_t cells() const { return switches.outcomes(); }
  uint32_t levels() const { return static_cast<uint32_t>(control.level_paces.size()); }
  uint32_t pause_outcome() const { return gaps.outcomes() - 1; }

  // The row of `switches`; the last cell is added to it.
  uint32_t SwitchRow(uint32_t part, uint32_t level) const {
    return (part * levels() + level) * cells();
  }
  uint32_t GapRow(uint32_t pace_level, uint32_t gap_type, uint32_t last_outcome) const {
    return (pace_level * gap_types + gap_type) * gaps.outcomes() + last_outcome;
  }
  // A pace in kChanceParts of a level, within the levels.
  uint32_t PaceParts(double pace) const;
  std::span<const uint32_t> GapQuantilesS(uint32_t range) const {
    return {&gap_quantiles_s[range * (kGapSteps + 1)], kGapSteps + 1};
  }
  uint32_t GapOutcomeOf(uint32_t gap_s) const;

  std::vector<RunKind> kinds;
  std::vector<uint32_t> runs;  // Of each kind.
  SparseRows group_kinds;
  std::vector<SparseRows::Row> groups;
  DenseRows switches;
  uint32_t parts = 0;
  std::vector<uint32_t> stratified_kinds;
  std::vector<uint64_t> stratified_ends;  // The runs of those kinds, summed up.

  SparseRows runtime_rows;
  std::vector<BinWithRequest> bins;

  DenseRows gaps;
  DenseRows pauses;      // A row for each hour of the week.
  DenseRows first_gaps;  // One row, for a last gap that is not known.
  uint32_t gap_types = 0;
  uint32_t pace_levels = 0;
  std::vector<uint32_t> gap_quantiles_s;

  Control control;
};

}  // namespace jobcast::context
