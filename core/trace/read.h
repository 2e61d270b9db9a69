#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "core/base/progress.h"
#include "core/base/status.h"
#include "core/trace/trace.h"

namespace jobcast {
namespace v1 {
class ReadOptions;
class ReadReport;
}  // namespace v1

// The files of one log, one after another, as they arrive.
class LogSource {
 public:
  virtual ~LogSource() = default;

  // Moves to the next file and gives its name, for messages; nothing after the last file.
  virtual StatusOr<std::optional<std::string>> NextFile() = 0;
  // The current file's next bytes, valid until the next call; empty at its end.
  virtual StatusOr<std::string_view> Read() = 0;
};

struct ReadLimits {
  uint64_t unpacked_bytes = uint64_t{512} << 30;  // `sacct --json` spends 10 kB on a job.
  uint64_t jobs = 100'000'000;
};

// Reads every file into one trace of at least one job, and says in `report` what it did.
StatusOr<Trace> ReadLog(LogSource& source, const v1::ReadOptions& options, const ReadLimits& limits,
                        Progress& progress, v1::ReadReport& report);

// The same for one file on this machine, with default options.
StatusOr<Trace> ReadLogFile(const std::string& path);

}  // namespace jobcast
