#pragma once

// The words and lists in which schedulers, Slurm above all, describe a job.

#include <cstdint>
#include <optional>
#include <string_view>

#include "core/trace/trace.h"

namespace jobcast {

struct Phase {
  bool is_known = false;
  bool is_waiting = false;
  bool is_running = false;
  JobState state = JobState::kUnknown;
};

// Reads "COMPLETED", "CANCELLED by 1234", "OUT_OF_ME+", "TO" and the like, in any letter case.
Phase ParseState(std::string_view text);

// The same for the numbers of Slurm's database, and of HTCondor's JobStatus.
Phase ParseSlurmState(std::string_view text);
Phase ParseCondorState(std::string_view text, std::string_view exit_code);

// The count of `name` in a list such as "cpu=8,node=1"; 0 if it has none.
uint32_t TresCount(std::string_view list, std::string_view name);
// The value of `name` in such a list, as it is written; empty if it has none.
std::string_view TresValue(std::string_view list, std::string_view name);
// The same as TresCount for a list of Slurm's database, "1=8,4=1,1001=2". Numbers above 1000 are
// the site's own, and the lowest of them is taken for "gres/gpu".
uint32_t NumberedTresCount(std::string_view list, std::string_view name);
// Whether `text` is one such list, and not two run together.
bool IsTresList(std::string_view text);
// Whether it is one item of such a list, as "mem=4G" is.
bool IsTresItem(std::string_view text);

// How many nodes "n[1-3,7],r[1-2]n[1-4],login" names; nothing if it is no such list.
std::optional<int64_t> HostListSize(std::string_view list);
// How many numbers "0-3,8" or "0-3 8" holds; nothing if it is no such set.
std::optional<int64_t> IdSetSize(std::string_view set);

}  // namespace jobcast
