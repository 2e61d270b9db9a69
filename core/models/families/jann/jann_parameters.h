#pragma once

#include <cstdint>
#include <vector>

#include "core/models/family_model.h"

namespace jobcast {
namespace v1 {
class JannModel;
}

// The paper's Tables 1 and 3, for this many processors.
inline constexpr uint32_t kJann97Procs = 322;
void FillJann97(v1::JannModel& model);

// Gaps and service, laid out as the paper's Tables 1 to 6 are.
std::vector<ParameterTable> JannTables(const v1::JannModel& model);

}  // namespace jobcast
