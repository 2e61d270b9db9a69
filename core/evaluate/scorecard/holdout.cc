#include "core/evaluate/scorecard/holdout.h"

#include <algorithm>
#include <string>

#include "core/base/text.h"
#include "core/evaluate/scorecard/best_family.h"
#include "core/evaluate/scorecard/caveats.h"
#include "core/evaluate/scorecard/scorecard.h"
#include "core/models/family.h"
#include "jobcast/v1/model_info.pb.h"

namespace jobcast {
namespace {

// Equal parts, so that the errors compare with a scorecard's halves.
constexpr double kDefaultFitShare = 0.5;
// The tolerance of the work per job: leaving out more could by itself cost that line its verdict.
constexpr double kNotableUnfinishedWork = 0.05;

// The first job of the later part. Jobs of one second stay together.
StatusOr<size_t> FindCut(const Trace& log, const v1::ValidateOptions& options) {
  RETURN_IF_ERROR(CheckValidateOptions(options));
  const double share = options.has_fit_share() ? options.fit_share() : kDefaultFitShare;
  const std::vector<int64_t>& times = log.submit_time;
  auto cut = times.begin() + static_cast<size_t>(share * log.jobs());
  if (cut != times.end()) cut = std::lower_bound(times.begin(), cut, *cut);
  if (const size_t later = times.end() - cut; later < kFewestJobsToFit) {
    return InvalidArgument(
        "the later part has {} of the log's {} jobs, but a holdout needs at least {} in each part",
        later, log.jobs(), kFewestJobsToFit);
  }
  return cut - times.begin();
}

StatusOr<v1::Holdout> ScoreFrom(size_t cut, const ModelPtr& model, const Trace& log,
                                const v1::ValidateOptions& options, Progress& progress) {
  v1::Holdout holdout;
  holdout.set_family(model->family());
  *holdout.mutable_options() = model->info().options();
  holdout.set_cut_time(log.submit_time[cut]);
  v1::Scorecard& card = *holdout.mutable_scorecard();
  ASSIGN_OR_RETURN(card, Validate(model, log.Slice(cut, log.jobs()), options, progress));
  // A quiet part of a misread log is misread too.
  if (card.not_judged_reason().empty()) WithholdVerdicts(WhyNotJudged(*model, log), card);
  return holdout;
}

StatusOr<v1::Holdout> ScoreHeldOut(std::string_view family, const OptionValues& fit_options,
                                   const Trace& log, const v1::ValidateOptions& options,
                                   Progress& progress) {
  ASSIGN_OR_RETURN(const size_t cut, FindCut(log, options));
  const Trace ended = log.EndedBefore(cut);
  if (ended.jobs() < kFewestJobsToFit) {
    return InvalidArgument(
        "{} of the log's {} jobs had ended by the cut at {}, but a holdout needs at least {} to "
        "fit on",
        ended.jobs(), log.jobs(), FormatUtc(log.submit_time[cut]), kFewestJobsToFit);
  }
  const StatusOr<BestFamily> fitted = FitFamilyOrBest(ended, family, fit_options, progress);
  RETURN_IF_ERROR(At("the earlier part", fitted.status()));
  ASSIGN_OR_RETURN(v1::Holdout holdout, ScoreFrom(cut, fitted->model, log, options, progress));
  holdout.set_fitted_jobs(ended.jobs());
  holdout.set_unfinished_jobs(cut - ended.jobs());

  v1::Scorecard& card = *holdout.mutable_scorecard();
  for (const std::string& warning : fitted->model->info().warnings()) {
    card.add_warnings("in the fit of the earlier part: " + warning);
  }
  const double work = log.Slice(0, cut).Work();
  if (const double unfinished = work - ended.Work(); unfinished > kNotableUnfinishedWork * work) {
    card.add_warnings(fmt::format(
        "{:.0f}% of the earlier part's work had not ended at the cut, so the fit sees too light a "
        "load: the log is short for its jobs",
        100 * unfinished / work));
  }
  return holdout;
}

}  // namespace

StatusOr<v1::Holdout> ValidateHeldOut(std::string_view family, const Trace& log,
                                      const v1::ValidateOptions& options, Progress& progress) {
  return ScoreHeldOut(family, {}, log, options, progress);
}

StatusOr<v1::Holdout> ValidateHeldOut(const ModelPtr& model, const Trace& log,
                                      const v1::ValidateOptions& options, Progress& progress) {
  const v1::ModelInfo& info = model->info();
  if (info.has_log()) {
    return ScoreHeldOut(info.family(), {info.options().begin(), info.options().end()}, log, options,
                        progress);
  }
  ASSIGN_OR_RETURN(const size_t cut, FindCut(log, options));
  return ScoreFrom(cut, model, log, options, progress);
}

}  // namespace jobcast
