// Finds the states of the chain. The log is cut into runs of consecutive jobs with one habit, which
// is a user, a size, a request and a queue. Each run gets a shape: its length, the type of its
// gaps, and bands of its size and runtime. Runs of one shape and habit are a kind. Where that gives
// too many kinds, neighbouring habits of one shape merge, and the middle run speaks for them. The
// bands of size and runtime form the cells, between which the chain switches.

#include <algorithm>
#include <compare>
#include <map>

#include "core/models/families/context/check.h"
#include "core/models/families/context/estimate.h"
#include "core/models/families/context/tables.h"
#include "core/models/fitting/numbering.h"
#include "core/stats/classes.h"
#include "core/stats/portable_math.h"
#include "jobcast/v1/context.pb.h"

namespace jobcast::context {
namespace {

// Round numbers that bound the model's size, whatever the log's.
constexpr size_t kMostKinds = 24'000;
constexpr size_t kMostUsers = 16'000;
constexpr size_t kMostSizes = 1024;
constexpr size_t kMostRequests = 512;
constexpr uint32_t kMostRunJobs = 4096;

// The cells are a grid of these bands, over the logarithms of size and runtime. By hand.
constexpr uint32_t kSizeBands = 9;
constexpr uint32_t kRuntimeBands = 7;
// From this length, a run has a gap type of its own, and shares a kind with like lengths. By hand.
constexpr uint32_t kLongRunJobs = 8;
// A user's runs are broken off now and then, so that the feedback at a switch always gets its turn.
constexpr uint32_t kMostFollows = 32;

struct Habit {
  uint32_t size = 0;
  uint32_t requested_s = 0;
  uint32_t queue = 0;
  uint32_t user = 0;

  auto operator<=>(const Habit&) const = default;
};

// Runs of one shape differ in little that a scheduler would notice.
struct Shape {
  uint8_t length = 0;
  uint8_t gap_type = 0;
  uint8_t size_band = 0;
  uint8_t runtime_band = 0;

  auto operator<=>(const Shape&) const = default;
};

struct KeyedRun {
  Shape shape;
  Habit habit;
  size_t run = 0;

  auto operator<=>(const KeyedRun&) const = default;
};

// Reads a job's habit, with a rare size or request replaced by a common one.
struct Habits {
  explicit Habits(const Trace& log)
      : trace(log),
        sizes(CommonValues(log.size, kMostSizes)),
        requests_s(CommonValues(log.requested_s, kMostRequests)),
        users(log.user, log.user_names, kMostUsers),
        queues(log.queue, log.queue_names, kMostIndices) {}

  Habit Of(size_t job) const {
    auto size = std::ranges::lower_bound(sizes, trace.size[job]);
    if (size != sizes.begin() && trace.size[job] - size[-1] < *size - trace.size[job]) --size;
    // A job without a request asks for a second, so it gets the least request that covers it.
    const auto request = std::ranges::lower_bound(requests_s, trace.requested_s[job]);
    return {*size, request == requests_s.end() ? 1 : *request, queues.Of(trace.queue[job]),
            users.Of(trace.user[job])};
  }

