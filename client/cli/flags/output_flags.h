#pragma once

#include <string>

#include "client/cli/flags/command.h"
#include "jobcast/v1/write_options.pb.h"

namespace jobcast {

// The flags of a command that writes jobs.
class OutputFlags {
 public:
  void Add(const Command& command);

  const std::string& path() const { return path_; }
  const v1::WriteOptions& options() const { return options_; }
  // That of --format, else of the file's name. A Misuse if it is unknown or the options are wrong.
  StatusOr<std::string> Format() const;

 private:
  std::string format_;
  std::string path_;
  v1::WriteOptions options_;
};

}  // namespace jobcast
