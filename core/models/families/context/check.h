#pragma once

#include <cstdint>

#include "core/base/status.h"

namespace jobcast::v1 {
class ContextModel;
}

namespace jobcast::context {

// Kinds, groups, users, queues and the jobs of a run are numbered in 16 bits.
inline constexpr uint32_t kMostIndices = 65'535;

// Checks every length, index and range of a stored model, for a machine of `procs`.
Status CheckModel(const v1::ContextModel& model, uint32_t procs);

}  // namespace jobcast::context
