#include "core/models/parts/attributes/fit_attributes.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/base/repeated_field.h"
#include "core/base/text.h"
#include "core/models/fitting/numbering.h"
#include "core/models/parts/attributes/census.h"
#include "core/models/parts/attributes/repetition.h"
#include "core/models/parts/attributes/state_factors.h"
#include "jobcast/v1/attributes.pb.h"

namespace jobcast {
namespace attributes {
namespace {

using Stored = v1::AttributesModel;
using Entry = GroupCount::Entry;

// Of one group and band. It bounds the model's size, and moves no quantile by over 1 / 256.
constexpr uint64_t kMostEntries = 256;

// Outcomes are tilted on a sample of the family's jobs. With so many, a share's standard error is
// under 0.002 where they are independent. In arrays, Mason's and Graham's need 16 times as many.
constexpr size_t kIndependentJobs = size_t{1} << 16;
constexpr size_t kJobsInArrays = 16 * kIndependentJobs;
// A sample this many times as long as the log adds little to the log's own sampling error.
constexpr size_t kMostLengths = 32;

bool Holds(const Trace& trace, Place place) {
  return std::ranges::any_of(trace.*kColumns[place].of_trace,
                             [](uint32_t value) { return value != kUnknown; });
}

// The family's number for each of the log's names. A name that it lacks gets the number of "",
// which stands for several.
Reading::Numbers NumbersOf(const std::vector<std::string>& log_names,
                           const std::vector<std::string>& family_names) {
  if (family_names.empty()) return {};
  absl::flat_hash_map<std::string_view, uint32_t> numbers;
  for (uint32_t i = 0; i < family_names.size(); ++i) numbers.try_emplace(family_names[i], i);
  const uint32_t others = numbers.try_emplace("", 0).first->second;
  Reading::Numbers found;
  for (const std::string& name : log_names) {
    auto number = numbers.find(name);
    if (number == numbers.end()) number = numbers.find(Printable(name));
    found.numbers.push_back(number == numbers.end() ? others : number->second);
  }
  found.numbers.push_back(others);
  return found;
}

// The steps in which timeouts are commoner than in their whole octave.
std::vector<uint32_t> LimitSteps(const Trace& trace) {
  if (std::ranges::find(trace.state, JobState::kTimeout) == trace.state.end()) return {};
  struct Count {
    uint64_t jobs = 0;
    uint64_t timeouts = 0;
  };
  std::vector<Count> steps(kSteps);
  std::vector<Count> octaves(kClasses);
  for (size_t job = 0; job < trace.jobs(); ++job) {
    const uint32_t step = StepOf(trace.runtime_s[job]);
    for (Count* count : {&steps[step], &octaves[step / kStepsPerOctave]}) {
      ++count->jobs;
      count->timeouts += trace.state[job] == JobState::kTimeout ? 1 : 0;
    }
  }
  std::vector<uint32_t> found;
  for (uint32_t step = 0; step < kSteps; ++step) {
    const Count& octave = octaves[step / kStepsPerOctave];
    if (steps[step].timeouts * octave.jobs > octave.timeouts * steps[step].jobs) {
      found.push_back(step);
    }
  }
  return found;
}

// Chooses the columns and numbers the labels.
Reading Plan(Fitting& fitting, const FamilyColumns& family, Stored& stored) {
  const Trace& trace = fitting.trace;
  Reading reading{.users = NumbersOf(trace.user_names, fitting.user_names),
                  .queues = NumbersOf(trace.queue_names, family.queue_names),
                  .own_requests = family.requested_s};
  for (const Place place : {kNodes, kGpus, kMemory, kQos, kAccount, kApplication}) {
    if (Holds(trace, place)) reading.places.push_back(place);
  }
  // GPUs and large memory have queues of their own, so the queue belongs with the amounts.
  if (family.queue_names.empty() && !reading.places.empty() && reading.places[0] < kAccount &&
      Holds(trace, kQueue)) {
    reading.places.insert(reading.places.begin(), kQueue);
  }
  const auto number = [&](Place place, const std::vector<std::string>& names) {
    const Numbering numbering(trace.*kColumns[place].of_trace, names, kMostLabels);
    std::vector<uint32_t>& numbers = reading.labels[place].numbers;
    for (uint32_t i = 0; i < names.size(); ++i) numbers.push_back(numbering.Of(i));
    numbers.push_back(numbering.Of(kUnknown));
    return numbering.names();
  };
  for (const Place place : reading.places) {
    stored.add_columns(std::string(kColumns[place].name));
    if (place == kAccount) fitting.account_names = number(place, trace.account_names);
    if (place == kApplication) fitting.application_names = number(place, trace.application_names);
    if (place != kQueue && place != kQos) continue;
    for (const std::string& name :
         number(place, place == kQos ? trace.qos_names : trace.queue_names)) {
      (place == kQos ? stored.mutable_qos_names() : stored.mutable_queue_names())
          ->Add(Printable(name));
    }
  }
  stored.set_accounts(fitting.account_names.size());
  stored.set_applications(fitting.application_names.size());
  if (fitting.keeps_runtimes) {
    const std::vector<uint32_t> steps = LimitSteps(trace);
    stored.mutable_limit_steps()->Add(steps.begin(), steps.end());
    reading.bands = Bands(steps);
  }
  return reading;
}

// Adds a band's entries; of too many, a systematic sample, in which each keeps its expected jobs.
void AddEntries(std::span<const Entry> entries, Stored::Group& stored) {
  uint64_t total = 0;
  for (const Entry& entry : entries) total += entry.jobs;
  const uint64_t points = entries.size() > kMostEntries ? kMostEntries : total;
  const auto rounded = [&](uint64_t jobs) {
    return ((2 * jobs * points + total) / (2 * total) * total + points / 2) / points;
  };
  const int first = stored.jobs_size();
  uint64_t before = 0;
  for (const Entry& entry : entries) {
    const uint64_t jobs = rounded(before + entry.jobs) - rounded(before);
    before += entry.jobs;
    if (jobs == 0) continue;
    stored.add_combinations(entry.combination);
    stored.add_jobs(jobs);
  }
  stored.add_lengths(stored.jobs_size() - first);
}

void AddGroup(const GroupCount& group, const std::array<Repetition, kTransitions>& repetition,
              std::span<const Place> places, bool has_states, Stored::Group& stored) {
  stored.set_user(group.key.user);
  stored.set_queue(group.key.queue);
  stored.set_size(group.key.size);
  for (auto first = group.entries.begin(), end = first; first != group.entries.end(); first = end) {
    std::array<uint32_t, kStates> states{};
    for (; end != group.entries.end() && end->band == first->band; ++end) {
      for (uint32_t state = 0; state < kStates; ++state) states[state] += end->states[state];
    }
    stored.add_bands(first->band);
    AddEntries({first, end}, stored);
    if (has_states) stored.mutable_states()->Add(states.begin(), states.end());
  }

  std::vector<uint32_t> numbers(group.combinations.size(), kUnknown);
  for (const uint32_t combination : stored.combinations()) numbers[combination] = 0;
  uint32_t used = 0;
  for (size_t i = 0; i < numbers.size(); ++i) {
    if (numbers[i] == kUnknown) continue;
    numbers[i] = used++;
    for (const Place place : places) stored.add_values(group.combinations[i][place]);
  }
  for (uint32_t& combination : *stored.mutable_combinations()) combination = numbers[combination];
  if (used == 1) return;
  for (const Repetition& chances : repetition) {
    stored.add_keep_all(std::lround(chances.all * kCertain));
    stored.add_keep_resources(std::lround(chances.resources * kCertain));
  }
}

void AddUsage(const Trace& trace, Stored& stored) {
  std::map<uint32_t, Stored::Usage> by_size;
  bool any_gpus = false;
  for (size_t job = 0; job < trace.gpus.size(); ++job) {
    if (trace.runtime_s[job] == 0) continue;
    const double gpus = trace.gpus[job] == kUnknown ? 0 : trace.gpus[job];
    any_gpus |= gpus > 0;
    Stored::Usage& usage = by_size[trace.size[job]];
    usage.set_size(trace.size[job]);
    usage.set_proc_seconds(usage.proc_seconds() + 1.0 * trace.size[job] * trace.runtime_s[job]);
    usage.set_gpu_seconds(usage.gpu_seconds() + gpus * trace.runtime_s[job]);
  }
  if (!any_gpus) return;
  for (auto& [size, usage] : by_size) *stored.add_usage() = std::move(usage);
}

void Count(Fitting& fitting, const FamilyColumns& columns, Stored& stored) {
  const Trace& trace = fitting.trace;
  const Reading reading = Plan(fitting, columns, stored);
  const bool has_states =
      std::ranges::any_of(trace.state, [](JobState state) { return state != JobState::kUnknown; });
  const std::vector<GroupCount> groups = TakeCensus(trace, reading);
  const auto repetition = EstimateRepetition(groups);
  for (size_t i = 0; i < groups.size(); ++i) {
    AddGroup(groups[i], repetition[i], reading.places, has_states, *stored.add_groups());
  }
  AddUsage(trace, stored);
  if (has_states) Resize(*stored.mutable_state_factors(), kStates + 1, 1);
}

Status Fit(Fitting& fitting, const FamilyModel& family, bool copies_log, Stored& stored) {
  const Trace& trace = fitting.trace;
  const FamilyColumns columns = family.Columns();
  Count(fitting, columns, stored);
  if (stored.state_factors().empty()) return OkStatus();
  // Bins of runtime keep the octaves' shares, but spread the narrow peaks at the limits.
  if (copies_log || (fitting.keeps_runtimes && stored.limit_steps().empty())) return OkStatus();
  const size_t sampled_jobs = std::clamp(kMostLengths * trace.jobs(), kIndependentJobs,
                                         fitting.keeps_runtimes ? kJobsInArrays : kIndependentJobs);
  ASSIGN_OR_RETURN(const Tables tables, Tables::Load(stored, columns));
  const StateFactors factors = FitStateFactors(trace, family, tables, sampled_jobs);
  stored.mutable_state_factors()->Assign(factors.begin(), factors.end());
  return OkStatus();
}

}  // namespace
}  // namespace attributes

bool HasAttributes(const Trace& trace) {
  using enum attributes::Place;
  return std::ranges::any_of(std::array{kNodes, kGpus, kMemory, kQos, kAccount, kApplication},
                             [&](auto place) { return attributes::Holds(trace, place); }) ||
         std::ranges::any_of(trace.state,
                             [](JobState state) { return state > JobState::kCompleted; });
}

Status FitAttributes(Fitting& fitting, const FamilyModel& family, bool copies_log,
                     v1::AttributesModel& stored) {
  return attributes::Fit(fitting, family, copies_log, stored);
}

StatusOr<std::unique_ptr<const Attributes>> DraftAttributes(Fitting fitting,
                                                            const FamilyColumns& family) {
  v1::AttributesModel stored;
  attributes::Count(fitting, family, stored);
  return Attributes::Load(stored, family);
}

}  // namespace jobcast
