#pragma once

#include <string>
#include <vector>

#include "core/models/family_model.h"

namespace jobcast {
namespace v1 {
class LublinModel;
}

// The parameters that the authors published with their program, for this many processors.
inline constexpr uint32_t kLublin99Procs = 128;
void FillLublin99(v1::LublinModel& model);
void FillLublin99Whole(v1::LublinModel& model);

// "whole", or "interactive" and "batch".
std::vector<std::string> TypeNames(const v1::LublinModel& model);

// A row for each parameter, and a column for each type.
std::vector<ParameterTable> LublinTables(const v1::LublinModel& model);

}  // namespace jobcast
