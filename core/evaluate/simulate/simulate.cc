#include "core/evaluate/simulate/simulate.h"

#include <algorithm>
#include <optional>
#include <set>
#include <tuple>

#include "core/base/parallel.h"
#include "core/base/text.h"
#include "core/base/version.h"
#include "core/evaluate/simulate/forecaster.h"
#include "core/evaluate/simulate/over_seeds.h"
#include "core/evaluate/simulate/reacting_users.h"
#include "core/evaluate/simulate/recorded.h"
#include "core/evaluate/simulate/run.h"
#include "core/models/fitting/fit.h"

namespace jobcast {
namespace {

// Bounds the memory of a run of a model, however overloaded its machine is.
constexpr uint64_t kMostWaitingJobs = 2'000'000;
// In jobs under EASY: about what a forecast takes, and a tracker's start.
constexpr double kForecastCost = 200;
constexpr double kTrackerCost = 500'000;
// A log's tracker starts from a model that has not seen the log.
constexpr std::string_view kNeutralModel = "lublin99";

Status CheckSize(const Workload& workload, const v1::SimulateOptions& options,
                 std::span<const Scenario> scenarios, uint64_t most_jobs) {
  double cost = 0;
  for (const Scenario& scenario : scenarios) {
    const double deeper = static_cast<double>(scenario.options.depth) / ClusterOptions().depth;
    cost += workload.expected_jobs * scenario.policy->cost *
            (scenario.policy->takes_depth ? std::max(deeper, 1.0) : 1);
    if (PlansWithForecasts(options)) cost += workload.expected_jobs * kForecastCost + kTrackerCost;
  }
  cost *= workload.runs;
  if (cost <= static_cast<double>(most_jobs)) return OkStatus();
  return ResourceExhausted(
      "the sweep is too large: {} runs of {:.3g} jobs count as {:.3g}, and the limit is {} "
      "(`max_simulated_jobs`); ask for fewer rows, seeds or jobs",
      FormatCount(scenarios.size() * workload.runs), workload.expected_jobs, cost,
      FormatCount(most_jobs));
}

// For each scheduler, its scenario on the site's own processors, which is added if it is missing.
std::vector<size_t> AddOwnMachine(uint32_t procs, std::vector<Scenario>& scenarios) {
  std::vector<size_t> own;
  for (size_t row = 0, rows = scenarios.size(); row < rows; ++row) {
    Scenario plain = scenarios[row];
    if (std::ranges::any_of(own, [&](size_t i) { return scenarios[i].policy == plain.policy; }))
      continue;
    plain.capacity = {procs};
    plain.options.limits.clear();
    plain.user_limit = 0;
    const auto found = std::ranges::find_if(scenarios, [&](const Scenario& other) {
      return other.policy == plain.policy && other.capacity == plain.capacity &&
             other.user_limit == 0;
    });
    own.push_back(found - scenarios.begin());
    if (found == scenarios.end()) scenarios.push_back(plain);
  }
  return own;
}

class Sweep {
 public:
  Sweep(const Workload& workload, const v1::SimulateOptions& options, const StartsOutput& starts)
      : workload_(workload), options_(options), starts_(starts) {}

  // By scenario, then seed.
  StatusOr<std::vector<RunOutcome>> RunAll(std::span<const Scenario> scenarios,
                                           Progress& progress) {
    if (PlansWithForecasts(options_)) {
      RETURN_IF_ERROR(progress.Step("training a tracker", 0));
      ASSIGN_OR_RETURN(tracked_, workload_.model ? workload_.model : BuiltInModel(kNeutralModel));
      saved_tracker_ = Tracker(tracked_, Tracker::Waits::kLeftOut).Save();
    }
    std::vector<RunOutcome> outcomes(scenarios.size() * workload_.runs);
    const double all_jobs = workload_.expected_jobs * static_cast<double>(outcomes.size());
    const auto run = [&](size_t task) -> Status {
      ASSIGN_OR_RETURN(outcomes[task],
                       RunOne(scenarios[task / workload_.runs], task % workload_.runs,
                              task == 0 && starts_.writer != nullptr));
      return OkStatus();
    };
    RETURN_IF_ERROR(RunInParallel(outcomes.size(), run, control_.stop, [&] {
      return progress.Step("simulating",
                           std::min(static_cast<double>(control_.jobs_read) / all_jobs, 1.0));
    }));
    return outcomes;
  }

