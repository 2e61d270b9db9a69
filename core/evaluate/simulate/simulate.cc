#include "core/evaluate/simulate/simulate.h"

#include <algorithm>
#include <optional>
#include <set>

#include "core/base/parallel.h"
#include "core/base/text.h"
#include "core/evaluate/simulate/conclusion.h"
#include "core/evaluate/simulate/origin.h"
#include "core/evaluate/simulate/over_seeds.h"
#include "core/evaluate/simulate/planner.h"
#include "core/evaluate/simulate/reacting_users.h"
#include "core/evaluate/simulate/recorded.h"
#include "core/evaluate/simulate/run.h"
#include "core/evaluate/simulate/warnings.h"
#include "core/evaluate/site_fit/verdict.h"
#include "core/models/fitting/fit.h"
#include "core/simulation/site/machine.h"

namespace jobcast {
namespace {

// In jobs under EASY: about what a forecast takes, and a tracker's start.
constexpr double kForecastCost = 200;
constexpr double kTrackerCost = 500'000;
// A log's tracker starts from a model that has not seen the log.
constexpr std::string_view kNeutralModel = "lublin99";

Status CheckSize(std::span<const Workload> workloads, const v1::SimulateOptions& options,
                 std::span<const Scenario> scenarios, std::span<const double> demands,
                 uint64_t most_jobs) {
  const Workload& workload = workloads.front();
  double cost = 0;
  for (const Scenario& scenario : scenarios) {
    const double deeper = static_cast<double>(scenario.options.depth) / ClusterOptions().depth;
    const double jobs = workloads[options.loads().empty() ? 0 : scenario.demand].expected_jobs *
                        demands[scenario.demand];
    cost += jobs * (scenario.site.site != nullptr ? SitePolicy() : *scenario.policy).cost *
            (scenario.policy->takes_depth ? std::max(deeper, 1.0) : 1);
    if (NeedsForecasts(options, scenario)) cost += jobs * kForecastCost + kTrackerCost;
  }
  cost *= workload.runs;
  if (cost <= static_cast<double>(most_jobs)) return OkStatus();
  return ResourceExhausted(
      "the sweep is too large: {} runs of {:.3g} jobs count as {:.3g}, and the limit is {} "
      "(`max_simulated_jobs`); ask for fewer rows, seeds or jobs",
      FormatCount(scenarios.size() * workload.runs), workload.expected_jobs, cost,
      FormatCount(most_jobs));
}

// For each scheduler, its scenario on the `plain` machine, which is added if it is missing.
std::vector<size_t> AddUnchanged(Scenario plain, std::vector<Scenario>& scenarios) {
  plain.options = scenarios.front().options;
  plain.options.limits.clear();
  std::vector<size_t> own;
  for (size_t row = 0, rows = scenarios.size(); row < rows; ++row) {
    plain.policy = scenarios[row].policy;
    plain.order = scenarios[row].order;
    if (std::ranges::any_of(own, [&](size_t i) { return scenarios[i].policy == plain.policy; }))
      continue;
    const auto found = std::ranges::find_if(scenarios, [&](const Scenario& other) {
      return other.policy == plain.policy && other.capacity == plain.capacity &&
             other.user_limit == 0 && other.demand == plain.demand &&
             other.site.is_first_file == plain.site.is_first_file;
    });
    own.push_back(found - scenarios.begin());
    if (found == scenarios.end()) scenarios.push_back(plain);
  }
  return own;
}

class Sweep {
 public:
  // One workload for each demand.
  Sweep(std::span<const Workload> workloads, const v1::SimulateOptions& options,
        const StartsOutput& starts)
      : workloads_(workloads), options_(options), starts_(starts) {}

