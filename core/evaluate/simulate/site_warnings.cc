#include "core/evaluate/simulate/site_warnings.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/simulation/site/machine.h"

namespace jobcast {
namespace {

// Those of `names` that no entry has, as a list for people.
std::string StrangersAmong(const site::Names& names, const auto& entries) {
  constexpr size_t kMostNamed = 5;
  site::Names strangers;
  size_t count = 0;
  for (const std::string& name : names) {
    if (site::Find(entries, name) == nullptr && ++count <= kMostNamed)
      strangers.push_back(Quoted(name));
  }
  if (count > kMostNamed) strangers.push_back(FormatCount(count - kMostNamed) + " more");
  return strangers.empty() ? "" : ListOf(strangers);
}

// A what-if seldom doubles a machine, but a log's processors are often its nodes or its cores.
void WarnOfSize(const Workload& workload, const site::Site& site, site::Names& warnings) {
  const bool is_stated =
      workload.log == nullptr || workload.log->procs_source < MachineSource::kSite;
  const uint32_t cpus = CapacityOf(site).procs;
  if (is_stated && workload.context.size_unit == SizeUnit::kCpus &&
      cpus / 2 >= workload.own.procs) {
    warnings.push_back(
        fmt::format("the site has {} CPUs, but the jobs' own machine has {}: its cpus must count "
                    "what their sizes count",
                    FormatCount(cpus), FormatCount(workload.own.procs)));
  }
}

void WarnOfDates(const Workload& workload, const site::Site& site, site::Names& warnings) {
  const Calendar& calendar = workload.context.calendar;
  const int64_t from = calendar.LocalTime(workload.context.start_time);
  const int64_t until =
      workload.log == nullptr
          ? kLatestTime
          : calendar.LocalTime(workload.log->LoggedTime(workload.log->submit_time.back()));
  const auto is_within = [&](const site::Closure& closure) {
    return closure.every_s != site::kNone ||
           (closure.start + closure.duration_s > from && closure.start < until + kWeekS);
  };
  if (site.reservations.size() + site.outages.size() > 0 &&
      std::ranges::none_of(site.reservations, is_within) &&
      std::ranges::none_of(site.outages, is_within)) {
    warnings.push_back(
        fmt::format("no reservation or outage of the site falls among the jobs, which begin at {}",
                    FormatUtc(workload.context.start_time)));
  }
}

}  // namespace

std::vector<std::string> MismatchesOf(const Workload& workload, const site::Site& site) {
  const JobContext& context = workload.context;
  site::Names warnings;
  const auto warn = [&](bool holds, const std::string& warning) {
    if (holds) warnings.push_back(warning);
  };
  const std::string queues = StrangersAmong(context.queues, site.partitions);
  warn(
      !queues.empty() && !site.partitions.empty(),
      fmt::format("the site has no partition {}, so those jobs run on any nodes that fit", queues));
  warn(context.queues.empty() && site.partitions.size() > 1,
       "the jobs have no partitions, so each goes to the default one, or else the first that fits");
  const std::string qos = StrangersAmong(context.qos, site.qos);
  warn(!qos.empty() && !site.qos.empty(),
       fmt::format("the site has no QOS {}, so those jobs get no priority from theirs", qos));
  warn(context.qos.empty() && site.qos.size() > 1,
       "the jobs have no QOS, so all are taken to have the default one");
  site::Names accounts = context.accounts;
  std::erase_if(accounts, [](const std::string& name) { return name == "root" || name.empty(); });
  std::string strangers = StrangersAmong(accounts, site.accounts);
  if (context.hides_people && !strangers.empty()) strangers = "for some of the model's";
  warn(!strangers.empty() && !site.accounts.empty(),
       fmt::format("the site has no account {}, so each is given one share at the top", strangers));

  const bool names_people = std::ranges::any_of(site.limits, [](const site::Limit& limit) {
    return !limit.users.empty() || !limit.accounts.empty();
  });
  warn(
      context.users.empty() && context.accounts.empty() && (names_people || !site.accounts.empty()),
      "the jobs name no users or accounts, so all have equal shares, and no limit holds that is "
      "for certain users or accounts");
  warn(!workload.has_users && std::ranges::count(site.limits, "user", &site::Limit::per) > 0,
       "the jobs have no users, so a limit per user holds for all together");
  const bool has_gpus = std::ranges::any_of(site.nodes, [](auto& group) { return group.gpus > 0; });
  warn(workload.has_gpus && !has_gpus, "the site has no GPUs, so the jobs' own are not counted");
  warn(!workload.has_gpus && has_gpus, "the jobs have no GPUs, so none waits for the site's");
  warn(!workload.has_memory &&
           std::ranges::any_of(site.nodes,
                               [](auto& group) { return group.memory_mib != site::kNone; }),
       "the jobs have no memory, so none waits for the site's");
  WarnOfSize(workload, site, warnings);
  WarnOfDates(workload, site, warnings);
  return warnings;
}

}  // namespace jobcast
