#pragma once

#include <string_view>

#include "core/base/progress.h"
#include "core/base/status.h"
#include "core/models/fitting/options.h"
#include "core/models/model.h"
#include "core/trace/trace.h"
#include "jobcast/v1/scorecard.pb.h"

namespace jobcast {

// In place of a family's name: try them all.
inline constexpr std::string_view kAutoFamily = "auto";

struct BestFamily {
  ModelPtr model;
  v1::FamilyRanking ranking;
};

// CheckFitOptions for kAutoFamily, which takes no options.
Status CheckAutoOptions(const OptionValues& options);

// Fits each family that does not copy the log, with its default options, and keeps the one with the
// least misfit under Validate. A family that fails is ranked last; if all do, so does this.
StatusOr<BestFamily> FitBestFamily(const Trace& log, Progress& progress);

// FitBestFamily for kAutoFamily; otherwise FitModel, with an empty ranking.
StatusOr<BestFamily> FitFamilyOrBest(const Trace& log, std::string_view family,
                                     const OptionValues& options, Progress& progress);

}  // namespace jobcast
