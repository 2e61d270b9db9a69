#include "core/models/families/lublin/lublin.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/base/range.h"
#include "core/models/families/lublin/lublin_arrivals.h"
#include "core/models/families/lublin/lublin_jobs.h"
#include "core/models/families/lublin/lublin_parameters.h"
#include "core/models/families/renewal/correction.h"
#include "jobcast/v1/lublin.pb.h"

namespace jobcast {
namespace {

std::vector<RenewalStream> Tabulate(const v1::LublinModel& model, const Site& site) {
  std::vector<RenewalStream> streams;
  for (const v1::LublinJobType& type : model.types()) {
    streams.push_back({TabulateGaps(type.arrivals()),
                       TabulateJobs(TabulateSizes(type.sizes(), site.procs), type.runtimes()),
                       CycleOf(type.arrivals(), site.calendar)});
  }
  return streams;
}

class LublinModel final : public RenewalModel {
 public:
  LublinModel(std::vector<RenewalStream> streams, const v1::LublinModel& model, Site site)
      : RenewalModel(std::move(streams), LublinTables(model),
                     model.types_size() > 1 ? TypeNames(model) : std::vector<std::string>()),
        model_(model),
        site_(std::move(site)) {}

  std::unique_ptr<FamilyModel> ForMachine(uint32_t procs) const override {
    v1::LublinModel resized = model_;
    for (v1::LublinJobType& type : *resized.mutable_types()) {
      ResizeSizes(site_.procs, procs, *type.mutable_sizes());
    }
    const Site site{procs, site_.calendar};
    return std::make_unique<LublinModel>(Tabulate(resized, site), resized, site);
  }

