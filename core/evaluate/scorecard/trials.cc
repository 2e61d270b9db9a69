#include "core/evaluate/scorecard/trials.h"

#include <algorithm>

#include "core/trace/trace.h"

namespace jobcast {
namespace {

std::vector<Trial> MakeTrials() {
  std::vector<Trial> trials;
  for (const Policy& policy : BasicPolicies()) {
    trials.push_back({std::string(policy.name), std::string(policy.title), &policy});
  }
  for (const Policy& policy : Policies()) {
    if (!policy.Plans()) continue;  // Its basic line says it all.
    std::string name = "requests_" + std::string(policy.name);
    std::ranges::replace(name, '-', '_');
    trials.push_back({name, std::string(policy.title), &policy, /*what_if=*/true});
  }
  trials.push_back(
      {"requests_larger", "EASY on 25% more processors", &EasyPolicy(), /*what_if=*/true, 1.25});
  return trials;
}

}  // namespace

const std::vector<Trial>& Trials() {
  static const std::vector<Trial> trials = MakeTrials();
  return trials;
}

std::vector<size_t> TrialsFor(const Trace& log, bool what_ifs) {
  std::vector<size_t> chosen;
  for (size_t index = 0; index < Trials().size(); ++index) {
    const Trial& trial = Trials()[index];
    const bool too_slow = trial.policy->cost > 1 && log.jobs() > kMostJobsOfSlowTrials;
    const bool by_usage_alone = trial.policy->reads_usage && !trial.policy->takes_weights;
    const bool repeats_easy = by_usage_alone && log.user_names.size() < 2;
    if (!trial.what_if || (what_ifs && !too_slow && !repeats_easy)) chosen.push_back(index);
  }
  return chosen;
}

}  // namespace jobcast
