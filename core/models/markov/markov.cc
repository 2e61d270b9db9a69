#include "core/models/markov/markov.h"

#include <algorithm>
#include <array>

#include "core/models/markov/markov_model.h"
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

Status Fit(Fitting& fitting, v1::MarkovModel& model) {
  const Trace& trace = fitting.trace;
  const StatePath size = ReduceToStates(trace.size);
  const StatePath runtime = ReduceToStates(trace.runtime_s);
  FitChain(trace.size, size, *model.mutable_size());
  FitChain(trace.runtime_s, runtime, *model.mutable_runtime());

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
          .arrivals = "weekly",
          .fit = Fitter(&Fit),
          .load = Loader(&MarkovModel::Load)};
}

}  // namespace jobcast
