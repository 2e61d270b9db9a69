#pragma once

// What a family of models provides. Its parameters are the case of StoredModel.family that bears
// its name, and family_table.cc has its row.

#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "core/base/progress.h"
#include "core/base/status.h"
#include "core/models/family_model.h"
#include "core/models/fitting/options.h"
#include "core/models/fitting/target.h"
#include "core/trace/trace.h"

namespace google::protobuf {
class Message;
}

namespace jobcast {
namespace v1 {
class ModelInfo;
}

// No family is given fewer jobs, or jobs that were all submitted in one second.
inline constexpr size_t kFewestJobsToFit = 50;

// One fit: what it works from, and what it leaves beside the parameters.
struct Fitting {
  const Trace& trace;
  const Options& options;
  Progress& progress;

  std::vector<std::string> notes;       // What the fit chose or corrected, a sentence each.
  std::vector<std::string> warnings;    // What a user should not overlook.
  std::vector<std::string> user_names;  // Of each synthetic user; "" where it stands for several.
  bool own_requests = false;  // The family will make requests; else the shared part is fitted.
  // Its runtimes will gather where the log's do, such as at the limits, for each user and size.
  bool keeps_runtimes = false;

  // Left by the shared part for attributes, as user_names is by the family.
  std::vector<std::string> account_names;
  std::vector<std::string> application_names;
};

// The machine that a model describes.
struct Site {
  uint32_t procs = 1;
  Calendar calendar;
};

using LoadedFamily = StatusOr<std::unique_ptr<FamilyModel>>;

// A model with published parameters. Its clock is UTC, and starts on a Monday at 00:00.
struct BuiltIn {
  std::string name;
  std::string summary;
  uint32_t procs = 1;
  std::function<void(google::protobuf::Message&)> fill;  // From Filler.
};

struct Family {
  std::string name;
  std::string summary;              // One line, for a list of the families.
  std::vector<OptionSpec> options;  // Besides `arrivals`, which the table adds.
  // The default of `arrivals`: "own" for the generator's submit times, which is a choice only where
  // it is the default; else "poisson", "gaps", "weekly" or "lublin".
  std::string arrivals = "own";
  bool copies_log = false;
  // Its mix of jobs drifts as the log's did, so a stream shorter than the log says little of it.
  bool drifts = false;
  // What the fit of this model aimed at, were its arrivals the family's own.
  std::function<Targets(const v1::ModelInfo&)> targets;

  // From Fitter: fills the parameters.
  std::function<Status(Fitting&, google::protobuf::Message&)> fit;
  // From Loader. Imported parameters are hostile until checked: lengths, ranges and indices. NaN
  // and infinity have been refused already.
  std::function<LoadedFamily(const google::protobuf::Message&, const Site&)> load;
  std::vector<BuiltIn> built_ins;
};

// For a family whose targets are the same in every fit.
inline auto Always(Targets targets) {
  return [targets = std::move(targets)](const v1::ModelInfo& /*model*/) { return targets; };
}

// These let a family work with its own message type, and know no other family's.
template <typename Parameters>
auto Fitter(Status (*fit)(Fitting&, Parameters&)) {
  return [fit](Fitting& fitting, google::protobuf::Message& parameters) {
    return fit(fitting, static_cast<Parameters&>(parameters));
  };
}

template <typename Parameters>
auto Loader(LoadedFamily (*load)(const Parameters&, const Site&)) {
  return [load](const google::protobuf::Message& parameters, const Site& site) {
    return load(static_cast<const Parameters&>(parameters), site);
  };
}

template <typename Parameters>
auto Filler(void (*fill)(Parameters&)) {
  return
      [fill](google::protobuf::Message& parameters) { fill(static_cast<Parameters&>(parameters)); };
}

}  // namespace jobcast
