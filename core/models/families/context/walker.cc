#include "core/models/families/context/walker.h"

#include <algorithm>
#include <cmath>

#include "core/stats/portable_math.h"

namespace jobcast::context {
namespace {

constexpr double kHuge = 1e100;
constexpr uint64_t kMostJobs = uint64_t{1} << 62;
constexpr uint32_t kJobLane = kPositionLane + 1;

uint32_t High(uint64_t bits) { return bits >> 32; }
uint32_t Low(uint64_t bits) { return static_cast<uint32_t>(bits); }
// The lowest bits, which hardly bear on a draw that scales the other 32.
uint32_t Parts(uint64_t bits) { return bits % kChanceParts; }

}  // namespace

uint32_t StratifiedBits(uint32_t index, uint64_t key) {
  uint32_t bits = index;
  for (const uint32_t even : {0x9e3779bau, 0x7f4a7c16u, 0xf39cc062u}) {
    bits = (bits ^ High(key)) * (Low(key) | 1);
    bits ^= bits * even;
    key *= 0x9e3779b97f4a7c15;
  }
  bits = (bits >> 1 & 0x55555555) | (bits & 0x55555555) << 1;
  bits = (bits >> 2 & 0x33333333) | (bits & 0x33333333) << 2;
  bits = (bits >> 4 & 0x0f0f0f0f) | (bits & 0x0f0f0f0f) << 4;
  return __builtin_bswap32(bits) ^ High(key);
}

Position AnyPosition(const Tables& tables, uint64_t seed) {
  Random random(seed, kPositionLane);
  return {.kind = static_cast<uint32_t>(random.Below(tables.kinds.size())),
          .gap_outcome = tables.first_gaps.Draw(0, Low(random.Bits()))};
}

Walker::Walker(const Tables& tables, const Calendar& calendar, const StreamStart& start,
               const Position& position, RowCounts* row_counts)
    : tables_(tables),
      calendar_(calendar),
      row_counts_(row_counts),
      seed_(start.seed),
      random_(start.seed),
      kind_key_(random_.Bits()),
      hidden_state_key_(random_.Bits()),
      position_(position),
      clock_(start.start_time) {
  ChangeHiddenState();
  OpenHour();
}

uint32_t Walker::DrawStratifiedKind() {
  const std::vector<uint64_t>& ends = tables_.stratified_ends;
  const auto run = static_cast<uint64_t>(
      static_cast<__uint128_t>(StratifiedBits(kinds_drawn_++, kind_key_)) * ends.back() >> 32);
  return tables_.stratified_kinds[std::ranges::upper_bound(ends, run) - ends.begin()];
}

void Walker::DrawBlock() {
  Philox(seed_, kJobLane, jobs_ / kBlockJobs * (block_.size() / 2), block_);
}

void Walker::Fill(const JobBatch& batch) {
  for (size_t done = 0; done < batch.jobs();) {
    const size_t first = jobs_ % kBlockJobs;
    const size_t count = std::min(kBlockJobs - first, batch.jobs() - done);
    if (first == 0) DrawBlock();
    std::array<Step, kBlockJobs> steps;
    Walk(&block_[first * kJobWords], std::span(steps).first(count));
    Write(std::span(steps).first(count), batch, done);
    jobs_ += count;
    done += count;
  }
}

void Walker::Walk(const uint64_t* bits, std::span<Step> steps) {
  const Tables& tables = tables_;
  Position at = position_;
  for (Step& step : steps) {
    const uint64_t kind_bits = *bits++;
    const uint64_t gap_bits = *bits++;
    const uint64_t runtime_bits = *bits++;

    const RunKind* kind = &tables.kinds[at.kind];
    uint32_t gap_type = kind->gap_type;
    uint32_t stay_chance = kind->stay_chance;
    if (at.jobs_left == 0) {
      const bool follows = Parts(kind_bits) < kind->follow_chance;
      const uint32_t row = switch_row_ + kind->cell;
      if (row_counts_ != nullptr) row_counts_->switches[row] += !follows;
      const uint32_t group =
          Pick(follows, kind->follow_group, tables.switches.Draw(row, Low(kind_bits)));
      at.kind = tables.group_kinds.Draw(tables.groups[group], High(kind_bits));
      if (tables.kinds[at.kind].stratified) [[unlikely]] {
        at.kind = DrawStratifiedKind();
      }
      kind = &tables.kinds[at.kind];
      at.jobs_left = kind->run_jobs;
      gap_type = Pick(follows, kFollowGapType, kSwitchGapType);
      stay_chance = 0;
    }
    --at.jobs_left;

    const uint32_t pace_level = (pace_parts_ + Parts(gap_bits)) / kChanceParts;
    const uint32_t row = tables.GapRow(pace_level, gap_type, at.gap_outcome);
    if (row_counts_ != nullptr) ++row_counts_->gaps[row];
    uint32_t range = at.gap_outcome = tables.gaps.Draw(row, High(gap_bits));
    if (range == tables.pause_outcome()) {
      if (row_counts_ != nullptr) ++row_counts_->pauses[hour_];
      range += tables.pauses.Draw(hour_, Low(random_.Bits()));
    }
    const uint64_t place = uint64_t{Low(gap_bits)} * kGapSteps;
    const uint32_t* quantile = &tables.GapQuantilesS(range)[High(place)];
    clock_ += quantile[0] + Below(Low(place), quantile[1] - quantile[0] + 1);
    if (clock_ >= hour_end_) {
      CloseHour();
      OpenHour();
    }

    at.runtime_bin = Pick(Parts(runtime_bits) < stay_chance, at.runtime_bin,
                          tables.runtime_rows.Draw(kind->runtime_row(), High(runtime_bits)));
    const BinWithRequest& bin = tables.bins[at.runtime_bin];
    const uint32_t runtime_s = bin.Draw(Low(runtime_bits));
    hour_work_ += static_cast<double>(int64_t{kind->size} * runtime_s);
    ++hour_jobs_;
    step = {clock_, kind, runtime_s, bin.covering_request_s};
  }
  position_ = at;
}

void Walker::Write(std::span<const Step> steps, const JobBatch& batch, size_t first) {
  const auto write = [&](auto column, auto value) {
    if (column.empty()) return;
    auto* out = &column[first];
    for (const Step& step : steps) *out++ = value(step);
  };
  write(batch.submit_time, [](const Step& step) { return step.submit_time; });
  write(batch.size, [](const Step& step) { return step.kind->size; });
  write(batch.runtime_s, [](const Step& step) { return step.runtime_s; });
  write(batch.user, [](const Step& step) { return step.kind->user; });
  write(batch.queue, [](const Step& step) { return step.kind->queue; });
  write(batch.requested_s, [](const Step& step) {
    const uint32_t requested_s = step.kind->requested_s;
    return Pick(step.runtime_s <= requested_s, requested_s, step.covering_request_s);
  });
}

// Books the jobs of the hour that the clock has left, and the hours that have passed.
void Walker::CloseHour() {
  const Control& control = tables_.control;
  const uint64_t hours = static_cast<uint64_t>(clock_ - hour_end_) / kHourS + 1;
  const auto passed_s = static_cast<double>(hours * kHourS);
  const double work_s = hour_work_ / control.work_rate;
  recent_work_ =
      (recent_work_ + work_s / control.fading_s) *
      (hours < kDayHours ? control.fading[hours] : portable::Exp(-passed_s / control.fading_s));

  // What can no longer raise a correction is forgiven, so that no debt grows without end.
  work_ahead_s_ += work_s - passed_s;
  if (std::abs(work_ahead_s_) * control.work_gain > 2 * control.most_correction) {
    work_ahead_s_ = std::copysign(2 * control.most_correction / control.work_gain, work_ahead_s_);
  }
  hour_due_s_[hour_ % kDayHours] += hour_jobs_ * control.seconds_per_job[hour_ % kDayHours];
  due_s_ += hour_jobs_ * control.mean_gap_s;
  if (due_s_ * control.hour_gain > 16) {
    for (double& due_s : hour_due_s_) due_s /= 2;
    due_s_ /= 2;
  }
  hour_work_ = 0;
  hour_jobs_ = 0;
  if (clock_ >= hidden_state_end_) ChangeHiddenState();
}

void Walker::OpenHour() {
  const Control& control = tables_.control;
  if (!period_.Holds(clock_)) period_ = calendar_.PeriodAt(clock_);
  const auto second = static_cast<uint32_t>(SecondOfWeek(clock_ + period_.offset_s));
  hour_ = second / kHourS;
  hour_end_ = clock_ + kHourS - second % kHourS;

  const uint32_t level = control.LevelOf(recent_work_);
  const auto correction = [&](double ahead) {
    return std::min(std::max(ahead, -control.most_correction), control.most_correction);
  };
  switch_row_ = tables_.SwitchRow(control.part_of_hour[hour_], level);
  pace_parts_ =
      tables_.PaceParts(control.hour_paces[hour_] + control.hidden_state_paces[hidden_state_] +
                        control.level_paces[level] -
                        correction(control.hour_gain * (hour_due_s_[hour_ % kDayHours] - due_s_)) -
                        correction(control.work_gain * work_ahead_s_));
}

void Walker::ChangeHiddenState() {
  const Control& control = tables_.control;
  hidden_state_ = Below(StratifiedBits(hidden_states_drawn_++, hidden_state_key_),
                        control.hidden_state_paces.size());
  hidden_state_end_ =
      clock_ + control.hidden_state_s / 2 + Below(Low(random_.Bits()), control.hidden_state_s);
}

void Walker::Sync(Checkpoint& checkpoint) {
  checkpoint.Position(random_);
  checkpoint.Index(jobs_, kMostJobs);
  if (checkpoint.restoring()) DrawBlock();
  checkpoint.Index(position_.kind, tables_.kinds.size());
  checkpoint.Index(position_.jobs_left, tables_.kinds[position_.kind].run_jobs);
  checkpoint.Index(position_.runtime_bin, tables_.bins.size());
  checkpoint.Index(position_.gap_outcome, tables_.gaps.outcomes());
  checkpoint.Time(clock_);
  checkpoint.Index(kinds_drawn_, uint64_t{1} << 32);
  checkpoint.Index(hidden_states_drawn_, uint64_t{1} << 32);
  checkpoint.Index(hidden_state_, tables_.control.hidden_state_paces.size());
  checkpoint.Time(hidden_state_end_);
  checkpoint.Real(hour_work_, 0, kHuge);
  checkpoint.Index(hour_jobs_, kMostJobs);
  checkpoint.Real(recent_work_, 0, kHuge);
  checkpoint.Real(work_ahead_s_, -kHuge, kHuge);
  for (double& due_s : hour_due_s_) checkpoint.Real(due_s, 0, kHuge);
  checkpoint.Real(due_s_, 0, kHuge);
  // The hour is kept as it was opened, since the offset from UTC may have changed within it.
  checkpoint.Time(hour_end_);
  checkpoint.Index(hour_, kWeekHours);
  checkpoint.Index(switch_row_, tables_.switches.rows() - tables_.cells() + 1);
  checkpoint.Index(pace_parts_, (tables_.pace_levels - 1) * kChanceParts + 1);
  checkpoint.Require(clock_ < hour_end_ && hour_end_ - clock_ <= kHourS);
}

}  // namespace jobcast::context
