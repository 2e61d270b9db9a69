// What a log records of its scheduler's work: when each job could start, did start, and ended.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "core/simulation/resources.h"
#include "core/simulation/site/job_context.h"
#include "core/trace/trace.h"

namespace jobcast::site_fit {

// One job. Its times count from the log's first submission, as a simulated cluster's do.
struct Run {
  uint32_t job = kUnknown;  // Its place in the log, unless it was carried over from before.
  uint32_t size = 1;
  uint32_t estimate_s = 1;
  uint32_t user = kUnknown;
  int64_t eligible_s = 0;
  int64_t start_s = 0;
  int64_t end_s = 0;
  // It ended in the second of its start. It is given that second, but shows nothing of a capacity.
  bool is_instant = false;

  int64_t WaitS() const { return start_s - eligible_s; }
};

// The runs of the log's first jobs, but for those whose waits are unknown.
class Schedule {
 public:
  // The log outlives it. `jobs` is at least 1.
  Schedule(const Trace& log, size_t jobs);

  // As a site sees it, with its submit time on the cluster's clock.
  Job JobOf(uint32_t run) const;
  // A column of the log, such as &Trace::queue, for a run.
  uint32_t ValueOf(std::vector<uint32_t> Trace::*column, uint32_t run) const {
    return runs[run].job == kUnknown ? kUnknown : ValueAt(log.*column, runs[run].job);
  }
  // What is unknown counts for nothing, and so does an instant run.
  Resources NeedOf(uint32_t run) const;

  // Calls change(run, +1) at each start and change(run, -1) at each end, in the order of time.
  template <typename Change>
  void Sweep(Change change) const {
    auto ended = by_end.begin();
    for (const uint32_t run : by_start) {
      for (; runs[*ended].end_s <= runs[run].start_s; ++ended) change(*ended, -1);
      change(run, +1);
    }
    for (; ended != by_end.end(); ++ended) change(*ended, -1);
  }

  const Trace& log;
  const size_t jobs;
  const JobContext context;
  // The last submission. Later starts are no evidence, since the jobs beside them are missing.
  const int64_t until_s;
  std::vector<Run> runs;  // Those carried over, and then the log's in its order.
  std::vector<uint32_t> by_eligible;
  std::vector<uint32_t> by_start;
  std::vector<uint32_t> by_end;
};

// "1 job" or "2,000 jobs".
std::string Counted(uint64_t count, std::string_view noun);

// The value below which this share of them lies, or 0 if there are none.
int64_t QuantileOf(std::vector<int64_t> values, double share);

// The keys with the highest counts, at most so many, the commonest first.
template <typename Key>
std::vector<Key> Commonest(const std::map<Key, size_t>& counts, size_t most) {
  std::vector<Key> keys;
  keys.reserve(counts.size());
  for (auto each = counts.rbegin(); each != counts.rend(); ++each) keys.push_back(each->first);
  std::ranges::stable_sort(keys, std::greater(), [&](const Key& key) { return counts.at(key); });
  keys.resize(std::min(keys.size(), most));
  return keys;
}

}  // namespace jobcast::site_fit
