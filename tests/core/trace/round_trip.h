#pragma once

// What each output that jobcast also reads keeps of a job. docs/output.md says it in words.

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <string>
#include <string_view>

#include "core/trace/trace.h"

namespace jobcast {

inline constexpr std::string_view kFormatsThatAreRead[] = {"swf",     "csv",     "jsonl",
                                                           "batsim4", "batsim5", "sacct"};

// `has_gpus` is whether any job of its log has a number of them.
inline Job KeptOf(Job job, std::string_view format, bool has_gpus) {
  if (format == "swf") {
    job.nodes = job.gpus = kUnknown;
    if (job.state == JobState::kTimeout) job.state = JobState::kFailed;
  } else if (format == "sacct") {
    job.cpu_time_s = kUnknown;
    if (job.nodes == kUnknown) job.nodes = job.size;
    if (job.gpus == kUnknown && has_gpus) job.gpus = 0;
  } else if (format.starts_with("batsim")) {
    job.wait_s = job.cpu_time_s = kUnknown;
    if (job.state == JobState::kUnknown && job.runtime_s > job.requested_s) {
      job.state = JobState::kTimeout;
    }
  }
  return job;
}

// The first way in which `read` differs from what `format` keeps of `written`; empty if none.
// Users, queues, accounts and applications may be numbered in another order.
inline std::string FirstLoss(const Trace& written, const Trace& read, std::string_view format) {
  if (read.jobs() != written.jobs())
    return fmt::format("{} of {} jobs", read.jobs(), written.jobs());
  if (read.submit_time != written.submit_time) return "the submit times";
  const bool has_gpus = !written.gpus.empty();
  std::string loss;
  ForEachJobColumn([&]<typename Column>(Column) {
    std::map<int64_t, int64_t> numbers[2];
    for (size_t i = 0; i < written.jobs() && loss.empty(); ++i) {
      const Job jobs[] = {KeptOf(written.job(i), format, has_gpus), read.job(i)};
      int64_t values[2];
      for (const int side : {0, 1}) {
        values[side] = static_cast<int64_t>(Column::In(jobs[side]));
        if (Column::kKind != ColumnKind::kIndex || values[side] == kUnknown) continue;
        values[side] = numbers[side].emplace(values[side], numbers[side].size()).first->second;
      }
      // SWF rounds memory to whole KiB a processor, and to at least one.
      const bool is_rounded = format == "swf" && Column::kId == JobColumn::memory_mib;
      const int64_t slack = is_rounded && values[0] != kUnknown ? jobs[0].size / 1024 : 0;
      if (slack > 0 && values[0] + slack > kLargestValue) continue;
      if (std::abs(values[1] - values[0]) > slack) {
        loss = fmt::format("job {}: {} {} for {}", i + 1, Column::kName, values[1], values[0]);
      }
    }
  });
  return loss;
}

}  // namespace jobcast
