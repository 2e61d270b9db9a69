#include "core/models/context/walker.h"

#include <algorithm>
#include <cmath>

#include "core/stats/portable_math.h"

namespace jobcast::context {
namespace {

constexpr double kHuge = 1e100;

uint32_t High(uint64_t bits) { return bits >> 32; }
uint32_t Low(uint64_t bits) { return static_cast<uint32_t>(bits); }
// The lowest bits, which hardly bear on a draw that scales the other 32.
uint32_t Parts(uint64_t bits) { return bits % kChanceParts; }

// `condition ? first : second` without a branch, which chance would defeat.
uint32_t Pick(bool condition, uint32_t first, uint32_t second) {
  return second ^ ((first ^ second) & -static_cast<uint32_t>(condition));
}

}  // namespace

uint32_t Deal(uint32_t index, uint64_t key) {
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
               const Position& position, Visits* visits)
    : tables_(tables),
      calendar_(calendar),
      visits_(visits),
      random_(start.seed),
      deck_key_(random_.Bits()),
      mood_key_(random_.Bits()),
      position_(position),
      clock_(start.start_time) {
  ChangeMood();
  OpenHour();
}

// Returns the tempo of the gap before the run.
[[gnu::always_inline]] inline uint32_t Walker::StartRun(Position& position) {
  const Kind& last = tables_.kinds[position.kind];
  const uint64_t bits = random_.Bits();
  const bool follows = Parts(bits) < last.follow_chance;
  const uint32_t row = switch_row_ + last.cell;
  if (visits_ != nullptr) visits_->switches[row] += !follows;
  const uint32_t group = Pick(follows, last.follow_group, tables_.switches.Draw(row, Low(bits)));
  position.kind = tables_.group_kinds.Draw(tables_.groups[group], High(bits));
  if (tables_.kinds[position.kind].dealt) [[unlikely]] {
    position.kind = DealKind();
  }
  position.jobs_left = tables_.kinds[position.kind].run_jobs;
  return Pick(follows, kFollowTempo, kSwitchTempo);
}

uint32_t Walker::DealKind() {
  const std::vector<uint64_t>& ends = tables_.deck_ends;
  const auto run = static_cast<uint64_t>(
      static_cast<__uint128_t>(Deal(kinds_dealt_++, deck_key_)) * ends.back() >> 32);
  return tables_.deck[std::ranges::upper_bound(ends, run) - ends.begin()];
}

[[gnu::always_inline]] inline uint32_t Walker::DrawGapS(uint32_t tempo, Position& position) {
  const uint64_t bits = random_.Bits();
  const uint32_t pace_level = (pace_parts_ + Parts(bits)) / kChanceParts;
  const uint32_t row = tables_.GapRow(pace_level, tempo, position.gap_outcome);
  if (visits_ != nullptr) ++visits_->gaps[row];
  uint32_t range = position.gap_outcome = tables_.gaps.Draw(row, High(bits));
  if (range == tables_.pause_outcome()) {
    if (visits_ != nullptr) ++visits_->pauses[hour_];
    range += tables_.pauses.Draw(hour_, Low(random_.Bits()));
  }
  const uint64_t step = uint64_t{Low(bits)} * kGapSteps;
  const uint32_t* quantile = &tables_.GapQuantilesS(range)[High(step)];
  return quantile[0] + Below(Low(step), quantile[1] - quantile[0] + 1);
}

void Walker::Fill(const JobBatch& batch) {
  Position position = position_;  // A copy, which the stores into the batch cannot alias.
  for (size_t job = 0; job < batch.jobs(); ++job) {
    const bool repeats = position.jobs_left > 0;
    const uint32_t tempo = repeats ? tables_.kinds[position.kind].tempo : StartRun(position);
    const Kind& kind = tables_.kinds[position.kind];
    --position.jobs_left;

    clock_ += DrawGapS(tempo, position);
    if (clock_ >= hour_end_) {
      CloseHour();
      OpenHour();
    }

    const uint64_t bits = random_.Bits();
    position.runtime_bin = Pick(repeats & (Parts(bits) < kind.stay_chance), position.runtime_bin,
                                tables_.runtime_rows.Draw(kind.runtime_row(), High(bits)));
    const RuntimeBin& bin = tables_.bins[position.runtime_bin];
    const uint32_t runtime_s = bin.low_s + Below(Low(bits), bin.width_s);
    hour_work_ += static_cast<double>(int64_t{kind.size} * runtime_s);
    hour_jobs_ += 1;

    if (!batch.submit_time.empty()) batch.submit_time[job] = clock_;
    batch.size[job] = kind.size;
    batch.runtime_s[job] = runtime_s;
    if (!batch.requested_s.empty()) {
      batch.requested_s[job] =
          Pick(runtime_s <= kind.requested_s, kind.requested_s, bin.covering_request_s);
    }
    if (!batch.user.empty()) batch.user[job] = kind.user;
    if (!batch.queue.empty()) batch.queue[job] = kind.queue;
  }
  position_ = position;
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
  hour_work_ = hour_jobs_ = 0;
  if (clock_ >= mood_end_) ChangeMood();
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
  pace_parts_ = tables_.PaceParts(
      control.hour_paces[hour_] + control.mood_paces[mood_] + control.level_paces[level] -
      correction(control.hour_gain * (hour_due_s_[hour_ % kDayHours] - due_s_)) -
      correction(control.work_gain * work_ahead_s_));
}

void Walker::ChangeMood() {
  const Control& control = tables_.control;
  mood_ = Below(Deal(moods_dealt_++, mood_key_), control.mood_paces.size());
  mood_end_ = clock_ + control.mood_s / 2 + Below(Low(random_.Bits()), control.mood_s);
}

void Walker::Sync(Checkpoint& checkpoint) {
  checkpoint.Position(random_);
  checkpoint.Index(position_.kind, tables_.kinds.size());
  checkpoint.Index(position_.jobs_left, tables_.kinds[position_.kind].run_jobs);
  checkpoint.Index(position_.runtime_bin, tables_.bins.size());
  checkpoint.Index(position_.gap_outcome, tables_.gaps.outcomes());
  checkpoint.Time(clock_);
  checkpoint.Index(kinds_dealt_, uint64_t{1} << 32);
  checkpoint.Index(moods_dealt_, uint64_t{1} << 32);
  checkpoint.Index(mood_, tables_.control.mood_paces.size());
  checkpoint.Time(mood_end_);
  checkpoint.Real(hour_work_, 0, kHuge);
  checkpoint.Real(hour_jobs_, 0, kHuge);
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
