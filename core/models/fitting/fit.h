#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/base/progress.h"
#include "core/base/status.h"
#include "core/models/fitting/options.h"
#include "core/models/model.h"
#include "core/trace/trace.h"

namespace jobcast {

// Refuses what FitModel would refuse of these two, before a log is read.
Status CheckFitOptions(std::string_view family, const OptionValues& options);

// Past this no backlog explains a load: the usual faults of units are factors of 24, 60 or 1,000.
inline constexpr double kHighestLoadToFit = 10;

// The same trace and options give the same bytes.
StatusOr<ModelPtr> FitModel(const Trace& trace, std::string_view family,
                            const OptionValues& options, Progress& progress,
                            double highest_load = kHighestLoadToFit);

std::vector<std::string> BuiltInNames();
// Makes the model anew, or returns NOT_FOUND.
StatusOr<ModelPtr> BuiltInModel(std::string_view name);

}  // namespace jobcast