 private:
  StatusOr<RunOutcome> RunOne(const Scenario& scenario, uint32_t run, bool write) {
    RunOptions how = {.warm_up = workload_.warm_up,
                      .exact = options_.plan() == v1::PLAN_EXACT,
                      .by_size = options_.by_size()};
    if (workload_.log != nullptr) {
      how.carried_over = workload_.log->carried_over;
      how.start_time = workload_.header.start_time;
    }
    if (workload_.model) how.most_waiting_jobs = kMostWaitingJobs;
    std::optional<Forecaster> forecaster;
    if (tracked_) {
      ASSIGN_OR_RETURN(Tracker tracker,
                       Tracker::Restore(tracked_, saved_tracker_, Tracker::Waits::kLeftOut));
      how.forecaster = &forecaster.emplace(std::move(tracker), workload_.header.start_time,
                                           options_.plan() == v1::PLAN_FORECAST_P90);
    }
    if (!write) return RunSeed(scenario, run, how);

    StartsFile file(*starts_.writer, starts_.sink);
    how.starts = &file;
    WorkloadHeader header = workload_.header;
    header.procs = scenario.capacity.procs;
    header.is_schedule = true;
    header.origin = fmt::format("jobcast {} simulate `schedulers` {} `machines` {}", kVersion,
                                scenario.policy->name, header.procs);
    if (options_.react()) header.origin += " `react`";
    header.origin = Respelled(header.origin, starts_.names);
    RETURN_IF_ERROR(file.Begin(header));
    ASSIGN_OR_RETURN(RunOutcome outcome, RunSeed(scenario, run, how));
    RETURN_IF_ERROR(file.End());
    return outcome;
  }

  StatusOr<RunOutcome> RunSeed(const Scenario& scenario, uint32_t run, const RunOptions& how) {
    if (workload_.react) {
      ASSIGN_OR_RETURN(const auto users, workload_.react(run));
      return RunScenario(scenario, *users, how, control_);
    }
    ASSIGN_OR_RETURN(const auto source, workload_.open(run));
    return RunScenario(scenario, *source, how, control_);
  }

