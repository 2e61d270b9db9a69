#include "core/evaluate/site_fit/fit_site.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/evaluate/site_fit/findings.h"
#include "core/evaluate/site_fit/search.h"
#include "core/simulation/policy.h"
#include "core/simulation/site/machine.h"

namespace jobcast {
namespace site_fit {
namespace {

constexpr size_t kLeastJobs = 20;
constexpr size_t kLeastJobsToTest = 300;
// A search runs some hundred simulations. Of a log with more jobs than the first of these, which
// takes long to score as well, they take the latest so many as the second.
constexpr size_t kMostJobsInFull = 100'000;
constexpr size_t kTrialJobsOfLongLog = 20'000;

Trial LatestOf(const Schedule& schedule, size_t first = 0) {
  if (schedule.log.jobs() <= kMostJobsInFull) return {schedule, first};
  return {schedule, std::max(first, schedule.jobs - kTrialJobsOfLongLog)};
}

// `more` gets the score of `other`, if there is one.
Status Test(const Schedule& schedule, size_t first, const site::Site& site, const site::Site* other,
            std::string_view stage, Progress& progress, v1::SiteTest& test, v1::WaitScore* more) {
  const Trial trial(schedule, first);
  std::vector<const site::Site*> sites = {&site, nullptr};
  if (other != nullptr) sites.push_back(other);
  ASSIGN_OR_RETURN(const auto waits_s, SimulateEach(trial, sites, /*may_give_up=*/false,
                                                    [&] { return progress.Step(stage, 0.99); }));
  test = trial.TestOf(waits_s[0], waits_s[1]);
  if (other != nullptr) *more = trial.TestOf(waits_s[2], waits_s[1]).site();
  return OkStatus();
}

// A limit did not hold if the whole log has none like it that is still in force.
void AddBrokenLimits(const Evidence& early, const Evidence& whole, v1::SiteFit& report) {
  for (const FoundLimit& found : early.limits) {
    const auto is_same = [&](const FoundLimit& other) {
      site::Limit undated = other.rule;
      undated.dates = found.rule.dates;
      return PhraseOf(undated) == PhraseOf(found.rule) && other.rule.users == found.rule.users &&
             other.rule.accounts == found.rule.accounts &&
             (other.rule.dates.until == site::kNone || other.IsOfOne());
    };
    if (found.rule.dates.until == site::kNone && !found.IsOfMachine() &&
        std::ranges::none_of(whole.limits, is_same))
      report.add_dropped(Printable(PhraseOf(found.rule)));
  }
}

class Fitter {
 public:
  Fitter(const Trace& log, const site::StatedSite& stated, bool may_name_people, Progress& progress)
      : whole_(log, log.jobs()),
        stated_(stated),
        may_name_people_(may_name_people),
        progress_(progress) {}

  StatusOr<FittedSite> Fit() {
    ASSIGN_OR_RETURN(Evidence evidence, EvidenceIn(whole_, stated_, may_name_people_, progress_));
    RETURN_IF_ERROR(AddOrders(whole_, evidence, progress_));
    FittedSite fitted;
    RETURN_IF_ERROR(TestOnLaterJobs(evidence, fitted.report));
    const Trial trial = LatestOf(whole_);
    ASSIGN_OR_RETURN(choices_,
                     Search(evidence, trial, "fitting all jobs", progress_).Best(barred_));
    fitted.site = evidence.SiteOf(choices_);
    RETURN_IF_ERROR(Test(whole_, 0, fitted.site, nullptr, "scoring", progress_,
                         *fitted.report.mutable_own(), nullptr));
    AddFindings(whole_, evidence, choices_, fitted.site, fitted.report);
    return fitted;
  }

