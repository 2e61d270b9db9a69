#include "core/evaluate/site_fit/waiting.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/evaluate/simulate/group_tally.h"
#include "core/evaluate/site_fit/findings.h"
#include "core/evaluate/site_fit/fit_site.h"
#include "core/evaluate/site_fit/remedies.h"
#include "core/evaluate/site_fit/search.h"
#include "core/evaluate/site_fit/verdict.h"

namespace jobcast {
namespace site_fit {
namespace {

using Waiting = v1::Description::Waiting;
using Groups = google::protobuf::RepeatedPtrField<v1::SimulationRow::Group>;

constexpr size_t kMostRanked = 20;
constexpr size_t kMostChanges = 4;
constexpr size_t kMostLosers = 3;
constexpr size_t kJobsSimulated = 12'000;  // Keeps a description to a few seconds.
constexpr size_t kMostJobsExplained = 1'000'000;
constexpr double kLeastGain = 0.05;
constexpr double kLeastLoss = 0.25;
constexpr double kLeastLosingJobs = 10;  // In each half.

// Of the log's jobs from `first` until `end` for which wait_of(job) is not below 0.
Groups GroupsOf(const Trace& log, const JobContext& context, size_t first, size_t end, bool by_week,
                auto wait_of) {
  v1::SimulateOptions options;
  for (const char* by : {"partition", "size", "request", "user"}) options.add_groupings(by);
  if (by_week) options.add_groupings("week");
  GroupTally tally(options, context);
  for (size_t place = first; place < end; ++place) {
    Job job = log.job(place);
    const int64_t wait_s = wait_of(place);
    job.submit_time -= context.start_time;
    if (wait_s >= 0) tally.Add(job, wait_s);
  }
  v1::SimulationRow row;
  tally.Write(row);
  return row.groups();
}

void AddGroups(const Trace& log, const JobContext& context, Waiting& waiting) {
  Groups groups = GroupsOf(log, context, 0, log.jobs(), /*by_week=*/true, [&](size_t job) {
    return log.wait_s[job] == kUnknown ? int64_t{-1} : log.times(job).QueuedS();
  });
  const auto waited_s = [](const v1::SimulationRow::Group& group) {
    return group.jobs() * group.mean_wait_s();
  };
  for (auto first = groups.begin(); first != groups.end();) {
    const std::string by = first->by();
    const auto end =
        std::find_if(first, groups.end(), [&](const auto& group) { return group.by() != by; });
    double all_s = 0;
    std::vector<const v1::SimulationRow::Group*> shown;
    for (; first != end; ++first) all_s += waited_s(*shown.emplace_back(&*first));
    if (by == "partition" || by == "user") {
      std::ranges::stable_sort(shown, std::greater(),
                               [&](const auto* group) { return waited_s(*group); });
      shown.resize(std::min(shown.size(), kMostRanked));
    }
    for (const auto* group : shown) {
      Waiting::Group& added = *waiting.add_groups();
      added.set_by(by);
      added.set_name(group->name());
      added.set_jobs(static_cast<uint64_t>(group->jobs()));
      added.set_mean_wait_s(group->mean_wait_s());
      added.set_share(all_s > 0 ? waited_s(*group) / all_s : 0);
    }
  }
}

// One start changes all later ones, so a gain or a loss counts only if each half of the jobs shows
// it.
class Comparison {
 public:
  Comparison(const Trial& trial, const JobContext& context, const std::vector<int64_t>& before_s,
             const std::vector<int64_t>& after_s)
      : floor_s_(trial.floor_s()) {
    const Trace& log = trial.schedule().log;
    const size_t bounds[] = {trial.first(), (trial.first() + log.jobs()) / 2, log.jobs()};
    for (const size_t half : {0, 1}) {
      for (const size_t when : {0, 1}) {
        const auto wait_of = [&](size_t job) {
          const size_t at = job - trial.first();
          return std::min(before_s[at], after_s[at]) < 0 ? -1
                                                         : (when == 0 ? before_s : after_s)[at];
        };
        for (const auto& group :
             GroupsOf(log, context, bounds[half], bounds[half + 1], /*by_week=*/false, wait_of)) {
          for (Sums* sums :
               {&groups_[{group.by(), group.name()}], group.by() == "size" ? &all_ : nullptr}) {
            if (sums == nullptr) continue;
            sums->jobs[half] += when == 0 ? group.jobs() : 0;
            sums->waited_s[half][when] += group.jobs() * group.mean_wait_s();
          }
        }
      }
    }
  }

