#pragma once

#include <optional>
#include <string>

#include "client/cli/flags/command.h"

namespace jobcast {
namespace v1 {
class LastJob;
}

// The flags that describe the last real job, for `predict` and `generate`.
struct LastJobFlags {
  // Adds --PREFIXsize, --PREFIXruntime and --PREFIXgap, and returns the first.
  Argument Add(Command command, const std::string& prefix);
  // The same with a --size of the caller's own, who must then set `size`.
  void AddBeside(Argument size_flag, Command command, const std::string& prefix);
  void Fill(v1::LastJob& last_job) const;

  std::optional<uint32_t> size;
  std::optional<Seconds> runtime;
  std::optional<Seconds> gap;
};

// The seconds of a flag, for a 32-bit field: a longer time means the same as 136 years.
uint32_t Saturated(Seconds seconds);

}  // namespace jobcast
