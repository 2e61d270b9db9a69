#include "core/models/families/hypergamma/hypergamma.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <optional>
#include <string_view>
#include <utility>

#include "core/base/range.h"
#include "core/models/families/renewal/correction.h"
#include "core/models/families/renewal/group_streams.h"
#include "core/stats/distributions/goodness_of_fit.h"
#include "jobcast/v1/hypergamma.pb.h"
#include "jobcast/v1/model_info.pb.h"

namespace jobcast {
namespace {

using Sample = const WeightedSample&;
using enum HyperGamma::Shapes;

struct Method {
  std::string_view name;    // In options and stored models.
  std::string_view symbol;  // In the paper.
  MixtureFit (*fit)(Sample);
};

// From the simplest, which wins a tie.
constexpr std::array<Method, 6> kMethods = {{
    {"h_mu", "Hμ", [](Sample times) { return MatchHyperExponential(Moments::Of(times)); }},
    {"h2", "H(2)", [](Sample times) { return FitMixture(times, kExponential, 2); }},
    {"hg_mu", "HΓμ", [](Sample times) { return MatchHyperGamma(Moments::Of(times)); }},
    {"hg_lambda", "HΓλ", [](Sample times) { return FitMixture(times, kCommon, 2); }},
    {"h3", "H(3)", [](Sample times) { return FitMixture(times, kExponential, 3); }},
    {"hg2", "HΓ(2)", [](Sample times) { return FitMixture(times, kFree, 2); }},
}};

std::string SymbolOf(const std::string& name) {
  const auto* method = std::ranges::find(kMethods, name, &Method::name);
  return method == kMethods.end() ? "-" : std::string(method->symbol);
}

// A row for each branch.
ParameterTable TableOf(std::string title, const v1::HypergammaModel& model,
                       const v1::TimeMixture& (v1::SizeGroup::*times_of)() const) {
  ParameterTable table{std::move(title), {"sizes", "% of jobs", "method", "α", "ν", "λ", "zeros"}};
  AddQualityColumns(table);
  for (const v1::SizeGroup& group : model.groups()) {
    const v1::TimeMixture& times = (group.*times_of)();
    for (int index = 0; index < times.branches_size(); ++index) {
      const v1::TimeMixture::Branch& branch = times.branches(index);
      table.rows.push_back({"", "", "", branch.share(), branch.shape(), branch.rate_per_s()});
      std::vector<ParameterTable::Cell>& row = table.rows.back();
      if (index == 0) {
        row[0] = SizesText(group.least_size(), group.most_size());
        row[1] = 100 * group.job_share();
        row[2] = SymbolOf(times.method());
        row.emplace_back(times.zero_share());
        AddQualityCells(times, row);
      }
      row.resize(table.columns.size(), "");
    }
  }
  return table;
}

StatusOr<WeeklyCycle> CycleOf(const v1::HypergammaModel& model, const Calendar& calendar) {
  std::vector<double> weights(model.cycle().begin(), model.cycle().end());
  if (weights.empty()) weights = {1};
  return WeeklyCycle::Make(weights, calendar);
}

std::vector<RenewalStream> Tabulate(const v1::HypergammaModel& model, const WeeklyCycle& cycle) {
  std::vector<RenewalStream> streams;
  for (const v1::SizeGroup& stored : model.groups()) {
    streams.push_back(TabulateGroup(stored, std::nullopt, cycle));
  }
  return streams;
}

LoadedFamily Load(const v1::HypergammaModel& model, const Site& site) {
  RETURN_IF_ERROR(CheckRange("the number of groups", model.groups_size(), 1, kMostGroups));
  for (int index = 0; index < model.groups_size(); ++index) {
    RETURN_IF_ERROR(At(fmt::format("groups[{}]", index),
                       CheckGroup(model.groups(index), site.procs, /*most_branches=*/3)));
  }
  ASSIGN_OR_RETURN(const WeeklyCycle cycle, CycleOf(model, site.calendar));
  std::vector<RenewalStream> streams = Tabulate(model, cycle);
  RETURN_IF_ERROR(CheckMeanGaps(streams));
  const std::string gaps = model.cycle().empty() ? "Gaps" : "Gaps in virtual time";
  return std::make_unique<RenewalModel>(
      std::move(streams),
      std::vector{TableOf(gaps + ": rates per second", model, &v1::SizeGroup::gap),
                  TableOf("Runtimes: rates per second", model, &v1::SizeGroup::service)});
}

// Fits by the method asked for, or else by each, and keeps the likeliest.
Status FitTimes(const WeightedSample& times, const std::string& what, double done, Fitting& fitting,
                v1::TimeMixture& stored) {
  // This many points keep each value to within half a percent.
  constexpr size_t kPoints = 4096;
  const WeightedSample positive = times.Positive().Coarsened(kPoints);
  if (positive.empty()) {
    StoreAllZero(stored);
    fitting.notes.push_back(fmt::format("The {} are all 0, and are drawn as 0.", what));
    return OkStatus();
  }
  const std::string& wanted = fitting.options.Text("method");
  std::optional<MixtureFit> best;
  double best_likelihood = kImpossible;
  for (const Method& method : kMethods) {
    if (wanted != "auto" && wanted != method.name) continue;
    RETURN_IF_ERROR(fitting.progress.Step("fitting mixtures", done));
    MixtureFit fit = method.fit(positive);
    const double likelihood = LogLikelihood(fit.mixture, positive, 1);
    if (best && likelihood <= best_likelihood) continue;
    best = std::move(fit);
    best_likelihood = likelihood;
    stored.set_method(std::string(method.name));
  }
  StoreMixture(best->mixture, stored);
  stored.set_zero_share(times.min() > 0 ? 0 : times.points().front().weight / times.total_weight());
  stored.set_ks(KolmogorovSmirnov(best->mixture, positive, 1));
  if (best->fell_back) {
    fitting.warnings.push_back(fmt::format(
        stored.method().ends_with("_mu")
            ? fmt::runtime("{} cannot match all its moments of the {}, and matches fewer.")
            : fmt::runtime("{} collapsed on the {}, which crowd onto a few values: a branch is "
                           "dropped, or held at the narrowest gamma."),
        SymbolOf(stored.method()), what));
  }
  return OkStatus();
}

Status Fit(Fitting& fitting, v1::HypergammaModel& model) {
  const Trace& trace = fitting.trace;
  const Options& options = fitting.options;
  if (options.Flag("cycle") && trace.SpanS() < kShortestSpanWithCycleS) {
    fitting.notes.emplace_back("The log spans under two days, so it gets no cycle.");
  } else if (options.Flag("cycle")) {
    for (const double weight : WeeklyCycle::FitWeights(trace.submit_time, trace.calendar)) {
      model.add_cycle(weight);
    }
  }
  ASSIGN_OR_RETURN(const WeeklyCycle cycle, CycleOf(model, trace.calendar));
  const std::vector<JobsOfSize> groups =
      GroupsToFit(fitting, options.Text("groups") == "one" ? SingleClass : PowerOfTwoClass);

  for (const JobsOfSize& group : groups) {
    const double done = model.groups_size() / static_cast<double>(groups.size());
    v1::SizeGroup& stored = *model.add_groups();
    StoreGroup(group, trace, stored);
    StoreSizes(group, stored);
    const std::string of_sizes = " of size " + SizesText(group.sizes.least, group.sizes.most);
    RETURN_IF_ERROR(FitTimes(VirtualGaps(group.jobs, cycle), "gaps" + of_sizes, done, fitting,
                             *stored.mutable_gap()));
    RETURN_IF_ERROR(FitTimes(SampleOf(group.jobs.runtime_s), "runtimes" + of_sizes, done, fitting,
                             *stored.mutable_service()));
  }

  const std::vector<RenewalStream> paper = Tabulate(model, cycle);
  for (int index = 0; WantsCorrection(options) && index < model.groups_size(); ++index) {
    RETURN_IF_ERROR(
        fitting.progress.Step("correcting the means", 1.0 * index / model.groups_size()));
    CorrectGroup(groups[index], trace, paper[index], *model.mutable_groups(index));
  }
  ReportMeans(LongRun::Of(paper), LongRun::Of(Tabulate(model, cycle)), fitting);
  return OkStatus();
}

Targets FitTargets(const v1::ModelInfo& model) {
  const auto has = [&](const char* option, std::string_view value) {
    return model.options().contains(option) && model.options().at(option) == value;
  };
  Targets targets = {Target::kSizes, Target::kRuntimes, Target::kGaps};
  if (!has("groups", "one")) targets.insert({Target::kSizeWithRuntime, Target::kWork});
  if (!has("cycle", "no")) targets.insert(Target::kDailyCycle);
  return targets;
}

}  // namespace

Family HypergammaFamily() {
  std::vector<std::string> methods = {"auto"};
  for (const Method& method : kMethods) methods.emplace_back(method.name);
  return {
      .name = "hypergamma",
      .summary = "Gaevoy, Ahmed and Fomenkov: mixtures of gammas for each group of sizes",
      .options = {{"method", "auto", "How each mixture is fitted; auto keeps the likeliest",
                   methods},
                  {"groups",
                   "powers_of_two",
                   "The sizes at which groups end, or one group for all",
                   {"powers_of_two", "one"}},
                  {"cycle", "yes", "Whether arrivals follow the log's weekly cycle", {"yes", "no"}},
                  FormOption()},
      .targets = FitTargets,
      .fit = Fitter(Fit),
      .load = Loader(Load)};
}

}  // namespace jobcast