  double Gain() const {
    const auto gains = [](const auto& waited_s) { return waited_s[1] <= waited_s[0]; };
    return std::ranges::all_of(all_.waited_s, gains) && all_.MeanS(0) > 0
               ? 1 - all_.MeanS(1) / all_.MeanS(0)
               : 0;
  }

  void AddLosers(Waiting::Change& change) const {
    std::vector<std::pair<double, Waiting::Loser>> losers;
    for (const auto& [group, sums] : groups_) {
      const auto loses = [this, &sums = sums](size_t half) {
        const double floor_s = floor_s_ * sums.jobs[half];
        return sums.jobs[half] >= kLeastLosingJobs &&
               floor_s + sums.waited_s[half][1] >
                   (1 + kLeastLoss) * (floor_s + sums.waited_s[half][0]);
      };
      const double jobs = sums.jobs[0] + sums.jobs[1];
      if (group.second.empty() || !loses(0) || !loses(1)) continue;
      Waiting::Loser& loser =
          losers.emplace_back(jobs * (sums.MeanS(1) - sums.MeanS(0)), Waiting::Loser()).second;
      loser.set_by(group.first);
      loser.set_name(group.second);
      loser.set_before_s(sums.MeanS(0));
      loser.set_after_s(sums.MeanS(1));
    }
    std::ranges::stable_sort(losers, std::greater(), [](const auto& each) { return each.first; });
    for (size_t at = 0; at < std::min(losers.size(), kMostLosers); ++at)
      *change.add_losers() = losers[at].second;
  }

 private:
  struct Sums {
    std::array<double, 2> jobs = {};                     // By half,
    std::array<std::array<double, 2>, 2> waited_s = {};  // and then before and after.

    double MeanS(size_t when) const {
      return (waited_s[0][when] + waited_s[1][when]) / std::max(jobs[0] + jobs[1], 1.0);
    }
  };

