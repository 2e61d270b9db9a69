#pragma once

// The words and lists in which schedulers, Slurm above all, describe a job.

#include <cstdint>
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

// Whether `id` names a step, as "12.batch" does. "12.0" is one only in Slurm's own output.
bool IsStep(std::string_view id, bool is_slurm);

// The count of `name` in a list such as "cpu=8,gres/gpu:a100=2,node=1"; 0 if it has none.
uint32_t TresCount(std::string_view list, std::string_view name);
// Whether `text` is one such list, and not two run together.
bool IsTresList(std::string_view text);

}  // namespace jobcast
