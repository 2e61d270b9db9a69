#pragma once

// What the name of a column, or a JSON key, means.

#include <array>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/status.h"
#include "core/trace/values/memory.h"

namespace jobcast {

enum class Field : uint8_t {
  kNone,
  kOtherDuration,  // Not read, but its shape shows where the text beside it ends.
  kFreeText,       // Not read, but it may hold the delimiter or a line break.
  kName,           // The same, but read.
  kOrigin,         // The same: a comment, which in jobcast's own files says what made them.
  kId,
  kRawId,  // Slurm's own number for an array task or a part of a job.
  kTask,
  kCluster,
  kUser,
  kQueue,
  kPartition,
  kQos,
  kGpuType,
  kAccount,
  kApplication,
  kState,
  kExitCode,
  kExitSignal,  // These two are HTCondor's.
  kUniverse,
  kNodeList,
  kTres,
  kAskedTres,
  kGres,
  kAskedGres,
  kTimeZone,
  kMemory,
  // These five are details of a job's times. One that cannot be read loses no job.
  kEligible,       // When the job's holds, dependencies and begin time let it queue.
  kHeld,           // From the submission until then.
  kSinceEligible,  // From then until the start.
  kSuspended,      // Between the start and the end.
  kResponse,       // From the submission to the end.
  kSubmit,
  kStart,
  kEnd,
  kWait,
  kRuntime,
  kRequested,
  kWalltime,  // The runtime at some sites, the request at others.
  kCpuTime,   // The mean over the job's processors.
  kTotalCpu,
  kCpus,
  kAskedCpus,
  kNodes,
  kGpus,
  kMachineProcs,
};
inline constexpr size_t kFields = static_cast<size_t>(Field::kMachineProcs) + 1;

inline bool IsText(Field field) { return field >= Field::kFreeText && field <= Field::kOrigin; }
inline bool IsTres(Field field) { return field == Field::kTres || field == Field::kAskedTres; }
inline bool IsTimeDetail(Field field) {
  return field >= Field::kEligible && field <= Field::kResponse;
}
inline bool IsTimestamp(Field field) { return field >= Field::kSubmit && field <= Field::kEnd; }
inline bool IsDuration(Field field) { return field >= Field::kWait && field <= Field::kTotalCpu; }
inline bool IsCount(Field field) { return field >= Field::kCpus; }

// How a column writes its counts.
enum class Notation : uint8_t {
  kPlain,
  kShares,       // 0.5 of a CPU, which takes a whole one here.
  kThousandths,  // The same, as 500.
  kIdSet,        // "0-3 8" is five.
  kUncounted,    // It is 0 for every job, so the log does not count this.
};

struct Column {
  std::string name;  // For messages.
  Field field = Field::kNone;
  int rank = 0;       // Among columns of one field, the lowest with a value wins.
  double unit_s = 0;  // 0 if the name does not say.
  bool is_utc = false;
  Notation notation = Notation::kPlain;
  Memory memory;             // What 1 stands for; 0 MiB if the name does not say.
  bool is_guess = false;     // Its name is not a known one, but is made of known words.
  bool needs_dates = false;  // A guess from a word such as "completed", which may be a flag.

  bool is_read() const { return field > Field::kFreeText; }
  // Whether the user has said what it holds.
  bool is_chosen() const { return rank < 0; }
};

// Knows the usual names in any letter case and punctuation, with a unit after them ("Run time
// (min)"), and the user's own from pairs such as "runtime_min=Duration".
class ColumnNames {
 public:
  // `options` is what `columns` gave: pairs, a name for each column, or nothing.
  explicit ColumnNames(std::span<const std::string> options);

  // Whether the options are well formed.
  const Status& status() const { return status_; }
  bool has_pairs() const { return !pairs_.empty(); }
  // The names for a table without a header.
  const std::vector<std::string>& in_order() const { return in_order_; }

  // Valid as long as this object.
  const Column& Find(std::string_view name);
  // `column` as one that holds `field`, and valid as long.
  const Column& Holding(Field field, const Column& column);
  // Fails if a pair names a column that Find has not seen.
  Status CheckPairsUsed() const;

 private:
  struct Pair {
    Column column;
    bool used = false;
  };

  Status status_;
  std::vector<std::string> in_order_;
  std::map<std::string, Pair> pairs_;
  std::map<std::string, Column, std::less<>> found_;
  std::map<std::pair<Field, std::string>, Column> reread_;
};

// One record's text, by field.
class Row {
 public:
  struct Cell {
    const Column* column = nullptr;  // Null if the record has no such column.
    std::string_view text;
  };

  void Set(const Column& column, std::string_view text);
  // For formats whose fields are fixed, and whose times are in seconds and memory in MiB.
  void Set(Field field, std::string_view text);

  void Clear(Field field) { cells_[static_cast<size_t>(field)] = {}; }

  const Cell& operator[](Field field) const { return cells_[static_cast<size_t>(field)]; }
  bool Has(Field field) const { return (*this)[field].column != nullptr; }
  std::span<const Cell> cells() const { return cells_; }

 private:
  std::array<Cell, kFields> cells_;
};

}  // namespace jobcast
