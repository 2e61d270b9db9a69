#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/option_names.h"
#include "core/base/status.h"
#include "core/trace/trace.h"

namespace jobcast {
namespace v1 {
class JobBatch;
class WriteOptions;
}  // namespace v1

// What a file says about itself.
struct WorkloadHeader {
  int64_t start_time = 0;  // The Unix time at which submit_s is 0.
  std::string time_zone;
  uint32_t procs = 0;
  std::vector<std::string> queue_names;
  std::string origin;         // One line on what made the file: model, version, seed and options.
  uint32_t nodes = kUnknown;  // The machine's.
  std::vector<std::string> qos_names;
  std::vector<std::string> gpu_type_names;
  // These three are empty unless the names are to be written in place of the numbers.
  std::vector<std::string> user_names;
  std::vector<std::string> account_names;
  std::vector<std::string> application_names;
  bool is_schedule = false;  // A job without a wait then never ran. Otherwise its wait is unknown.
};

// Jobs to write, as columns of one length. One that is not required may be empty instead.
struct JobColumns {
  std::span<const int64_t> submit_s;
#define JOBCAST_MEMBER(name, Type, ...) std::span<const Type> name;
  JOBCAST_JOB_COLUMNS(JOBCAST_MEMBER)
#undef JOBCAST_MEMBER
  std::span<const std::string> ids;           // An empty one is written as the job's number.
  std::span<const uint32_t> recorded_wait_s;  // Beside a simulated wait_s.

  // One row, with submit_s as its submit time.
  Job job(size_t index) const {
    Job row = {.submit_time = submit_s[index]};
    ForEachJobColumn([&]<typename Column>(Column) {
      if (!Column::In(*this).empty()) Column::In(row) = Column::In(*this)[index];
    });
    return row;
  }
};

// Views a message's columns, and refuses ones of different lengths.
StatusOr<JobColumns> ColumnsOf(const v1::JobBatch& batch);

// Turns jobs into the text of one format. Each result is valid until the next call. Every batch has
// the columns of the first.
class Writer {
 public:
  virtual ~Writer() = default;

  virtual std::string_view Begin(const WorkloadHeader& header) = 0;
  virtual std::string_view Write(const JobColumns& jobs) = 0;
  virtual std::string_view End() = 0;
};

// An unknown format is refused, naming the valid ones; so is an option that is out of range. The
// options are added to the origin, spelled by `names`.
StatusOr<std::unique_ptr<Writer>> NewWriter(std::string_view format,
                                            const v1::WriteOptions& options,
                                            OptionNames names = {});

// Refuses a format that has no place for a log's own identifiers and names.
Status CheckKeepsNames(std::string_view format);

// The names that NewWriter takes, the default first.
std::vector<std::string> WriterFormats();

// The columns in which any job has a value. The state always counts, because a job without the
// column is a generated one, which completes.
ColumnSet KnownColumns(const Trace& trace);

// All but the origin. It starts at the first submission.
WorkloadHeader HeaderOf(const Trace& trace);

// Views `columns` of `count` jobs from `begin`. `submit_s` holds their times since the first job's.
JobColumns PartOf(const Trace& trace, const ColumnSet& columns, size_t begin, size_t count,
                  std::vector<int64_t>& submit_s);

// Gives `emit` the whole of `trace` as text, in pieces of at most 1 MiB, until it returns an error.
Status WriteTrace(const Trace& trace, Writer& writer,
                  const std::function<Status(std::string_view)>& emit);

}  // namespace jobcast
