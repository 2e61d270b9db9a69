#include "core/trace/collect/coverage.h"

#include <algorithm>
#include <cmath>

namespace jobcast {
namespace {

using Extents = std::span<const JobExtent>;

// These were set by hand, so that the six public logs of docs/validation.md lose nothing. Their
// nearest cases are NASA's six days at Christmas, and KTH's thin first week, which is 2% of it.
constexpr size_t kFewestJobs = 20;          // Fewer show no usual rate.
constexpr int64_t kTimesUsualGap = 20;      // Holidays thin a log less than this.
constexpr int64_t kShortestS = 4 * kDayS;   // Easter's weekend.
constexpr int64_t kSureHoleS = 3 * kWeekS;  // A closure over the new year lasts about two.
constexpr int64_t kPartsThatMatter = 20;    // Under 5% of the span moves the load too little.
// The last job before a hole runs on into it, so it must do more to count against one.
constexpr double kTimesUsualPace = 4;

constexpr std::string_view kHole = "a hole in the log";
constexpr std::string_view kStrayDates = "stray dates, far from the other jobs";
constexpr std::string_view kBeforeWindow = "before the dump's window, in which those jobs ended";

size_t Few(size_t jobs, size_t one_in = 50) { return std::max<size_t>(2, jobs / one_in); }

// The time from one job to a later one.
struct Stretch {
  size_t from = 0;
  size_t to = 0;
  int64_t duration_s = 0;
};

// The days on which any job was submitted, and what the median one got.
struct ActiveDays {
  explicit ActiveDays(Extents jobs) {
    std::vector<int64_t> counts;
    std::vector<double> works;
    for (size_t i = 0; i < jobs.size(); ++i) {
      if (i == 0 || jobs[i].submit_time / kDayS != jobs[i - 1].submit_time / kDayS) {
        counts.push_back(0);
        works.push_back(0);
      }
      ++counts.back();
      works.back() += jobs[i].work;
    }
    count = counts.size();
    std::ranges::nth_element(counts, counts.begin() + std::ssize(counts) / 2);
    std::ranges::nth_element(works, works.begin() + std::ssize(works) / 2);
    usual_jobs = counts[count / 2];
    usual_work = works[count / 2];
  }

  // The time in which the site usually gets as much work as this job is.
  double UsualTimeS(const JobExtent& job) const {
    return usual_work > 0 ? job.work / usual_work * kDayS : 0;
  }

  size_t count = 0;
  int64_t usual_jobs = 0;
  double usual_work = 0;
};

// The runs of gaps whose sum most exceeds the quiet time that their jobs account for, longest
// first.
std::vector<Stretch> QuietStretches(Extents jobs) {
  const ActiveDays days(jobs);
  const double quiet_gap_s = std::max<int64_t>(kTimesUsualGap * kDayS / days.usual_jobs, 1);

  std::vector<Stretch> stretches;
  for (size_t from = 0, best = 1; from + 1 < jobs.size(); from = best++) {
    double most_excess_s = 0;
    double accounted_s = std::max(
        quiet_gap_s,
        std::min<double>(jobs[from].response_s, kTimesUsualPace * days.UsualTimeS(jobs[from])));
    const size_t farthest = std::min(from + 1 + Few(jobs.size()), jobs.size() - 1);
    for (size_t to = from + 1; to <= farthest; ++to) {
      const double excess_s = jobs[to].submit_time - jobs[from].submit_time - accounted_s;
      if (excess_s <= 0) break;
      if (excess_s > most_excess_s) best = to;
      most_excess_s = std::max(most_excess_s, excess_s);
      accounted_s += std::max(quiet_gap_s, kTimesUsualGap * days.UsualTimeS(jobs[to]));
    }
    const int64_t duration_s = jobs[best].submit_time - jobs[from].submit_time;
    if (most_excess_s > 0 && duration_s >= kShortestS)
      stretches.push_back({from, best, duration_s});
  }
  std::ranges::stable_sort(stretches, std::greater(), &Stretch::duration_s);
  return stretches;
}

class CoverageFinder {
 public:
  explicit CoverageFinder(Extents jobs)
      : jobs_(jobs),
        few_(Few(jobs.size())),
        core_(jobs.subspan(few_, jobs.size() - 2 * few_)),
        core_s_(core_.back().submit_time - core_.front().submit_time),
        days_(core_),
        last_(jobs.size() - 1) {}

