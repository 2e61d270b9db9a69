#include "core/models/families/markov/markov.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "core/models/families/markov/markov_model.h"
#include "core/models/families/renewal/correction.h"
#include "core/stats/descriptive/correlation.h"
#include "jobcast/v1/markov.pb.h"

namespace jobcast {
namespace {

// Equations 4 to 6.
void FitChain(std::span<const uint32_t> values, const StatePath& path,
              v1::MarkovModel::Chain& chain) {
  const size_t states = path.classes.size();
  std::vector<uint64_t> transitions(states * states);
  std::vector<double> jobs(states);
  std::vector<double> exact(states);
  for (size_t i = 0; i < values.size(); ++i) {
    const size_t state = path.states[i];
    ++jobs[state];
    exact[state] += values[i] == 1U << path.classes[state] ? 1 : 0;
    if (i > 0) ++transitions[path.states[i - 1] * states + state];
  }
  chain.mutable_classes()->Assign(path.classes.begin(), path.classes.end());
  for (size_t state = 0; state < states; ++state)
    chain.add_quality_ratios(exact[state] / jobs[state]);
  chain.mutable_transitions()->Assign(transitions.begin(), transitions.end());
  chain.set_largest(*std::max_element(values.begin(), values.end()));
}

// Counts a step from the last job to the first. Each state is then left as often as it is entered,
// so the chain's long-run shares are the log's. Otherwise a log that ends in a class of its own,
// as with a job array, gives a chain that never leaves that class.
void CloseLoop(const StatePath& path, v1::MarkovModel::Chain& chain) {
  // The only job of a state has no successor, and goes on by the marginal.
  if (std::ranges::count(path.states, path.states.back()) == 1) return;
  ++chain.mutable_transitions()->at(path.states.back() * chain.classes_size() + path.states[0]);
}

// Uniform values fall short of a class's mean by at most a quarter, but can exceed it by half.
// Where they put the log's mean far off, this raises the quality ratios until no class is too long.
void CorrectQualityRatios(const StatePath& path, Fitting& fitting, v1::MarkovModel::Chain& chain) {
  constexpr double kMostExcess = 1.2;
  std::vector<double> jobs(path.classes.size());
  std::vector<double> logged_s(jobs.size());
  for (size_t i = 0; i < path.states.size(); ++i) {
    ++jobs[path.states[i]];
    logged_s[path.states[i]] += fitting.trace.runtime_s[i];
  }
  std::vector<double> ratios(chain.quality_ratios().begin(), chain.quality_ratios().end());
  double drawn_s = 0;
  for (size_t state = 0; state < jobs.size(); ++state) {
    const double exact_s = 1U << path.classes[state];
    const double top_s = std::min<double>(2 * exact_s - 1, chain.largest());
    const double other_s = exact_s == 1 ? 0 : (exact_s + top_s) / 2;
    const double mean_s = logged_s[state] / jobs[state];
    drawn_s += jobs[state] * (other_s + ratios[state] * (exact_s - other_s));
    if (other_s > exact_s) {
      ratios[state] = std::max(ratios[state], (other_s - mean_s) / (other_s - exact_s));
    }
  }
  const double total_s = std::accumulate(logged_s.begin(), logged_s.end(), 0.0);
  if (drawn_s <= kMostExcess * total_s) return;
  chain.mutable_quality_ratios()->Assign(ratios.begin(), ratios.end());
  fitting.notes.push_back(
      fmt::format("The paper's form gives a mean runtime of {:.3g} times the log's, so the quality "
                  "ratios are raised (form=paper keeps them).",
                  drawn_s / total_s));
}

Status Fit(Fitting& fitting, v1::MarkovModel& model) {
  const Trace& trace = fitting.trace;
  const StatePath size = ReduceToStates(trace.size);
  const StatePath runtime = ReduceToStates(trace.runtime_s);
  FitChain(trace.size, size, *model.mutable_size());
  FitChain(trace.runtime_s, runtime, *model.mutable_runtime());
  if (WantsCorrection(fitting.options)) {
    CloseLoop(size, *model.mutable_size());
    CloseLoop(runtime, *model.mutable_runtime());
    CorrectQualityRatios(runtime, fitting, *model.mutable_runtime());
  }

  // Equations 7 to 11.
  std::vector<uint64_t> jobs(size.classes.size() * runtime.classes.size());
  PearsonSums of_states;
  PearsonSums of_changes;
  for (size_t i = 0; i < trace.jobs(); ++i) {
    ++jobs[size.states[i] * runtime.classes.size() + runtime.states[i]];
    of_states.Add(size.states[i], runtime.states[i]);
    if (i == 0) continue;
    const int size_change = size.states[i] - size.states[i - 1];
    const int runtime_change = runtime.states[i] - runtime.states[i - 1];
    if (size_change != 0 && runtime_change != 0) of_changes.Add(size_change, runtime_change);
  }
  model.mutable_jobs()->Assign(jobs.begin(), jobs.end());
  model.set_cor0(of_states.Correlation().value_or(0));
  model.set_cor1(of_changes.Correlation().value_or(0));
  if (size.classes.size() == 1) {
    fitting.notes.emplace_back("All sizes are in one class, so the chains are not coupled.");
  }
  return OkStatus();
}

}  // namespace

StatePath ReduceToStates(std::span<const uint32_t> values) {
  std::array<bool, kClasses> occurs{};
  for (const uint32_t value : values) occurs[ClassOf(value)] = true;
  StatePath path;
  std::array<uint8_t, kClasses> state_of{};
  for (uint32_t k = 0; k < kClasses; ++k) {
    state_of[k] = path.classes.size();
    if (occurs[k]) path.classes.push_back(k);
  }
  path.states.reserve(values.size());
  for (const uint32_t value : values) path.states.push_back(state_of[ClassOf(value)]);
  return path;
}

Family MarkovFamily() {
  return {.name = "markov",
          .summary = "Coupled Markov chains of size and runtime (Song, Ernemann and Yahyapour)",
          .options = {FormOption()},
          .arrivals = "weekly",
          .targets = Always({Target::kSizes, Target::kRuntimes, Target::kSizeWithRuntime,
                             Target::kAutocorrelation}),
          .fit = Fitter(&Fit),
          .load = Loader(&MarkovModel::Load)};
}

}  // namespace jobcast