  const double floor_s_;
  Sums all_;
  std::map<std::pair<std::string, std::string>, Sums> groups_;
};

Status AddChanges(const Trial& trial, const JobContext& context, const site::Site& site,
                  const Causes& causes, Progress& progress, Waiting& waiting) {
  const std::vector<Remedy> remedies = RemediesFor(site, causes);
  std::vector<const site::Site*> sites = {&site, nullptr};
  for (const Remedy& remedy : remedies) sites.push_back(&remedy.site);
  ASSIGN_OR_RETURN(const auto waits_s, SimulateEach(trial, sites, /*may_give_up=*/false, [&] {
                     return progress.Step("trying changes", 0.5);
                   }));
  *waiting.mutable_trial() = trial.TestOf(waits_s[0], waits_s[1]);
  std::vector<Waiting::Change> changes;
  for (size_t at = 0; at < remedies.size(); ++at) {
    const Comparison comparison(trial, context, waits_s[0], waits_s[2 + at]);
    if (comparison.Gain() < kLeastGain) continue;
    Waiting::Change& change = changes.emplace_back();
    change.set_text(remedies[at].text);
    change.set_gain(comparison.Gain());
    for (const site::Change& made : remedies[at].changes)
      *(made.is_of_nodes ? change.mutable_nodes() : change.add_settings()) =
          Printable(made.name + "=" + made.value);
    comparison.AddLosers(change);
  }
  std::ranges::stable_sort(changes, std::greater(), &Waiting::Change::gain);
  for (size_t at = 0; at < std::min(changes.size(), kMostChanges); ++at)
    *waiting.add_changes() = changes[at];
  const auto [less_s, more_s] =
      std::minmax({waiting.trial().site().mean_wait_s(), waiting.trial().recorded_mean_wait_s()});
  if (more_s > 2 * less_s + trial.floor_s())
    waiting.add_warnings(
        "the site that was learnt is far from the recorded waits, so its gains say little");
  return OkStatus();
}

// As a fit tests itself, but tuned on fewer jobs.
Status TestOnLaterJobs(const Schedule& whole, const site::StatedSite& stated, Progress& progress,
                       Waiting& waiting) {
  constexpr size_t kJobsTuned = kJobsSimulated / 3;
  const Schedule early(whole.log, whole.jobs * 2 / 3);
  v1::SiteFit report;
  if (CanTestOnLaterJobs(whole, early)) {
    ASSIGN_OR_RETURN(Evidence evidence,
                     EvidenceIn(early, stated, /*may_name_people=*/true, progress));
    RETURN_IF_ERROR(AddOrders(early, evidence, progress));
    const Trial tuning(early, early.jobs - std::min(early.jobs, kJobsTuned));
    ASSIGN_OR_RETURN(const Choices choices,
                     Search(evidence, tuning, "fitting the earlier jobs", progress).Best({}));
    const site::Site site = evidence.SiteOf(choices);
    const Trial later(whole, early.jobs, early.jobs + kJobsSimulated);
    const site::Site* const sites[] = {&site, nullptr};
    ASSIGN_OR_RETURN(const auto waits_s, SimulateEach(later, sites, /*may_give_up=*/false, [&] {
                       return progress.Step("testing on the later jobs", 0.5);
                     }));
    *waiting.mutable_later() = *report.mutable_later() = later.TestOf(waits_s[0], waits_s[1]);
  }
  WarnOfTests(report);
  waiting.mutable_warnings()->MergeFrom(report.warnings());
  return OkStatus();
}

}  // namespace
}  // namespace site_fit

StatusOr<v1::Description::Waiting> DescribeWaiting(const Trace& log, const site::Names& shown_users,
                                                   const v1::DescribeOptions& options,
                                                   Progress& progress) {
  v1::Description::Waiting waiting;
  JobContext shown = JobContext::Of(log);
  shown.users = shown_users;
  site_fit::AddGroups(log, shown, waiting);
  ASSIGN_OR_RETURN(const site::StatedSite stated, site_fit::StatedIn(options.site()));
  if (!CheckRecordsStarts(log).ok()) return waiting;

  Trace latest;
  if (log.jobs() > site_fit::kMostJobsExplained) {
    latest = log.Slice(log.jobs() - site_fit::kMostJobsExplained, log.jobs());
    if (!log.hosts.empty())
      latest.hosts.assign(log.hosts.end() - site_fit::kMostJobsExplained, log.hosts.end());
    if (!CheckRecordsStarts(latest).ok()) return waiting;
    waiting.add_warnings(
        fmt::format("the causes are those of the latest {} jobs", FormatCount(latest.jobs())));
  }
  const site_fit::Schedule schedule(latest.jobs() > 0 ? latest : log,
                                    std::min(log.jobs(), site_fit::kMostJobsExplained));
  shown.start_time = schedule.context.start_time;
  ASSIGN_OR_RETURN(site_fit::Evidence evidence,
                   EvidenceIn(schedule, stated, /*may_name_people=*/true, progress));
  v1::SiteFit report;
  site::Site seen = evidence.RulesSeen();
  AddRulesSeen(schedule, evidence, {.without = 1U << site_fit::kUsualOutages}, seen, report);
  *waiting.mutable_causes() = report.causes();
  *waiting.mutable_findings() = report.findings();
  waiting.mutable_warnings()->MergeFrom(report.warnings());
  if (options.skip_simulation()) return waiting;

  RETURN_IF_ERROR(AddOrders(schedule, evidence, progress));
  const site_fit::Trial trial(schedule,
                              schedule.jobs - std::min(schedule.jobs, site_fit::kJobsSimulated));
  site_fit::Search search(evidence, trial, "learning the site", progress);
  ASSIGN_OR_RETURN(const site_fit::Choices choices, search.BestForLog());
  RETURN_IF_ERROR(site_fit::AddChanges(trial, shown, evidence.SiteOf(choices), evidence.causes,
                                       progress, waiting));
  if (waiting.changes().empty()) return waiting;
  // Rules that were fitted to all jobs have seen the later ones, so only their own test counts.
  if (stated.site.fit.jobs > 0) {
    for (const std::string& warning : stated.site.fit.warnings) {
      if (std::ranges::count(waiting.warnings(), warning) == 0)
        waiting.add_warnings(Printable(warning));
    }
  } else {
    RETURN_IF_ERROR(site_fit::TestOnLaterJobs(schedule, stated, progress, waiting));
  }
  return waiting;
}

}  // namespace jobcast
