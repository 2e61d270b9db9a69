#include "core/evaluate/site_fit/findings.h"

#include <absl/strings/ascii.h>

#include <algorithm>

#include "core/base/text.h"
#include "core/evaluate/site_fit/verdict.h"
#include "core/simulation/site/machine.h"

namespace jobcast::site_fit {
namespace {

constexpr size_t kMostLimitsListed = 8;
constexpr size_t kMostOfOneListed = 2;
// By eye: KTH, SDSC, Theta and Mason pass for whole, and Graham and KTH without every other
// user do not.
constexpr double kPartialUnprompted = 0.3;
constexpr double kPartialBusy = 0.5;
constexpr double kPartialUnexplained = 0.3;

std::string Sentence(std::string text) {
  text[0] = absl::ascii_toupper(text[0]);
  return text + ".";
}

std::string EvidenceOf(const FoundLimit& found, const Causes& causes) {
  const site::Limit& rule = found.rule;
  std::string text = PhraseOf(rule) + ": reached";
  if (rule.per != "all") text += " by " + Counted(found.reached_by, rule.per);
  const auto share = causes.share_of_their_waiting.find(rule.name);
  if (share != causes.share_of_their_waiting.end())
    text += fmt::format("{} for {} of their waiting", rule.per != "all" ? "," : "",
                        FormatPercent(share->second));
  text += fmt::format("; {} times a job with room started only as another ended",
                      FormatCount(found.handovers));
  if (found.passed > 0) text += fmt::format("; passed by {}", Counted(found.passed, "start"));
  if (const size_t exempt = rule.exempt_users.size() + rule.exempt_accounts.size(); exempt > 0)
    text += fmt::format("; {} exempt", Counted(exempt, rule.per));
  return text;
}

std::string OrderFinding(const Evidence& evidence, const Choices& choices, const site::Site& site) {
  const FoundOrder& order = evidence.OrderOf(choices);
  const site::Priority& rules = site.priority;
  site::Names factors;
  const auto add = [&](bool counts, const char* factor) {
    if (counts) factors.emplace_back(factor);
  };
  add(rules.age_weight > 0, "age");
  add(rules.size_weight > 0, rules.favor_small ? "small size" : "large size");
  add(rules.request_weight != 0, rules.request_weight < 0 ? "short requests" : "long requests");
  add(rules.fair_share_weight > 0, "fair share");
  add(rules.partition_weight > 0, "partition");
  add(rules.qos_weight > 0, "QOS");
  add(std::ranges::any_of(site.adjustments, [](auto& each) { return !each.users.empty(); }),
      "user");
  if (order.foreseen_share == 0)
    return "the queue is taken to go by submission, since jobs seldom competed for room";
  const std::string contests =
      fmt::format("of {} times that two jobs had room and one got it", FormatCount(order.contests));
  if (factors.empty())
    return fmt::format(
        "the queue goes by submission, as no other order did better: the older job won {} {}",
        FormatPercent(order.older_share), contests);
  return fmt::format(
      "the queue goes by {}, which simulated best: of {} times that two jobs had room and one got "
      "it, "
      "this order picks the right job in {}, and the order of submission in {}{}",
      ListOf(factors, "and"), FormatCount(order.contests), FormatPercent(order.foreseen_share),
      FormatPercent(order.older_share),
      !choices.offsets.empty() ? "; some priorities were then tuned by simulation" : "");
}

std::string BackfillFinding(const Timing& timing, const site::Backfill& rules) {
  const std::string method =
      rules.interval_s == site::kNone ? "there is no backfilling"
      : rules.method == "easy"
          ? "backfilling protects the first job of each partition" +
                (rules.reserve_from_age_s == 0
                     ? ""
                     : " that has waited for " +
                           FormatDuration(static_cast<double>(rules.reserve_from_age_s)))
          : fmt::format("backfilling reserves nodes for up to {} jobs", FormatCount(rules.tests));
  const std::string text = method + ", which simulated best: ";
  if (timing.passing_share == 0) return text + "no job started ahead of an older one";
  if (timing.passing_share < 0.01)
    return text + "under 1% of the jobs started ahead of an older one";
  return fmt::format(
      "{}{} of the jobs started ahead of an older one, and nearly all of these overtook fewer than "
      "{} jobs",
      text, FormatPercent(timing.passing_share), FormatCount(timing.depth));
}

bool NamesPeople(const site::Site& site) {
  const auto names = [](const auto& rule) { return !rule.users.empty() || !rule.accounts.empty(); };
  const auto has_users = [](const auto& rule) { return !rule.users.empty(); };
  return std::ranges::any_of(site.adjustments, has_users) ||
         std::ranges::any_of(site.delays, has_users) || !site.accounts.empty() ||
         !site.users.empty() || std::ranges::any_of(site.reservations, names) ||
         std::ranges::any_of(site.limits, [&](const site::Limit& limit) {
           return names(limit) || !limit.exempt_users.empty() || !limit.exempt_accounts.empty();
         });
}

void WarnOfUnexplained(const Schedule& schedule, const Evidence& evidence, v1::SiteFit& report) {
  const double unprompted = evidence.timing.unprompted_share;
  const double busy =
      schedule.log.Utilisation(schedule.log.submit_time.front(), schedule.log.submit_time.back());
  report.set_looks_partial((unprompted > kPartialUnprompted || busy < kPartialBusy) &&
                           report.unexplained_share() > kPartialUnexplained);
  if (report.looks_partial()) {
    report.add_warnings(
        fmt::format("the log looks like only a part of its machine's jobs: they kept it {} busy, "
                    "and yet no rule explains {} of their waiting",
                    FormatPercent(busy), FormatPercent(report.unexplained_share())));
  } else if (report.unexplained_share() > kPartialUnexplained) {
    report.add_warnings(fmt::format(
        "no rule explains {} of the waiting: the log may lack {}its nodes or some of its jobs",
        FormatPercent(report.unexplained_share()),
        schedule.log.held_s.empty() ? "its holds and dependencies, " : ""));
  }
}

}  // namespace

std::string_view NameOf(Part part) {
  constexpr std::string_view kNames[kParts] = {"the nodes' memory",
                                               "the weekly windows",
                                               "the weekly windows",
                                               "the outages",
                                               "the missing nodes",
                                               "the usual outages",
                                               "the priorities of single users",
                                               "the limit on aging",
                                               "the delays",
                                               "the delays of single users",
                                               "the order of the queue"};
  return kNames[part];
}

void AddRulesSeen(const Schedule& schedule, const Evidence& evidence, const Choices& choices,
                  site::Site& site, v1::SiteFit& report) {
  const Causes& causes = evidence.causes;
  const site::StatedSite& stated = *evidence.stated;
  report.mutable_causes()->Add(causes.shares.begin(), causes.shares.end());
  report.set_unexplained_share(causes.ShareOf("unexplained"));
  report.set_names_people(NamesPeople(site));
  if (stated.site.nodes.empty()) {
    report.add_findings(evidence.names_hosts
                            ? fmt::format("{} of nodes, from the hosts on which jobs ran",
                                          Counted(site.nodes.size(), "group"))
                            : "the log names no hosts, so the nodes stand for its processors");
  }
  if (const uint32_t cpus = CapacityOf(site).procs;
      stated.site.nodes.empty() && evidence.names_hosts &&
      schedule.log.size_unit == SizeUnit::kCpus && cpus < schedule.log.procs) {
    report.add_findings(fmt::format(
        "those hosts have {} CPUs, but the log's machine has {}: a host counts only if one of the "
        "log's jobs ran on it{}",
        FormatCount(cpus), FormatCount(schedule.log.procs),
        schedule.log.carried_over.empty() ? "" : ", and not just a job that was carried over"));
  }
  size_t limits = 0;
  size_t listed = 0;
  size_t of_one = 0;
  for (const FoundLimit& found : evidence.limits) {
    site::Limit* limit = site::Find(site.limits, found.rule.name);
    if (limit == nullptr) continue;
    const std::string text = EvidenceOf(found, causes);
    limit->evidence = Sentence(text);
    ++limits;
    if (listed == kMostLimitsListed || (found.IsOfOne() && ++of_one > kMostOfOneListed)) continue;
    ++listed;
    report.add_findings(Printable(text));
  }
  if (limits > listed) report.add_findings(Counted(limits - listed, "more limit"));
  if (limits == 0)
    report.add_findings(stated.site.limits.empty() ? "no limit shows" : "no further limit shows");
  for (const auto& [part, found] : {std::pair(kWindows, &evidence.windows),
                                    {kOutages, &evidence.outages},
                                    {kMissingNodes, &evidence.missing_nodes},
                                    {kUsualOutages, &evidence.usual_outages}}) {
    if (!choices.without[part] && !found->empty()) report.add_findings(found->finding);
  }
  WarnOfUnexplained(schedule, evidence, report);
}

void AddFindings(const Schedule& schedule, const Evidence& evidence, const Choices& choices,
                 site::Site& site, v1::SiteFit& report) {
  const site::StatedSite& stated = *evidence.stated;
  AddRulesSeen(schedule, evidence, choices, site, report);
  if (!site.delays.empty() && stated.site.delays.empty())
    report.add_findings(fmt::format(
        "in {} of jobs some look held, as they waited with room or were passed by larger and "
        "longer ones; they get a delay, which no change to the site shortens",
        Counted(site.delays.size(), "group")));
  const auto explain = [&](std::string& comment, const std::string& finding) {
    comment = Sentence(finding);
    report.add_findings(finding);
  };
  const auto is_stated = [&](std::string_view prefix) {
    return std::ranges::any_of(stated.keys,
                               [&](const std::string& key) { return key.starts_with(prefix); });
  };
  if (!evidence.StatesOrder())
    explain(site.priority.evidence, OrderFinding(evidence, choices, site));
  if (!is_stated("backfill."))
    explain(site.backfill.evidence, BackfillFinding(evidence.timing, site.backfill));
  if (const Timing& timing = evidence.timing;
      timing.unhindered_jobs > 0 && !is_stated("scheduling.latency")) {
    explain(site.scheduling.evidence,
            fmt::format("a start takes {}: the median wait of {} with nothing to wait for",
                        FormatDuration(static_cast<double>(timing.latency_s)),
                        Counted(timing.unhindered_jobs, "job")));
  }
  WarnOfTests(report);
  const Trace& log = schedule.log;
  site.fit = FitOf(report, log.jobs() - log.UnknownWaits());
  site.evidence = fmt::format(
      "Learnt from the starts of {}, submitted from {:.10} to {:.10}. Times are in {}.\n",
      Counted(site.fit.jobs, "job"), FormatUtc(schedule.context.LocalTimeAt(0)),
      FormatUtc(schedule.context.LocalTimeAt(schedule.until_s)), log.calendar.zone());
  if (report.names_people()) site.evidence += "This file names users or accounts.\n";
}

}  // namespace jobcast::site_fit
