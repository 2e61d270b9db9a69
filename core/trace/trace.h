#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "core/trace/calendar.h"

namespace jobcast {

// Marks a value that the log does not give.
inline constexpr uint32_t kUnknown = std::numeric_limits<uint32_t>::max();

// The largest size, runtime, request or wait: it fits the signed 32 bits that simulators use.
inline constexpr uint32_t kLargestValue = std::numeric_limits<int32_t>::max();

enum class JobState : uint8_t { kUnknown, kCompleted, kFailed, kCancelled, kTimeout };

// One row of a Trace: a job that ran and ended.
struct Job {
  int64_t submit_time = 0;  // Unix seconds.
  uint32_t runtime_s = 0;
  uint32_t size = 1;
  uint32_t requested_s = kUnknown;  // Above 0. A real log's may be below the runtime.
  uint32_t wait_s = kUnknown;
  uint32_t cpu_time_s = kUnknown;  // The mean over the job's processors.
  uint32_t user = kUnknown;        // An index into Trace::user_names.
  uint32_t queue = kUnknown;       // An index into Trace::queue_names.
  JobState state = JobState::kUnknown;
};

// A log in memory: the fields of Job as columns of one length, sorted by submit time.
struct Trace {
  std::vector<int64_t> submit_time;
  std::vector<uint32_t> runtime_s;
  std::vector<uint32_t> size;
  std::vector<uint32_t> requested_s;
  std::vector<uint32_t> wait_s;
  std::vector<uint32_t> cpu_time_s;
  std::vector<uint32_t> user;
  std::vector<uint32_t> queue;
  std::vector<JobState> state;

  std::vector<std::string> user_names;  // Empty when the log has no users.
  std::vector<std::string> queue_names;
  std::optional<uint32_t> interactive_queue;  // Where the log marks interactive jobs.
  uint32_t procs = 0;                         // The machine's size; no job is larger.
  Calendar calendar;

  size_t jobs() const { return submit_time.size(); }
  Job job(size_t index) const;
  void Append(const Job& job);
  // Jobs [begin, end) on the same machine.
  Trace Slice(size_t begin, size_t end) const;

  // Seconds from the first submission to the last.
  int64_t SpanS() const { return jobs() == 0 ? 0 : submit_time.back() - submit_time.front(); }
  // The jobs() - 1 times between submissions.
  std::vector<uint32_t> GapsS() const;
  // The sum of size x runtime, in processor-seconds.
  double Work() const;
  // Work over what the machine can do in the span; 0 when the span is.
  double Load() const;

  // Calls visit(column, member of Job) for each column.
  template <typename Visit>
  static void ForEachColumn(Visit visit) {
    visit(&Trace::submit_time, &Job::submit_time);
    visit(&Trace::runtime_s, &Job::runtime_s);
    visit(&Trace::size, &Job::size);
    visit(&Trace::requested_s, &Job::requested_s);
    visit(&Trace::wait_s, &Job::wait_s);
    visit(&Trace::cpu_time_s, &Job::cpu_time_s);
    visit(&Trace::user, &Job::user);
    visit(&Trace::queue, &Job::queue);
    visit(&Trace::state, &Job::state);
  }
};

}  // namespace jobcast
