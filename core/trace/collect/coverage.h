#pragma once

// The periods that a log really covers. A mistyped year, a lost month, or the old jobs that a dump
// returns because they ended within it, stretch its span and so lower its load and its rate.

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "core/trace/trace.h"

namespace jobcast {

// What a job shows of the log's coverage.
struct JobExtent {
  static JobExtent Of(const Job& job);

  int64_t submit_time = 0;
  uint32_t response_s = 0;  // From its submission to its end.
  float work = 0;
};

struct Uncovered {
  enum class Place : uint8_t { kBeginning, kInside, kEnd };

  // Whether a job that was submitted then lies in it. Those that bound it do not.
  bool Holds(int64_t time) const {
    return (place == Place::kBeginning || time > begin_time) &&
           (place == Place::kEnd || time < end_time);
  }

  int64_t begin_time = 0;
  int64_t end_time = 0;
  Place place = Place::kInside;
  std::string_view reason;
};

struct Coverage {
  std::vector<Uncovered> uncovered;  // In order of time.
  std::vector<Uncovered> lulls;      // Quiet for a week or more, but covered.
};

// A time is quiet if it gets under a twentieth of the jobs and of the work of the median active
// day, holds at most 2% of the log's jobs, and is too long for chance at the usual spacing of
// active days. It is uncovered if it lasts three weeks, or longer than the rest of the log; at an
// end of the log, a twentieth of the rest is enough. So is a thin beginning of a day or more in
// which no job ends.
//
// `jobs` are sorted by submit time. They are all of the log's and not only the chosen ones, since
// one queue or user may well be silent for a month.
Coverage FindCoverage(std::span<const JobExtent> jobs);

// For each job, whether it is one of a few that end over a year after the last submission.
std::vector<bool> FindStrayEnds(const Trace& trace);

// Moves the jobs after each hole earlier by whole weeks, which keeps both cycles; or by whole days,
// if that would leave over a twentieth of the log empty. The uncovered jobs are already gone.
void CloseHoles(const Coverage& coverage, Trace& trace);

}  // namespace jobcast
