#include "core/evaluate/report/report.h"

#include <vector>

#include "core/base/text.h"
#include "core/base/version.h"
#include "core/evaluate/describe/describe.h"
#include "core/evaluate/report/assets.h"
#include "core/evaluate/report/json.h"
#include "core/evaluate/report/sketch.h"
#include "core/evaluate/scorecard/scorecard.h"
#include "core/models/streams/stream.h"
#include "core/simulation/policy.h"

namespace jobcast {
namespace {

v1::ValidateOptions ScoringOf(const v1::ReportOptions& options) {
  v1::ValidateOptions scoring;
  if (options.has_seeds()) scoring.set_seeds(options.seeds());
  return scoring;
}

// In the order of each sketch's waits.
std::string PoliciesData() {
  std::vector<std::string> policies;
  for (const Policy& policy : BasicPolicies()) {
    policies.push_back(json::Object({{"name", json::Text(policy.name)},
                                     {"title", json::Text(policy.title)},
                                     {"heading", json::Text(policy.heading)}}));
  }
  return json::Array(policies);
}

// The figures show the first of the workloads that the scorecard judges.
StatusOr<std::string> ModelData(const ReportedModel& reported, const Trace& log,
                                const Sketcher& sketcher, const v1::ReportOptions& options,
                                Progress& progress) {
  ASSIGN_OR_RETURN(const v1::Scorecard scorecard,
                   Validate(reported.model, log, ScoringOf(options), progress));
  RETURN_IF_ERROR(progress.Step("drawing", 0));
  const Trace jobs =
      GenerateTrace(reported.model, log.jobs(), scorecard.first_seed(), log.submit_time.front());
  return json::Object({{"name", json::Text(reported.name)},
                       {"family", json::Text(reported.model->family())},
                       {"scorecard", json::Of(scorecard)},
                       {"sketch", sketcher.Sketch(jobs)}});
}

}  // namespace

Status CheckReport(std::span<const ReportedModel> models, const v1::ReportOptions& options) {
  if (models.size() > kMostReportedModels) {
    return InvalidArgument("{} models are given, but a report draws at most {}", models.size(),
                           kMostReportedModels);
  }
  for (size_t i = 0; i < models.size(); ++i) {
    for (size_t earlier = 0; earlier < i; ++earlier) {
      if (models[earlier].name != models[i].name) continue;
      return InvalidArgument("model {} is given twice", Quoted(models[i].name));
    }
  }
  RETURN_IF_ERROR(CheckTitle(options.title()));
  return CheckValidateOptions(ScoringOf(options));
}

StatusOr<std::string> Report(const Trace& log, std::span<const ReportedModel> models,
                             const v1::ReportOptions& options, Progress& progress) {
  RETURN_IF_ERROR(CheckReport(models, options));
  v1::DescribeOptions describing;
  describing.set_show_users(options.show_users());
  *describing.mutable_site() = options.site();
  ASSIGN_OR_RETURN(const v1::Description description, Describe(log, describing, progress));

  const Sketcher sketcher(log, description);
  std::vector<std::string> drawn_models;
  for (const ReportedModel& model : models) {
    ASSIGN_OR_RETURN(drawn_models.emplace_back(),
                     ModelData(model, log, sketcher, options, progress));
  }
  RETURN_IF_ERROR(progress.Step("drawing", 0.5));
  const std::string data = json::Object({
      {"title", json::Text(options.title().empty() ? "Workload report" : options.title())},
      {"version", json::Text(kVersion)},
      {"description", json::Of(description)},
      {"policies", PoliciesData()},
      {"frame", sketcher.frame()},
      {"log", sketcher.Sketch(log)},
      {"models", json::Array(drawn_models)},
  });
  return Page(ReportScript(), data);
}

}  // namespace jobcast