 private:
  v1::LublinModel model_;
  Site site_;
};

LoadedFamily Load(const v1::LublinModel& model, const Site& site) {
  RETURN_IF_ERROR(CheckRange("the number of types", model.types_size(), 1, 2));
  for (int index = 0; index < model.types_size(); ++index) {
    const v1::LublinJobType& type = model.types(index);
    const std::string place = fmt::format("types[{}]", index);
    RETURN_IF_ERROR(At(place + ".sizes", CheckSizes(type.sizes())));
    RETURN_IF_ERROR(At(place + ".runtimes", CheckRuntimes(type.runtimes())));
    RETURN_IF_ERROR(At(place + ".arrivals", CheckArrivals(type.arrivals())));
  }
  std::vector<RenewalStream> streams = Tabulate(model, site);
  RETURN_IF_ERROR(CheckMeanGaps(streams));
  return std::make_unique<LublinModel>(std::move(streams), model, site);
}

// The interactive jobs and the batch jobs; none where the log is to be fitted whole.
StatusOr<std::vector<Trace>> SplitByType(Fitting& fitting) {
  const Trace& trace = fitting.trace;
  const std::string& wanted = fitting.options.Text("types");
  if (wanted == "whole" || (wanted == "auto" && !trace.interactive_queue)) {
    return std::vector<Trace>();
  }
  std::vector<Trace> types(2, trace.Slice(0, 0));
  for (size_t job = 0; job < trace.jobs(); ++job) {
    types[trace.queue[job] == trace.interactive_queue ? 0 : 1].Append(trace.job(job));
  }
  const auto enough = [](const Trace& jobs) {
    return jobs.jobs() >= kFewestJobsToFit && jobs.SpanS() > 0;
  };
  if (std::ranges::all_of(types, enough)) return types;
  const std::string reason = fmt::format(
      "the log marks {} interactive and {} batch jobs, and each type needs {} that were not all "
      "submitted at once",
      types[0].jobs(), types[1].jobs(), kFewestJobsToFit);
  if (wanted == "typed") return InvalidArgument("option types=typed: {}", reason);
  fitting.notes.push_back(fmt::format("Fitted whole: {}.", reason));
  return std::vector<Trace>();
}

Status FitType(const Trace& jobs, const std::string& name, Fitting& fitting,
               v1::LublinJobType& type) {
  const std::string stage = fmt::format("fitting the {} workload", name);
  RETURN_IF_ERROR(fitting.progress.Step(stage, 0));
  FitSizes(jobs, *type.mutable_sizes());

  RETURN_IF_ERROR(fitting.progress.Step(stage, 0.2));
  type.mutable_runtimes()->set_total_work(fitting.options.Text("service") == "work");
  if (FitRuntimes(jobs, *type.mutable_runtimes())) {
    fitting.warnings.push_back(fmt::format(
        "EM collapsed on the {} workload's runtimes, which crowd onto a few values: a branch is "
        "held at the narrowest gamma, or both branches are the same.",
        name));
  }

  RETURN_IF_ERROR(fitting.progress.Step(stage, 0.8));
  FitArrivals(jobs, fitting.options.Text("gaps") == "peak" ? GapFit::kPeak : GapFit::kVirtual,
              *type.mutable_arrivals());
  if (!type.arrivals().has_cycle()) {
    fitting.notes.push_back(
        fmt::format("The {} workload spans under two days, so it gets no daily cycle.", name));
  }
  if (type.arrivals().zero_share() > 0 || type.runtimes().zero_share() > 0) {
    fitting.notes.push_back(fmt::format(
        "In the {} workload, {:.2g}% of gaps and {:.2g}% of runtimes are 0 and have no logarithm: "
        "they are drawn as 0 that often.",
        name, 100 * type.arrivals().zero_share(), 100 * type.runtimes().zero_share()));
  }
  return OkStatus();
}

Status Fit(Fitting& fitting, v1::LublinModel& model) {
  const Trace& trace = fitting.trace;
  ASSIGN_OR_RETURN(const std::vector<Trace> split, SplitByType(fitting));
  const std::span<const Trace> types = split.empty() ? std::span(&trace, 1) : std::span(split);
  for (size_t index = 0; index < types.size(); ++index) model.add_types();
  for (int index = 0; index < model.types_size(); ++index) {
    RETURN_IF_ERROR(
        FitType(types[index], TypeNames(model)[index], fitting, *model.mutable_types(index)));
  }

  const Site site{trace.procs, trace.calendar};
  const LongRun paper = LongRun::Of(Tabulate(model, site));
  for (int index = 0; WantsCorrection(fitting.options) && index < model.types_size(); ++index) {
    RETURN_IF_ERROR(fitting.progress.Step("correcting the means", 0.5 * index));
    const Trace& jobs = types[index];
    v1::LublinJobType& type = *model.mutable_types(index);
    CorrectArrivals(jobs, TargetGapS(trace, jobs.jobs()), *type.mutable_arrivals());
    CorrectLublinRuntimes(jobs, TabulateSizes(type.sizes(), site.procs), *type.mutable_runtimes());
  }
  ReportMeans(paper, LongRun::Of(Tabulate(model, site)), fitting);
  return OkStatus();
}

}  // namespace

Family LublinFamily() {
  return {
      .name = "lublin",
      .summary = "Lublin and Feitelson: hyper-gamma runtimes tied to size, and a daily cycle",
      .options = {{"types",
                   "auto",
                   "Whether interactive and batch jobs are fitted apart; auto does where it can",
                   {"auto", "whole", "typed"}},
                  {"service",
                   "runtime",
                   "What the hyper-gamma describes: the runtime, or size x runtime",
                   {"runtime", "work"}},
                  {"gaps",
                   "peak",
                   "Fit the gaps of 08:00-19:00 as the paper does, or all gaps in virtual time",
                   {"peak", "virtual"}},
                  FormOption()},
      .targets = Always({Target::kSizes, Target::kRuntimes, Target::kSizeWithRuntime, Target::kGaps,
                         Target::kDailyCycle}),
      .fit = Fitter(Fit),
      .load = Loader(Load),
      .built_ins = {{"lublin99", "Lublin and Feitelson's batch and interactive jobs, merged",
                     kLublin99Procs, Filler(FillLublin99)},
                    {"lublin99-whole", "Lublin and Feitelson's workload as one type of job",
                     kLublin99Procs, Filler(FillLublin99Whole)}}};
}

}  // namespace jobcast
