#include "core/models/families/resample/replay.h"

#include <algorithm>
#include <limits>

namespace jobcast {
namespace {

constexpr size_t kCandidates = 4;

// When clocks go forward, the skipped hour and the one after it share that one, so that their jobs
// keep their order and do not pile up in a second.
int64_t UnixTimeInOrder(const Calendar& calendar, int64_t local_time) {
  const Calendar::Period earlier = calendar.PeriodAt(local_time - kDayS);
  if (local_time - earlier.offset_s >= earlier.end) {
    const int64_t since_s = local_time - earlier.offset_s - earlier.end;
    const int64_t jump_s = calendar.PeriodAt(earlier.end).offset_s - earlier.offset_s;
    if (since_s < 2 * jump_s) return earlier.end + since_s / 2;
  }
  return calendar.UnixTime(local_time);
}

class Replay final : public Generator {
 public:
  Replay(const DayBook& book, const StreamStart& start)
      : book_(book), random_(start.seed), time_(start.start_time) {
    const int64_t local_time = book.calendar.LocalTime(start.start_time);
    day_start_ = DayBook::DayOf(local_time, book.day_s) * book.day_s;
    DrawDay();
    while (job_ < end_job_ && day_start_ + book.jobs[job_].second < local_time) ++job_;
  }

  void Fill(const JobBatch& batch) override {
    const FamilyColumns& columns = book_.columns;
    const bool has_queues = !columns.queue_names.empty();
    for (size_t i = 0; i < batch.jobs(); ++i) {
      while (job_ == end_job_) {
        day_start_ += book_.day_s;
        DrawDay();
      }
      const DayBook::Entry& job = book_.jobs[job_++];
      const DayBook::JobKind& kind = book_.kinds[job.kind];
      const int64_t local_time = day_start_ + job.second;
      time_ = std::max(time_, clock_changes_ ? UnixTimeInOrder(book_.calendar, local_time)
                                             : local_time - period_.offset_s);
      batch.submit_time[i] = time_;
      batch.runtime_s[i] = job.runtime_s;
      batch.size[i] = kind.size;
      if (columns.requested_s) batch.requested_s[i] = kind.requested_s;
      if (columns.users > 0) batch.user[i] = kind.user;
      if (has_queues) batch.queue[i] = kind.queue;
    }
  }

  void Sync(Checkpoint& checkpoint) override {
    checkpoint.Position(random_);
    checkpoint.Time(time_);
    checkpoint.Time(day_start_);
    checkpoint.Real(backlog_, 0, std::numeric_limits<double>::max());
    checkpoint.Index(day_, book_.days.size());
    checkpoint.Index(job_, book_.jobs.size() + 1);
    const DayBook::Day& day = book_.days[day_];
    checkpoint.Require(day_start_ % book_.day_s == 0 && job_ >= day.first_job &&
                       job_ <= day.end_job);
    SyncUndrawn(checkpoint);
    if (checkpoint.restoring()) EnterDay();
  }

 private:
  void DrawDay() {
    const uint32_t group = book_.group_of_weekday[SecondOfWeek(day_start_) / kDayS];
    std::vector<uint16_t>& undrawn = undrawn_[group];
    if (undrawn.empty()) undrawn = book_.groups[group];
    const auto backlog_of = [&](uint16_t day) { return book_.days[day].backlog; };
    auto first = std::ranges::lower_bound(undrawn, backlog_, {}, backlog_of);
    auto last = first;
    const size_t candidates = std::min(kCandidates, undrawn.size());
    for (size_t found = 0; found < candidates; ++found) {
      if (last == undrawn.end() || (first != undrawn.begin() && backlog_ - backlog_of(first[-1]) <
                                                                    backlog_of(*last) - backlog_)) {
        --first;
      } else {
        ++last;
      }
    }
    const auto chosen = first + random_.Below(candidates);
    day_ = *chosen;
    undrawn.erase(chosen);
    backlog_ = DayBook::BacklogAfter(backlog_, book_.days[day_]);
    job_ = book_.days[day_].first_job;
    EnterDay();
  }

  void EnterDay() {
    end_job_ = book_.days[day_].end_job;
    // No offset from UTC reaches a day.
    if (!period_.Holds(day_start_ - kDayS)) period_ = book_.calendar.PeriodAt(day_start_ - kDayS);
    clock_changes_ = !period_.Holds(day_start_ + 2 * kDayS);
  }

  // A bit for each day.
  void SyncUndrawn(Checkpoint& checkpoint) {
    constexpr size_t kBits = 56;
    std::vector<uint64_t> words((book_.days.size() + kBits - 1) / kBits);
    for (const std::vector<uint16_t>& undrawn : undrawn_) {
      for (const uint16_t day : undrawn) words[day / kBits] |= uint64_t{1} << day % kBits;
    }
    for (uint64_t& word : words) checkpoint.Index(word, uint64_t{1} << kBits);
    if (!checkpoint.restoring()) return;
    undrawn_ = {};
    for (size_t day = 0; day < book_.days.size(); ++day) {
      if ((words[day / kBits] >> day % kBits & 1) != 0)
        undrawn_[book_.days[day].group].push_back(day);
    }
  }

  const DayBook& book_;
  Random random_;
  int64_t time_;           // Of the last job.
  int64_t day_start_ = 0;  // In local time.
  double backlog_ = 0;     // At the end of the current day.
  uint32_t day_ = 0;
  uint32_t job_ = 0;
  std::array<std::vector<uint16_t>, DayBook::kWeekdays> undrawn_;

  uint32_t end_job_ = 0;
  Calendar::Period period_;
  bool clock_changes_ = false;  // On the current day, or near it.
};

}  // namespace

std::unique_ptr<Generator> NewReplay(const DayBook& book, const StreamStart& start) {
  return std::make_unique<Replay>(book, start);
}

}  // namespace jobcast
