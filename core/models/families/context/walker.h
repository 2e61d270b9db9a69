// How a stream of the family context is drawn. The chain's state is a kind of run and the jobs that
// are left of it. When a run ends, either its user goes on with another kind, or the chain switches
// to a cell and draws a kind within it. Each job then draws its gap, from a row that depends on the
// last gap and the pace, and its runtime, from the kind's bins. Every choice is one look into an
// alias table (Walker, 1977).
//
// The pace changes only when the clock enters another hour. It is then the sum of terms for the
// hour of the week, the hidden state and the recent work, and of corrections that pull the load and
// the daily cycle back to the log's.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/models/families/context/tables.h"
#include "core/models/streams/generator.h"
#include "core/stats/random.h"
#include "core/trace/calendar.h"

namespace jobcast::context {

// Where the chain stands after a job.
struct Position {
  uint32_t kind = 0;
  uint32_t jobs_left = 0;  // In the run.
  uint32_t runtime_bin = 0;
  uint32_t gap_outcome = 0;
};

// How often each row of the dense tables was drawn from, which is what calibration needs to know.
struct RowCounts {
  explicit RowCounts(const Tables& tables)
      : switches(tables.switches.rows()), gaps(tables.gaps.rows()), pauses(kWeekHours) {}

  std::vector<uint32_t> switches;
  std::vector<uint32_t> gaps;
  std::vector<uint32_t> pauses;
};

// Number `index` of an endless stratified sample of 32-bit numbers. Each is uniform for a random
// key, yet any 2^k of them from a multiple of 2^k on fall one into each 2^k-th of the range: van
// der Corput's sequence under a nested scramble (Owen, 1995), here a hash in which no bit depends
// on a higher one.
uint32_t StratifiedBits(uint32_t index, uint64_t key);

// The generator: it walks the tables, and knows nothing of how they were fitted.
class Walker final : public Generator {
 public:
  // The tables and the calendar outlive it, as do `row_counts` if they are to be counted.
  Walker(const Tables& tables, const Calendar& calendar, const StreamStart& start,
         const Position& position, RowCounts* row_counts = nullptr);

  void Fill(const JobBatch& batch) override;
  void Sync(Checkpoint& checkpoint) override;

 private:
  // Every job takes the same number of random words, so that they can be drawn ahead, in blocks.
  static constexpr size_t kJobWords = 3;
  static constexpr size_t kBlockJobs = 64;

  struct Step {
    int64_t submit_time;
    const RunKind* kind;
    uint32_t runtime_s;
    uint32_t covering_request_s;
  };

  void DrawBlock();
  void Walk(const uint64_t* bits, std::span<Step> steps);
  static void Write(std::span<const Step> steps, const JobBatch& batch, size_t first);
  uint32_t DrawStratifiedKind();

  void CloseHour();
  void OpenHour();
  void ChangeHiddenState();

  const Tables& tables_;
  const Calendar& calendar_;
  RowCounts* row_counts_;
  uint64_t seed_;
  Random random_;  // For what is seldom drawn.
  uint64_t kind_key_;
  uint64_t hidden_state_key_;

  std::array<uint64_t, kBlockJobs * kJobWords> block_{};
  uint64_t jobs_ = 0;
  Position position_;
  int64_t clock_;
  uint32_t kinds_drawn_ = 0;
  uint32_t hidden_states_drawn_ = 0;
  uint32_t hidden_state_ = 0;
  int64_t hidden_state_end_ = 0;

  double hour_work_ = 0;  // What has arrived since the hour was opened.
  uint64_t hour_jobs_ = 0;
  double recent_work_ = 1;  // As a multiple of its mean.
  double work_ahead_s_ = 0;
  // Where the clock would be if each hour of the day, and all of them, had had their due jobs.
  std::array<double, kDayHours> hour_due_s_{};
  double due_s_ = 0;

  // These follow from the above when an hour is opened.
  Calendar::Period period_;
  int64_t hour_end_ = 0;
  uint32_t hour_ = 0;
  uint32_t switch_row_ = 0;
  uint32_t pace_parts_ = 0;
};

// The position of a stream that follows no job.
Position AnyPosition(const Tables& tables, uint64_t seed);

// The lane of Random from which a stream's first position is drawn.
inline constexpr uint32_t kPositionLane = 1;

}  // namespace jobcast::context
