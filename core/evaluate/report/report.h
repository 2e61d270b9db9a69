#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "core/base/progress.h"
#include "core/base/status.h"
#include "core/models/model.h"
#include "core/trace/trace.h"

namespace jobcast {
namespace v1 {
class ReportOptions;
}

// As many as there are colours that the colour-blind can tell apart.
inline constexpr size_t kMostReportedModels = 6;

struct ReportedModel {
  std::string name;  // "name@version".
  ModelPtr model;
};

// Refuses what Report would refuse of these, before a log is read.
Status CheckReport(std::span<const ReportedModel> models, const v1::ReportOptions& options);

// One HTML page that needs no other file and no network: the log, of at least one job, with the
// models drawn over it. It holds binned data, never jobs. The same arguments give the same bytes.
StatusOr<std::string> Report(const Trace& log, std::span<const ReportedModel> models,
                             const v1::ReportOptions& options, Progress& progress);

}  // namespace jobcast