  const Trace& trace;
  std::vector<uint32_t> sizes;
  std::vector<uint32_t> requests_s;
  Numbering users;
  Numbering queues;
};

// Which of `bands` equal parts of [0, most] holds `value`.
uint8_t Band(double value, double most, uint32_t bands) {
  return std::min(static_cast<uint32_t>(value / (most + 1e-9) * bands), bands - 1);
}

uint8_t GapTypeOf(const Trace& trace, const Run& run) {
  if (run.jobs < kLongRunJobs) return kFollowGapType + 1;
  const int64_t span_s = trace.submit_time[run.end() - 1] - trace.submit_time[run.first];
  const auto mean_gap_s = static_cast<uint32_t>(std::min<int64_t>(span_s / (run.jobs - 1), kDayS));
  return std::min(kFollowGapType + 2 + ClassOf(2 * mean_gap_s) / 2, kGapTypes - 1);
}

// Short lengths stand alone; longer ones are grouped by half octaves.
uint8_t LengthOf(uint32_t jobs) {
  return jobs < kLongRunJobs ? jobs : kLongRunJobs + ClassOf(jobs * jobs);
}

std::vector<KeyedRun> CutIntoRuns(const Habits& habits, std::vector<Run>& runs) {
  const Trace& trace = habits.trace;
  const auto most_jobs = std::clamp<size_t>(trace.jobs() / 32, kLongRunJobs, kMostRunJobs);
  const double log_longest = portable::Log(1.0 + std::ranges::max(trace.runtime_s));
  const double log_sizes = portable::Log(1.0 * habits.sizes.back() / habits.sizes.front());
  std::vector<KeyedRun> keyed;
  for (size_t job = 0; job < trace.jobs();) {
    const Habit habit = habits.Of(job);
    Run run{.first = job};
    double log_runtimes = 0;
    do {
      log_runtimes += portable::Log(1.0 + trace.runtime_s[job++]);
    } while (++run.jobs < most_jobs && job < trace.jobs() && habits.Of(job) == habit);
    const double log_size = portable::Log(1.0 * habit.size / habits.sizes.front());
    const Shape shape{LengthOf(run.jobs), GapTypeOf(trace, run),
                      Band(log_size, log_sizes, kSizeBands),
                      Band(log_runtimes / run.jobs, log_longest, kRuntimeBands)};
    keyed.push_back({shape, habit, runs.size()});
    runs.push_back(run);
  }
  std::ranges::sort(keyed);
  return keyed;
}

// Where each kind begins in `keyed`. Neighbours of one shape merge until they have `fewest_runs`.
std::vector<size_t> KindStarts(std::span<const KeyedRun> keyed, size_t fewest_runs) {
  std::vector<size_t> starts = {0};
  for (size_t i = 1; i < keyed.size(); ++i) {
    if (keyed[i].shape != keyed[i - 1].shape ||
        (keyed[i].habit != keyed[i - 1].habit && i - starts.back() >= fewest_runs)) {
      starts.push_back(i);
    }
  }
  return starts;
}

void MarkFollows(const v1::ContextModel& model, std::span<Run> runs) {
  if (model.users() < 2) return;
  uint32_t follows = 0;
  for (size_t i = 1; i < runs.size(); ++i) {
    runs[i].follows = follows < kMostFollows &&
                      model.kinds().user(runs[i].kind) == model.kinds().user(runs[i - 1].kind);
    follows = runs[i].follows ? follows + 1 : 0;
  }
}

}  // namespace

std::vector<Run> EstimateKinds(const Trace& trace, v1::ContextModel& model,
                               std::vector<std::string>& user_names) {
  const Habits habits(trace);
  user_names = habits.users.names();
  model.set_users(user_names.size());
  for (const std::string& name : habits.queues.names()) model.add_queue_names(name);

  std::vector<Run> runs;
  const std::vector<KeyedRun> keyed = CutIntoRuns(habits, runs);
  std::vector<size_t> starts = KindStarts(keyed, 1);
  // There are fewer shapes than kMostKinds, so this ends.
  for (size_t fewest = 2; starts.size() > kMostKinds; fewest += fewest / 2) {
    starts = KindStarts(keyed, fewest);
  }
  starts.push_back(keyed.size());

  std::map<uint32_t, uint32_t> cells;
  v1::ContextModel::Kinds& kinds = *model.mutable_kinds();
  for (uint32_t kind = 0; kind + 1 < starts.size(); ++kind) {
    const size_t count = starts[kind + 1] - starts[kind];
    size_t jobs = 0;
    for (size_t i = starts[kind]; i < starts[kind + 1]; ++i) {
      runs[keyed[i].run].kind = kind;
      jobs += runs[keyed[i].run].jobs;
    }
    const auto& [shape, habit, middle_run] = keyed[starts[kind] + count / 2];
    kinds.add_size(habit.size);
    if (!habits.requests_s.empty()) kinds.add_requested_s(habit.requested_s);
    if (model.users() > 0) kinds.add_user(habit.user);
    if (model.queue_names_size() > 0) kinds.add_queue(habit.queue);
    kinds.add_run_jobs((jobs + count / 2) / count);
    kinds.add_runs(count);
    kinds.add_tempo(shape.gap_type);
    kinds.add_cell(
        cells.try_emplace(shape.size_band * kRuntimeBands + shape.runtime_band, cells.size())
            .first->second);
  }
  model.mutable_choice()->set_cells(cells.size());
  MarkFollows(model, runs);
  return runs;
}

}  // namespace jobcast::context