 private:
  Status TestOnLaterJobs(const Evidence& of_whole, v1::SiteFit& report) {
    const size_t cut = whole_.jobs * 2 / 3;
    const Schedule early(whole_.log, cut);
    if (early.runs.size() < kLeastJobsToTest * 2 / 3 ||
        whole_.runs.size() - early.runs.size() < kLeastJobsToTest / 3 || early.until_s == 0)
      return OkStatus();
    ASSIGN_OR_RETURN(Evidence evidence, EvidenceIn(early, stated_, may_name_people_, progress_));
    RETURN_IF_ERROR(AddOrders(early, evidence, progress_));
    const Trial trial = LatestOf(early);
    ASSIGN_OR_RETURN(choices_,
                     Search(evidence, trial, "fitting the earlier jobs", progress_).Best({}));
    constexpr std::string_view kStage = "testing on the later jobs";
    const Trial later = LatestOf(whole_, cut);
    ASSIGN_OR_RETURN(barred_, Search(evidence, later, kStage, progress_).Harmful(choices_));
    const site::Site tested = evidence.SiteOf(choices_);
    choices_.without |= barred_;
    const site::Site left = evidence.SiteOf(choices_);
    AddBrokenLimits(evidence, of_whole, report);
    for (size_t part = 0; part < kParts; ++part) {
      if (barred_[part]) report.add_dropped(std::string(NameOf(static_cast<Part>(part))));
    }
    return Test(whole_, cut, tested, barred_.any() ? &left : nullptr, kStage, progress_,
                *report.mutable_later(),
                barred_.any() ? report.mutable_later_after_dropping() : nullptr);
  }

  const Schedule whole_;
  const site::StatedSite& stated_;
  const bool may_name_people_;
  Progress& progress_;
  Choices choices_;
  std::bitset<kParts> barred_;
};

}  // namespace
}  // namespace site_fit

StatusOr<v1::ReadOptions> ReadOptionsToFit(const v1::SiteFile& stated, v1::ReadOptions read) {
  ASSIGN_OR_RETURN(const site::StatedSite given, site_fit::StatedIn(stated));
  read.set_keep_hosts(given.site.nodes.empty());
  read.set_site_procs(CapacityOf(given.site).procs);
  return read;
}

Status CheckRecordsStarts(const Trace& log) {
  if (!log.RecordsWaits()) {
    return FailedPrecondition("a site is learnt from recorded waits, but {}",
                              2 * log.UnknownWaits() > log.jobs()
                                  ? "most of the log's jobs have none"
                                  : "all of the log's are 0");
  }
  if (log.jobs() - log.UnknownWaits() >= site_fit::kLeastJobs && log.SpanS() > 0) return OkStatus();
  return FailedPrecondition(
      "a site is learnt from at least {} jobs with waits, submitted at different times, but the "
      "log has {} over {}",
      site_fit::kLeastJobs, log.jobs() - log.UnknownWaits(),
      FormatDuration(static_cast<double>(log.SpanS())));
}

StatusOr<FittedSite> FitSite(const Trace& log, const v1::SiteFitOptions& options,
                             uint64_t most_jobs, Progress& progress) {
  ASSIGN_OR_RETURN(const site::StatedSite stated, site_fit::StatedIn(options.stated()));
  RETURN_IF_ERROR(CheckRecordsStarts(log));
  // It scores about twice the log's jobs, beside its two searches.
  const size_t trial_jobs =
      log.jobs() <= site_fit::kMostJobsInFull ? log.jobs() : site_fit::kTrialJobsOfLongLog;
  if (const uint64_t cost =
          2 * (site_fit::Search::CostOf(trial_jobs) + log.jobs() * SitePolicy().cost);
      cost > most_jobs) {
    return ResourceExhausted(
        "the fit counts as {} simulated jobs, and the limit is {} (`max_simulated_jobs`); `since` "
        "and `until` pick a part of the log",
        FormatCount(cost), FormatCount(most_jobs));
  }
  return site_fit::Fitter(log, stated, !options.without_names(), progress).Fit();
}

}  // namespace jobcast
