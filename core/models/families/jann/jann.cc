#include "core/models/families/jann/jann.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/range.h"
#include "core/models/families/jann/jann_parameters.h"
#include "core/models/families/renewal/correction.h"
#include "core/models/families/renewal/group_streams.h"
#include "core/stats/distributions/goodness_of_fit.h"
#include "jobcast/v1/jann.pb.h"

namespace jobcast {
namespace {

std::vector<RenewalStream> Tabulate(const v1::JannModel& model) {
  const WeeklyCycle flat = *WeeklyCycle::Make(std::vector<double>{1}, Calendar());
  std::vector<RenewalStream> streams;
  for (const v1::SizeGroup& stored : model.classes()) {
    streams.push_back(
        TabulateGroup(stored, model.scaled_wall_clock() ? stored.most_size() : 1, flat));
  }
  return streams;
}

LoadedFamily Load(const v1::JannModel& model, const Site& site) {
  RETURN_IF_ERROR(CheckRange("the number of classes", model.classes_size(), 1, kMostGroups));
  for (int index = 0; index < model.classes_size(); ++index) {
    RETURN_IF_ERROR(At(fmt::format("classes[{}]", index),
                       CheckGroup(model.classes(index), site.procs, /*most_branches=*/2)));
  }
  std::vector<RenewalStream> streams = Tabulate(model);
  RETURN_IF_ERROR(CheckMeanGaps(streams));
  return std::make_unique<RenewalModel>(std::move(streams), JannTables(model));
}

// The CPU time of each job, summed over its processors and divided by `divisor`.
WeightedSample ServiceTimes(const Trace& jobs, bool logged, double divisor) {
  std::vector<double> times;
  for (size_t job = 0; job < jobs.jobs(); ++job) {
    const bool known = logged && jobs.cpu_time_s[job] != kUnknown;
    const double each_s = known ? jobs.cpu_time_s[job] : jobs.runtime_s[job];
    times.push_back(each_s * jobs.size[job] / divisor);
  }
  return WeightedSample::Of(times);
}

Status CheckLoggedCpuTime(Fitting& fitting) {
  const Trace& trace = fitting.trace;
  const size_t missing = std::ranges::count(trace.cpu_time_s, kUnknown);
  if (missing == trace.jobs()) {
    return InvalidArgument("option cpu_time=logged: no job in the log has a CPU time; use area");
  }
  if (missing > 0) {
    fitting.warnings.push_back(fmt::format(
        "{} of {} jobs have no CPU time; size x runtime stands in.", missing, trace.jobs()));
  }
  return OkStatus();
}

// `resolution` is the step between the times that a log can hold.
void FitTimes(const WeightedSample& times, double resolution, const std::string& what,
              Fitting& fitting, v1::TimeMixture& stored) {
  if (times.max() == 0) {
    StoreAllZero(stored);
    fitting.notes.push_back(fmt::format("The {} are all 0, and are drawn as 0.", what));
    return;
  }
  const Moments moments = Moments::Of(times);
  const MixtureFit fit = MatchHyperErlang(moments);
  StoreMixture(fit.mixture, stored);
  stored.set_fourth_moment_error(std::abs(fit.mixture.Moment(4) / moments.fourth - 1));
  stored.set_ks(KolmogorovSmirnov(fit.mixture, times, resolution));
  if (fit.fell_back) {
    fitting.warnings.push_back(fmt::format(
        "No hyper-Erlang of order {} or less has three moments of the {}; the fit matches {}.",
        kMaxErlangOrder, what, fit.mixture.branches().size() == 2 ? "two" : "their mean"));
  }
}

Status Fit(Fitting& fitting, v1::JannModel& model) {
  const Options& options = fitting.options;
  const bool logged = options.Text("cpu_time") == "logged";
  if (logged) RETURN_IF_ERROR(CheckLoggedCpuTime(fitting));
  model.set_scaled_wall_clock(options.Text("service") == "scaled_wall_clock");
  const std::vector<JobsOfSize> groups = GroupsToFit(
      fitting, options.Text("classes") == "powers_of_two" ? PowerOfTwoClass : MultipleOfFiveClass);

  double done = 0;
  for (const JobsOfSize& group : groups) {
    RETURN_IF_ERROR(fitting.progress.Step("matching moments", done));
    v1::SizeGroup& stored = *model.add_classes();
    StoreGroup(group, fitting.trace, stored);
    const std::string of_sizes = " of size " + SizesText(group.sizes.least, group.sizes.most);
    const double divisor = model.scaled_wall_clock() ? group.sizes.most : 1;
    FitTimes(SampleOf(group.jobs.GapsS()), 1, "gaps" + of_sizes, fitting, *stored.mutable_gap());
    FitTimes(ServiceTimes(group.jobs, logged, divisor), 1 / divisor, "service times" + of_sizes,
             fitting, *stored.mutable_service());
    done += stored.job_share();
  }

  const std::vector<RenewalStream> paper = Tabulate(model);
  for (int index = 0; WantsCorrection(options) && index < model.classes_size(); ++index) {
    RETURN_IF_ERROR(
        fitting.progress.Step("correcting the means", 1.0 * index / model.classes_size()));
    StoreSizes(groups[index], *model.mutable_classes(index));
    CorrectGroup(groups[index], fitting.trace, paper[index], *model.mutable_classes(index));
  }
  ReportMeans(LongRun::Of(paper), LongRun::Of(Tabulate(model)), fitting);
  return OkStatus();
}

}  // namespace

Family JannFamily() {
  return {.name = "jann",
          .summary = "Jann and others: hyper-Erlang gaps and work for each class of sizes",
          .options = {{"classes",
                       "powers_of_two",
                       "The sizes at which classes end",
                       {"powers_of_two", "multiples_of_five"}},
                      {"service",
                       "cpu_time",
                       "Fit CPU time, or the runtime on the class's most processors",
                       {"cpu_time", "scaled_wall_clock"}},
                      {"cpu_time",
                       "area",
                       "Take CPU time as size x runtime, or from the log",
                       {"area", "logged"}},
                      FormOption()},
          .targets = Always({Target::kSizes, Target::kRuntimes, Target::kSizeWithRuntime,
                             Target::kWork, Target::kGaps}),
          .fit = Fitter(Fit),
          .load = Loader(Load),
          .built_ins = {{"jann97", "Jann and others' model of the Cornell Theory Center's SP2",
                         kJann97Procs, Filler(FillJann97)}}};
}

}  // namespace jobcast
