#pragma once

// The one description of a job's columns. Job, Trace, the batches of a stream, their message and
// the CSV and JSON Lines writers are all made from it.

#include <bitset>
#include <cstdint>
#include <limits>
#include <span>
#include <string_view>

namespace jobcast {

// Marks a value that the log does not give.
inline constexpr uint32_t kUnknown = std::numeric_limits<uint32_t>::max();

// The value of a column that may be empty, for a job.
inline uint32_t ValueAt(std::span<const uint32_t> column, size_t job) {
  return column.empty() ? kUnknown : column[job];
}

// With the numbers of v1::JobState.
enum class JobState : uint8_t { kUnknown, kCompleted, kFailed, kCancelled, kTimeout };

enum class ColumnKind {
  kRequired,  // Known for every job.
  kOptional,  // May be unknown.
  kIndex,     // May be unknown. Numbered from 0 in memory and in the API, and from 1 in files.
};

// COLUMN(name, type, default, kind), in the order in which files have them. The default of a column
// that is not required means unknown. A column is streamed if v1::JobBatch has a field of its name.
// The submit time has no row: it orders the jobs, and counts from 1970 or from a stream's start.
// clang-format off
#define JOBCAST_JOB_COLUMNS(COLUMN)                                                                \
  COLUMN(runtime_s,   uint32_t, 0,        kRequired)                                               \
  COLUMN(size,        uint32_t, 1,        kRequired)                                               \
  COLUMN(requested_s, uint32_t, kUnknown, kOptional) /* Above 0; a log's may be below runtime_s */ \
  COLUMN(wait_s,      uint32_t, kUnknown, kOptional)                                               \
  COLUMN(cpu_time_s,  uint32_t, kUnknown, kOptional) /* The mean over the job's processors */      \
  COLUMN(user,        uint32_t, kUnknown, kIndex)    /* Into Trace::user_names */                  \
  COLUMN(queue,       uint32_t, kUnknown, kIndex)    /* Into Trace::queue_names */                 \
  COLUMN(state,       JobState, JobState::kUnknown, kOptional)                                     \
  COLUMN(nodes,       uint32_t, kUnknown, kOptional)                                               \
  COLUMN(gpus,        uint32_t, kUnknown, kOptional) /* For the whole job */                       \
  COLUMN(memory_mib,  uint32_t, kUnknown, kOptional) /* Asked for or allotted, for the whole job */\
  COLUMN(account,     uint32_t, kUnknown, kIndex)    /* Into Trace::account_names */               \
  COLUMN(application, uint32_t, kUnknown, kIndex)    /* Into Trace::application_names */           \
  COLUMN(qos,         uint32_t, kUnknown, kIndex)    /* Into Trace::qos_names */                   \
  COLUMN(held_s,      uint32_t, kUnknown, kOptional) /* Of wait_s, before it was eligible */      \
  COLUMN(gpu_type,    uint32_t, kUnknown, kIndex)    /* Into Trace::gpu_type_names */
// clang-format on

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names and types.
#define JOBCAST_NAME(name, ...) name,
enum class JobColumn { JOBCAST_JOB_COLUMNS(JOBCAST_NAME) kCount };
#undef JOBCAST_NAME

// A row of the table as a type. In(jobs) is the column's member of a Job, Trace, JobBatch or
// JobColumns, and Field(message) its field of a v1::JobBatch.
template <JobColumn>
struct ColumnInfo;

#define JOBCAST_INFO(name, Type, initial, kind)                                                   \
  template <>                                                                                     \
  struct ColumnInfo<JobColumn::name> {                                                            \
    static constexpr JobColumn kId = JobColumn::name;                                             \
    static constexpr std::string_view kName = #name;                                              \
    static constexpr Type kDefault = initial;                                                     \
    static constexpr ColumnKind kKind = ColumnKind::kind;                                         \
    /* Many logs lack it, so a Trace leaves it empty until some job has a value. */               \
    static constexpr bool kMayBeEmpty = kId > JobColumn::state;                                   \
    static auto& In(auto& jobs) { return jobs.name; }                                             \
    static auto Field(const auto& message) -> decltype(message.name()) { return message.name(); } \
    static auto& MutableField(auto& message) { return *message.mutable_##name(); }                \
  };
JOBCAST_JOB_COLUMNS(JOBCAST_INFO)
#undef JOBCAST_INFO

// Calls visit(ColumnInfo) for each row, in order.
template <typename Visit>
void ForEachJobColumn(Visit visit) {
#define JOBCAST_VISIT(name, ...) visit(ColumnInfo<JobColumn::name>());
  JOBCAST_JOB_COLUMNS(JOBCAST_VISIT)
#undef JOBCAST_VISIT
}
// NOLINTEND(bugprone-macro-parentheses)

// The same for the rows that have a field in `Message`.
template <typename Message, typename Visit>
void ForEachColumnOf(Visit visit) {
  ForEachJobColumn([&]<typename Column>(Column column) {
    if constexpr (requires(const Message& message) { Column::Field(message); }) visit(column);
  });
}

class ColumnSet {
 public:
  void Set(JobColumn column, bool present) { bits_[static_cast<size_t>(column)] = present; }
  bool Has(JobColumn column) const { return bits_[static_cast<size_t>(column)]; }

 private:
  std::bitset<static_cast<size_t>(JobColumn::kCount)> bits_;
};

}  // namespace jobcast