  // By scenario, then seed.
  StatusOr<std::vector<RunOutcome>> RunAll(std::span<const Scenario> scenarios,
                                           Progress& progress) {
    const ModelPtr& model = workloads_.front().model;
    const uint32_t runs = workloads_.front().runs;
    if (std::ranges::any_of(scenarios,
                            [&](const Scenario& each) { return NeedsForecasts(options_, each); })) {
      RETURN_IF_ERROR(progress.Step("training a tracker", 0));
      ASSIGN_OR_RETURN(tracked_, model ? model : BuiltInModel(kNeutralModel));
      saved_tracker_ = Tracker(tracked_, Tracker::Waits::kLeftOut).Save();
    }
    std::vector<RunOutcome> outcomes(scenarios.size() * runs);
    double all_jobs = 0;
    for (const Scenario& scenario : scenarios)
      all_jobs += workloads_[scenario.demand].expected_jobs * runs;
    const auto run = [&](size_t task) -> Status {
      ASSIGN_OR_RETURN(outcomes[task], RunOne(scenarios[task / runs], task % runs,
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
    const Workload& workload = workloads_[scenario.demand];
    std::optional<Tracker> tracker;
    if (NeedsForecasts(options_, scenario)) {
      ASSIGN_OR_RETURN(tracker,
                       Tracker::Restore(tracked_, saved_tracker_, Tracker::Waits::kLeftOut));
    }
    Planner planner(PlanOf(options_, scenario), scenario.policy == &PredictivePolicy(),
                    std::move(tracker), workload.header.start_time);
    RunOptions how = {options_, workload, planner};
    if (workload.model) how.most_waiting_jobs = kMostWaitingJobs;
    if (!write) return RunSeed(scenario, run, how);

    StartsFile file(*starts_.writer, starts_.sink);
    how.starts = &file;
    WorkloadHeader header = workload.header;
    if (scenario.site.site == nullptr || workload.context.size_unit == SizeUnit::kCpus)
      header.procs = scenario.capacity.procs;
    header.is_schedule = true;
    header.origin = OriginOfStarts(scenario, workload, options_, header.procs, starts_.model);
    header.origin = Respelled(header.origin, starts_.names);
    RETURN_IF_ERROR(file.Begin(header));
    ASSIGN_OR_RETURN(RunOutcome outcome, RunSeed(scenario, run, how));
    RETURN_IF_ERROR(file.End());
    return outcome;
  }

  StatusOr<RunOutcome> RunSeed(const Scenario& scenario, uint32_t run, const RunOptions& how) {
    if (how.workload.react) {
      ASSIGN_OR_RETURN(const auto users, how.workload.react(run));
      return RunScenario(scenario, *users, how, control_);
    }
    ASSIGN_OR_RETURN(const auto source, how.workload.open(run));
    return RunScenario(scenario, *source, how, control_);
  }

  const std::span<const Workload> workloads_;
  const v1::SimulateOptions& options_;
  const StartsOutput& starts_;
  ModelPtr tracked_;  // Null unless some row needs forecasts.
  std::string saved_tracker_;
  RunControl control_;
};

// Of the first row's runs.
void DescribeJobs(const Workload& workload, const Scenario& first, std::span<const RunOutcome> runs,
                  v1::Simulation& answer) {
  RunOutcome all;
  for (const RunOutcome& run : runs) {
    all.jobs += run.jobs;
    all.warm_up_jobs += run.warm_up_jobs;
    all.work += run.work;
    all.span_s += run.span_s;
  }
  const bool is_sites = first.site.site != nullptr && workload.context.size_unit == SizeUnit::kCpus;
  answer.set_procs(is_sites ? first.capacity.procs : workload.own.procs);
  const bool is_changed = is_sites && !first.site.is_first_file;
  answer.set_procs_source(is_changed ? "after the first row's changes"
                          : is_sites ? "as the site has them"
                                     : workload.procs_source);
  answer.set_size_unit(workload.size_unit);
  const auto span_s = static_cast<double>(all.span_s);
  answer.set_span_s(span_s / workload.runs);
  if (span_s > 0) answer.set_load(all.work / answer.procs() / span_s);
  answer.set_jobs(static_cast<double>(all.jobs) / workload.runs);
  answer.set_warm_up_jobs(static_cast<double>(all.warm_up_jobs) / workload.runs);
}

// What it takes to get the answer again.
void RecordOrigin(const Workload& workload, const v1::SimulateOptions& options,
                  v1::Simulation& answer) {
  v1::SimulateOptions& given = *answer.mutable_options() = options;
  given.DiscardUnknownFields();
  for (v1::SiteFile& site : *given.mutable_sites()) site.clear_text();
  if (!workload.model) return;
  answer.set_digest(workload.model->digest());
  given.set_seeds(workload.runs);
  given.set_first_seed(workload.first_seed);
}

// A log shows only how much of its machine was in use.
void PutOnSite(const Resources& capacity, v1::SimulationRow& recorded) {
  recorded.set_utilisation(recorded.utilisation() * recorded.machine() / capacity.procs);
  recorded.set_machine(capacity.procs);
}

// What the files of fitted sites say of themselves.
void AddVerdicts(const v1::SimulateOptions& options, const std::vector<Scenario>& scenarios,
                 v1::Simulation& answer) {
  bool failed = false;
  std::set<std::string> files;
  for (const Scenario& scenario : scenarios) {
    if (scenario.site.site == nullptr || !files.insert(scenario.site.name).second) continue;
    const site::Fit& fit = scenario.site.site->fit;
    if (files.size() == 1) answer.set_held_out(site_fit::HeldOutText(fit));
    failed |= site_fit::FailedItsTest(fit);
    if (options.fit_site()) continue;  // The fit's own report has the warnings.
    for (const std::string& warning : fit.warnings) {
      answer.add_warnings(
          fmt::format("the file {} says: {}", Quoted(scenario.site.name), Printable(warning)));
    }
  }
  if (!failed) return;
  *answer.mutable_conclusion() +=
      " Do not rely on this for the future: on jobs that they had not seen, the learnt rules "
      "matched the waits worse than plain EASY.";
}

Status CheckAnswerSize(const v1::Simulation& answer) {
  constexpr size_t kMostGroups = 200'000;  // So that it fits one message.
  size_t groups = 0;
  for (const v1::SimulationRow& row : answer.rows()) groups += row.groups_size();
  if (groups <= kMostGroups) return OkStatus();
  return ResourceExhausted("`groupings` gives {} groups over all rows, but may give at most {}",
                           FormatCount(groups), FormatCount(kMostGroups));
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
  std::vector<double> demands = DemandsOf(options);
  const size_t rows_a_demand = rows / demands.size();
  v1::Simulation answer;
  std::vector<size_t> unchanged;
  if (auto row = workload.log != nullptr ? RecordedRow(workload, options) : std::nullopt) {
    Scenario plain = {.capacity = {workload.own.procs}};
    if (!options.sites().empty()) {
      ASSIGN_OR_RETURN(plain.site, FirstSiteOf(options));
      plain.capacity = CapacityOf(*plain.site.site);
      if (workload.context.size_unit == SizeUnit::kCpus) PutOnSite(plain.capacity, *row);
    }
    plain.demand = std::ranges::find(demands, 1) - demands.begin();
    if (plain.demand == demands.size()) demands.push_back(1);
    unchanged = AddUnchanged(plain, scenarios);
    *answer.mutable_recorded()->mutable_row() = *std::move(row);
  }
  std::vector<Workload> workloads;
  for (const double load : options.loads()) {
    v1::SimulateOptions at_load = options;
    at_load.set_load(load);
    ASSIGN_OR_RETURN(workloads.emplace_back(),
                     Workload::OfModel(workload.model, at_load, progress));
  }
  RETURN_IF_ERROR(CheckSize(workloads.empty() ? std::span(&workload, 1) : workloads, options,
                            scenarios, demands, most_jobs));
  for (const double demand : std::span(demands).subspan(workloads.size())) {
    ASSIGN_OR_RETURN(workloads.emplace_back(), workload.WithDemand(demand, options, progress));
  }
  ASSIGN_OR_RETURN(const auto outcomes,
                   Sweep(workloads, options, starts).RunAll(scenarios, progress));

  const auto runs_of = [&](size_t row) {
    return std::span(outcomes).subspan(row * workload.runs, workload.runs);
  };
  answer.set_plan(std::max(options.plan(), v1::PLAN_REQUESTS));
  answer.set_seeds(workload.model ? workload.runs : 0);
  answer.set_first_seed(workload.first_seed);
  if (std::ranges::any_of(workloads,
                          [](const Workload& each) { return each.scaled_log != nullptr; }))
    answer.set_first_seed(FirstSeedOf(options));
  if (workload.log != nullptr) answer.set_carried_over_jobs(workload.log->carried_over.size());
  if (options.react()) answer.set_users(options.has_users() ? options.users() : 1);
  RecordOrigin(workload, options, answer);
  DescribeJobs(workload, scenarios.front(), runs_of(0), answer);
  for (size_t row = 0; row < rows; ++row) {
    const size_t baseline = rows_a_demand > 1 ? row - row % rows_a_demand : 0;
    v1::SimulationRow& mean = *answer.add_rows() =
        MeanOverSeeds(runs_of(row), runs_of(baseline).first(row == baseline ? 0 : workload.runs));
    if (!options.demands().empty()) mean.set_demand(demands[scenarios[row].demand]);
    if (!options.loads().empty())
      mean.set_load(options.loads(static_cast<int>(scenarios[row].demand)));
    if (const v1::Plan plan = PlanOf(options, scenarios[row]); plan != answer.plan())
      mean.set_plan(plan);
    if (workload.model) AddRuns(runs_of(row), workload.first_seed, mean);
  }
  RETURN_IF_ERROR(CheckAnswerSize(answer));
  for (const size_t row : unchanged)
    *answer.mutable_recorded()->add_simulated() = MeanOverSeeds(runs_of(row), {});
  if (answer.has_recorded()) CompareWithRecorded(*workload.log, *answer.mutable_recorded());
  AddWarnings(workload, workloads, scenarios, outcomes, answer);
  answer.set_conclusion(
      ConclusionOf(answer, [&](int row, int baseline) -> std::optional<v1::Uncertainty> {
        const auto ranges = MeanOverSeeds(runs_of(row), runs_of(baseline)).uncertainty();
        const auto range = ranges.find("mean_wait_s");
        if (range == ranges.end() || !range->second.has_difference()) return std::nullopt;
        return range->second;
      }));
  AddVerdicts(options, scenarios, answer);
  return answer;
}

}  // namespace jobcast