  const Workload& workload_;
  const v1::SimulateOptions& options_;
  const StartsOutput& starts_;
  ModelPtr tracked_;  // Null unless it plans with forecasts.
  std::string saved_tracker_;
  RunControl control_;
};

void WarnOfDepth(std::span<const Scenario> scenarios, std::span<const RunOutcome> outcomes,
                 v1::Simulation& answer) {
  const size_t runs = outcomes.size() / scenarios.size();
  uint64_t longest = 0;
  for (size_t run = 0; run < outcomes.size(); ++run) {
    if (scenarios[run / runs].policy->takes_depth)
      longest = std::max(longest, outcomes[run].longest_queue);
  }
  if (const uint32_t depth = scenarios.front().options.depth; longest > depth) {
    answer.add_warnings(
        fmt::format("conservative looks at {} waiting jobs, but up to {} waited, so it backfills "
                    "less than it could: `depth` raises that",
                    FormatCount(depth), FormatCount(longest)));
  }
}

void WarnOfRecordedWaits(const Trace& log, v1::Simulation& answer) {
  if (!answer.recorded().unexplained()) return;
  answer.add_warnings(fmt::format(
      "no scheduler here comes near the recorded waits, so these rows do not describe this site: "
      "the log may lack jobs, `procs` may be wrong, or jobs waited for partitions, limits{}",
      log.held_s.empty() ? " or each other" : " or outages"));
}

// Counting GPUs cannot explain the waits of the jobs that have none.
void WarnOfGpus(const Workload& workload, v1::Simulation& answer) {
  if (!workload.has_uncounted_gpus) return;
  if (workload.model) {
    return answer.add_warnings(
        "the model's jobs have GPUs, but here none waits for one: `gpus` N counts them");
  }
  const v1::RecordedWaits& recorded = answer.recorded();
  const std::string used =
      fmt::format("the log's jobs used up to {} GPUs at once", FormatCount(workload.own.gpus));
  if (!recorded.has_gpu_jobs_share()) {
    return answer.add_warnings(used + ", but here none waits for one: `gpus` 100% counts them");
  }
  answer.add_warnings(fmt::format(
      "{}, but here none waits for one: `gpus` 100% counts them; jobs with GPUs did {} of the "
      "recorded waiting{}",
      used, FormatPercent(recorded.gpu_jobs_share()),
      recorded.unexplained() && recorded.gpu_jobs_share() < 0.5 ? ", so that would not explain it"
                                                                : ""));
}

void AddWarnings(std::span<const RunOutcome> outcomes, v1::Simulation& answer) {
  const auto rows_that = [&](auto holds) { return std::ranges::count_if(answer.rows(), holds); };
  if (const auto rows = rows_that([](const auto& row) { return row.saturated(); }); rows > 0) {
    answer.add_warnings(
        fmt::format("the queue saturates in {} of {} rows: it keeps growing, so those waits depend "
                    "on the number of jobs",
                    rows, answer.rows_size()));
  }
  if (const auto runs = std::ranges::count_if(outcomes, &RunOutcome::cut_short); runs > 0) {
    answer.add_warnings(fmt::format("{} of {} runs took no more jobs once {} were waiting", runs,
                                    outcomes.size(), FormatCount(kMostWaitingJobs)));
  }
  const auto& worst =
      *std::ranges::max_element(answer.rows(), {}, &v1::SimulationRow::too_large_work_share);
  if (worst.too_large_jobs() > 0) {
    answer.add_warnings(
        fmt::format("jobs that do not fit are left out, with up to {:.3g}% of the work, so those "
                    "rows serve a lighter load",
                    100 * worst.too_large_work_share()));
  }
  if (rows_that([](const auto& row) { return row.jobs() == 0; }) > 0) {
    answer.add_warnings("a row without waits had no job after the warm-up that fits");
  }
  if (const uint64_t jobs = outcomes.front().unforecast_jobs; jobs > 0) {
    answer.add_warnings(fmt::format(
        "{} jobs lie outside the dates that a tracker takes, and are planned with their requests",
        FormatCount(jobs)));
  }
  std::set<std::tuple<std::string, uint32_t, uint32_t, uint64_t, uint32_t>> distinct;
  for (const v1::SimulationRow& row : answer.rows()) {
    distinct.emplace(row.scheduler(), row.machine(), row.gpus(), row.memory_mib(),
                     row.user_limit());
  }
  if (std::ssize(distinct) < answer.rows_size()) {
    answer.add_warnings("some rows are the same: amounts are rounded down to whole numbers");
  }
  if (answer.seeds() == 1) answer.add_warnings("one seed gives no intervals");
}

}  // namespace

Status CheckStartsFormat(std::string_view format) {
  const std::vector<std::string> formats = {"swf", "csv", "jsonl", "sacct"};
  if (std::ranges::count(formats, format) > 0) return OkStatus();
  return InvalidArgument("format {} cannot hold the jobs' starts: give {}, or html for a page",
                         Quoted(format), ListOf(formats));
}

StatusOr<v1::Simulation> Simulate(const Workload& workload, const v1::SimulateOptions& options,
                                  uint64_t most_jobs, const StartsOutput& starts,
                                  Progress& progress) {
  ASSIGN_OR_RETURN(std::vector<Scenario> scenarios, ScenariosOf(options, workload.own));
  const size_t rows = scenarios.size();
  v1::Simulation answer;
  std::vector<size_t> own_machine;
  if (workload.log != nullptr) {
    if (auto row = RecordedRow(*workload.log, workload.warm_up, options.by_size())) {
      *answer.mutable_recorded()->mutable_row() = *std::move(row);
      own_machine = AddOwnMachine(workload.own.procs, scenarios);
    }
  }
  RETURN_IF_ERROR(CheckSize(workload, options, scenarios, most_jobs));
  ASSIGN_OR_RETURN(const auto outcomes,
                   Sweep(workload, options, starts).RunAll(scenarios, progress));

  const auto runs_of = [&](size_t row) {
    return std::span(outcomes).subspan(row * workload.runs, workload.runs);
  };
  answer.set_procs(workload.own.procs);
  answer.set_plan(std::max(options.plan(), v1::PLAN_REQUESTS));
  answer.set_seeds(workload.model ? workload.runs : 0);
  answer.set_first_seed(workload.first_seed);
  if (options.react()) answer.set_users(options.has_users() ? options.users() : 1);
  uint64_t jobs = 0;
  uint64_t warm_up_jobs = 0;
  double work = 0;
  double span_s = 0;
  for (const RunOutcome& run : runs_of(0)) {
    jobs += run.jobs;
    warm_up_jobs += run.warm_up_jobs;
    work += run.work;
    span_s += static_cast<double>(run.span_s);
  }
  answer.set_procs_source(workload.procs_source);
  answer.set_size_unit(workload.size_unit);
  answer.set_span_s(span_s / workload.runs);
  if (span_s > 0) answer.set_load(work / workload.own.procs / span_s);
  answer.set_jobs(static_cast<double>(jobs) / workload.runs);
  answer.set_warm_up_jobs(static_cast<double>(warm_up_jobs) / workload.runs);
  for (size_t row = 0; row < rows; ++row) {
    *answer.add_rows() =
        MeanOverSeeds(runs_of(row), runs_of(0).first(row == 0 ? 0 : workload.runs));
  }
  for (const size_t row : own_machine)
    *answer.mutable_recorded()->add_simulated() = outcomes[row].row;
  if (answer.has_recorded()) {
    CompareWithRecorded(*workload.log, *answer.mutable_recorded());
    WarnOfRecordedWaits(*workload.log, answer);
  }
  WarnOfGpus(workload, answer);
  answer.mutable_warnings()->Add(workload.warnings.begin(), workload.warnings.end());
  WarnOfDepth(scenarios, outcomes, answer);
  AddWarnings(outcomes, answer);
  return answer;
}

}  // namespace jobcast
