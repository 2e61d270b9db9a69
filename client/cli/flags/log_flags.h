#pragma once

// What every command that takes a LOG shares.

#include <string>
#include <vector>

#include "client/cli/flags/command.h"
#include "jobcast/v1/log.pb.h"

namespace jobcast {

class LogFlags {
 public:
  // Adds the positional LOG..., and the flags that say how to read it and which jobs to keep.
  void Add(Command command);
  // The same for a command that can do without a log. Returns LOG.
  Argument AddOptional(Command command);

  const std::vector<std::string>& paths() const { return paths_; }
  v1::ReadOptions Options() const;
  // For a page: the first file's name without its folders, which may be private, since a page is
  // mailed. There must be a path.
  std::string Title() const;
  // Refuses to put a result in the place of the log that it came from.
  Status CheckOutput(const std::string& output) const;

 private:
  void AddReadingFlags(Command command);
  void AddSelectionFlags(Command command);

  std::vector<std::string> paths_;
  v1::ReadOptions options_;
  bool strict_ = false;
  bool drop_flurries_ = false;
  bool whole_span_ = false;
};

// Says on standard error what was read, skipped, repaired and assumed.
void ShowReading(const v1::ReadReport& report);

}  // namespace jobcast
