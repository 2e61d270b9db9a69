#pragma once

// The one place where a record's text becomes a job, for every format but SWF.

#include <optional>
#include <string>
#include <string_view>

#include "core/trace/collect/collector.h"
#include "core/trace/rows/columns.h"

namespace jobcast {

enum class Dialect : uint8_t {
  kTable,      // Anyone's columns: units may be unstated, and -1 is unknown.
  kSlurm,      // Has steps, and shows jobs that never ran as if they had.
  kScheduler,  // Fixed fields, already put in order by their reader.
};

struct RowMeaning {
  enum class Verdict : uint8_t { kJob, kSkip, kBroken, kInDoubt, kRefuse };

  Verdict verdict = Verdict::kJob;
  std::string_view reason;  // Why it is skipped or broken.
  std::string detail;       // What is broken, in doubt or refused.
  Doubt doubt = Doubt::kNone;

  Record record;
  std::string_view repair;
  std::string_view note;
  std::optional<int64_t> end_minus_start_s;
};

RowMeaning Interpret(const Row& row, Dialect dialect, const ReaderOptions& options, Habits& habits);

// Whether `text` could be a value of `column` in sacct's output.
bool LooksLike(const Column& column, std::string_view text);

}  // namespace jobcast