  Coverage Find() && {
    using enum Uncovered::Place;
    for (const Stretch& stretch : QuietStretches(jobs_)) Classify(stretch);
    std::ranges::sort(holes_, {}, &Stretch::from);
    const bool begins_with_window = FindWindow();

    Coverage coverage;
    if (first_ > 0) {
      coverage.uncovered.push_back({TimeOf(0), TimeOf(first_), kBeginning,
                                    begins_with_window ? kBeforeWindow : kStrayDates});
    }
    for (const Stretch& hole : holes_) Add(hole, coverage.uncovered);
    if (last_ + 1 < jobs_.size()) {
      coverage.uncovered.push_back({TimeOf(last_), jobs_.back().submit_time, kEnd, kStrayDates});
    }
    for (const Stretch& lull : lulls_) Add(lull, coverage.lulls);
    return coverage;
  }

 private:
  int64_t TimeOf(size_t job) const { return jobs_[job].submit_time; }

  // Whether the outermost `count` jobs at one end are too much work for their time to be quiet.
  bool AreMuchWork(size_t count, bool at_beginning) const {
    // One or two jobs are no period, however large they are, unless the next are as large.
    constexpr size_t kFewest = 3;
    const size_t judged = std::max(count, kFewest);
    if (judged > last_ - first_) return false;
    const auto job = [&](size_t i) { return jobs_[at_beginning ? first_ + i : last_ - i]; };
    double usual_s = 0;
    double least_s = days_.UsualTimeS(job(0));
    for (size_t i = 0; i < judged; ++i) {
      usual_s += days_.UsualTimeS(job(i));
      least_s = std::min(least_s, days_.UsualTimeS(job(i)));
    }
    return kTimesUsualGap * (count < kFewest ? kFewest * least_s : usual_s) >=
           std::abs(job(judged).submit_time - job(0).submit_time);
  }

  void Add(const Stretch& stretch, std::vector<Uncovered>& list) const {
    if (stretch.from < first_ || stretch.to > last_) return;
    list.push_back({TimeOf(stretch.from), TimeOf(stretch.to), Uncovered::Place::kInside, kHole});
  }

  void Classify(const Stretch& stretch) {
    const int64_t in_core_s =
        std::max<int64_t>(0, std::min(TimeOf(stretch.to), core_.back().submit_time) -
                                 std::max(TimeOf(stretch.from), core_.front().submit_time));
    const int64_t rest_s = core_s_ - in_core_s;
    // Of n exponential spacings, the longest passes (ln n + 3) times their mean once in 20 logs.
    const double by_chance_s = (std::log(days_.count) + 3) * rest_s / days_.count;
    if (stretch.duration_s < by_chance_s) return;

    const size_t before = stretch.from + 1;
    const size_t after = jobs_.size() - stretch.to;
    const bool is_hole = stretch.duration_s >= std::min(kSureHoleS, rest_s);
    // More jobs than this beyond a short silence are the site's return from a holiday.
    const size_t most_strays = is_hole ? few_ : Few(jobs_.size(), 1000);
    const bool is_at_end = std::min(before, after) <= most_strays &&
                           !AreMuchWork(before <= after ? before - std::min(first_, before)
                                                        : last_ - std::min(stretch.from, last_),
                                        before <= after);
    if (!is_hole && !(is_at_end && stretch.duration_s * kPartsThatMatter >= rest_s)) {
      if (stretch.duration_s >= kWeekS) lulls_.push_back(stretch);
      return;
    }
    core_s_ = rest_s;
    if (!is_at_end) {
      holes_.push_back(stretch);
    } else if (before <= after) {
      first_ = std::max(first_, stretch.to);
    } else {
      last_ = std::min(last_, stretch.from);
    }
  }

  // A dump of the jobs that ended from some time on shows that time by its first end. Gives
  // whether the jobs before first_ are such older ones.
  bool FindWindow() {
    const auto first_end = [&](size_t begin, size_t end) {
      int64_t earliest = kLatestTime;
      for (size_t i = begin; i < end && TimeOf(i) < earliest; ++i) {
        earliest = std::min(earliest, TimeOf(i) + jobs_[i].response_s);
      }
      return earliest;
    };
    const size_t last = holes_.empty() ? last_ : std::max(holes_.front().from, first_);
    const size_t opening =
        std::ranges::lower_bound(jobs_, first_end(first_, last + 1), {}, &JobExtent::submit_time) -
        jobs_.begin();
    if (opening > first_ && opening < last) {
      const int64_t older_s = TimeOf(opening) - TimeOf(first_);
      const int64_t window_s = TimeOf(last) - TimeOf(opening);
      const double at_usual_rate =
          1.0 * (last - opening) * older_s / std::max<int64_t>(window_s, 1);
      const bool ended_long_before = first_end(first_, opening) + kDayS <= TimeOf(opening);
      if (ended_long_before && opening == first_ + 1 && AreMuchWork(1, /*at_beginning=*/true))
        return false;
      if (older_s >= kDayS && older_s * kPartsThatMatter >= core_s_ - older_s &&
          last - opening >= std::max(kFewestJobs, opening - first_) &&
          at_usual_rate >= kFewestJobs && 2.0 * (opening - first_) < at_usual_rate) {
        // The job whose end shows the opening may itself be the first after a long silence.
        const bool follows_silence = opening > first_ + 1 &&
                                     TimeOf(opening) - TimeOf(opening - 1) < kHourS &&
                                     TimeOf(opening - 1) - TimeOf(opening - 2) >= kDayS;
        first_ = follows_silence ? opening - 1 : opening;
      }
    }
    return first_ > 0 && first_end(0, first_) + kDayS > TimeOf(first_);
  }

  const Extents jobs_;
  const size_t few_;
  const Extents core_;  // Without the few jobs at each end, which may be strays.
  int64_t core_s_;      // Its span, less the holes found so far.
  const ActiveDays days_;
  size_t first_ = 0;  // The covered jobs.
  size_t last_;
  std::vector<Stretch> holes_;
  std::vector<Stretch> lulls_;
};

}  // namespace

JobExtent JobExtent::Of(const Job& job) {
  return {job.submit_time, static_cast<uint32_t>(job.EndTime() - job.submit_time),
          static_cast<float>(job.size) * static_cast<float>(job.runtime_s)};
}

Coverage FindCoverage(Extents jobs) {
  return jobs.size() < kFewestJobs ? Coverage() : CoverageFinder(jobs).Find();
}

std::vector<bool> FindStrayEnds(const Trace& trace) {
  std::vector<bool> is_stray(trace.jobs());
  const int64_t latest = trace.submit_time.back() + 365 * kDayS;
  size_t strays = 0;
  for (size_t i = 0; i < trace.jobs(); ++i) {
    if (trace.times(i).EndTime() <= latest) continue;
    is_stray[i] = true;
    ++strays;
  }
  if (trace.jobs() < kFewestJobs || strays > Few(trace.jobs())) is_stray.clear();
  return is_stray;
}

void CloseHoles(const Coverage& coverage, Trace& trace) {
  std::vector<Uncovered> holes = coverage.uncovered;
  std::erase_if(holes, [&](const Uncovered& time) {
    return time.place != Uncovered::Place::kInside || time.begin_time < trace.submit_time.front() ||
           time.end_time > trace.submit_time.back();
  });
  if (holes.empty()) return;
  int64_t covered_s = trace.SpanS();
  int64_t left_by_weeks_s = 0;
  for (const Uncovered& hole : holes) {
    covered_s -= hole.end_time - hole.begin_time;
    left_by_weeks_s += (hole.end_time - hole.begin_time) % kWeekS;
  }
  const int64_t step_s = left_by_weeks_s * kPartsThatMatter <= covered_s ? kWeekS : kDayS;

  const Calendar& calendar = trace.calendar;
  auto hole = holes.begin();
  int64_t moved_s = 0;
  int64_t previous = 0;
  for (int64_t& time : trace.submit_time) {
    const int64_t moved_before_s = moved_s;
    for (; hole != holes.end() && time >= hole->end_time; ++hole) {
      moved_s += (hole->end_time - hole->begin_time) / step_s * step_s;
    }
    if (moved_s > 0)
      time = std::max(previous, calendar.UnixTime(calendar.LocalTime(time) - moved_s));
    if (moved_s > moved_before_s) trace.seams.push_back({time, moved_s});
    previous = time;
  }
}

}  // namespace jobcast
