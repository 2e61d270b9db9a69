#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "core/base/text.h"
#include "core/evaluate/site_fit/nodes.h"
#include "core/simulation/cluster_job.h"
#include "core/site/host_list.h"

namespace jobcast::site_fit {
namespace {

constexpr double kLeastListedShare = 0.9;
constexpr int64_t kLastingS = 300;   // A log may let a job's end overlap the next one's start.
constexpr size_t kMostGroups = 200;  // More would be no file that a person reads.

enum Amount : uint8_t { kCpus, kGpus, kMib, kOfHost };
using Amounts = std::array<double, kOfHost>;

struct Host {
  std::string name;
  Amounts held = {};
  Amounts peak = {};
  int64_t changed_s = 0;
  int64_t running = 0;
  int64_t spread_jobs = 0;  // Those of them that are on other hosts too.
  std::map<int64_t, double> seconds_by_cpus;
  double surest_cpus = 0;  // The most that it held for one job, or for some time without those.
  std::map<uint32_t, uint32_t> jobs_by_queue;
  uint32_t gpu_type = kUnknown;
  uint64_t jobs = 0;
  int64_t first_s = kNeverS;
  int64_t last_s = -kNeverS;
  std::set<uint32_t> queues;  // That it is taken to belong to.
};

// "gpu" for "gpu07", and "cn" for "cn-12-3.cluster".
std::string StemOf(const std::string& host) {
  std::string stem = host.substr(0, host.find_first_of("0123456789."));
  while (stem.ends_with('-') || stem.ends_with('_')) stem.pop_back();
  return stem.empty() ? "nodes" : stem;
}

class HostSurvey {
 public:
  explicit HostSurvey(const Schedule& schedule) : schedule_(schedule) {
    absl::flat_hash_map<uint32_t, std::vector<uint32_t>> running;
    schedule.Sweep([&](uint32_t run, int change) {
      if (change > 0) running[run] = HostsOf(run);
      Hold(run, running[run], change);
      if (change < 0) running.erase(run);
    });
  }

  bool IsWhole() const {
    return listed_ >= kLeastListedShare * static_cast<double>(schedule_.runs.size() -
                                                              schedule_.log.carried_over.size()) &&
           !hosts_.empty() && hosts_.size() <= site::kMostNodes;
  }
  std::vector<Host>& hosts() { return hosts_; }

 private:
  // None unless they are as many as the job's nodes: on a Cray, a list names only login nodes.
  std::vector<uint32_t> HostsOf(uint32_t run) {
    const uint32_t job = schedule_.runs[run].job;
    if (job == kUnknown || hosts_.size() > site::kMostNodes) return {};
    const StatusOr<site::Names> names = site::ExpandHosts(schedule_.log.hosts[job]);
    if (!names.ok() || names->empty()) return {};
    const std::set<std::string> distinct(names->begin(), names->end());
    const uint32_t nodes = schedule_.ValueOf(&Trace::nodes, run);
    const auto is_odd = [](const std::string& name) {
      return name != Printable(name) || name.find_first_of(" ()") != std::string::npos;
    };
    if ((nodes != kUnknown && nodes != distinct.size()) || std::ranges::any_of(distinct, is_odd))
      return {};
    std::vector<uint32_t> numbers;
    for (const std::string& name : distinct) {
      numbers.push_back(numbers_.try_emplace(name, hosts_.size()).first->second);
      if (numbers.back() == hosts_.size()) hosts_.push_back({name});
    }
    ++listed_;
    return numbers;
  }

  void Hold(uint32_t run, const std::vector<uint32_t>& numbers, int change) {
    const Resources need = schedule_.NeedOf(run);
    const Amounts whole = {1.0 * need.procs, 1.0 * need.gpus, static_cast<double>(need.memory_mib)};
    const Run& recorded = schedule_.runs[run];
    for (const uint32_t number : numbers) {
      Host& host = hosts_[number];
      const int64_t now_s = change > 0 ? recorded.start_s : recorded.end_s;
      const int64_t lasted_s = now_s - std::exchange(host.changed_s, now_s);
      if (host.running > 0)
        host.seconds_by_cpus[std::llround(host.held[kCpus])] += static_cast<double>(lasted_s);
      if ((host.spread_jobs == 0 && lasted_s >= kLastingS) || host.running == 1)
        host.surest_cpus = std::max(host.surest_cpus, host.held[kCpus]);
      host.running += change;
      host.spread_jobs += numbers.size() > 1 ? change : 0;
      for (size_t amount = 0; amount < kOfHost; ++amount) {
        host.held[amount] += change * whole[amount] / static_cast<double>(numbers.size());
        if (change > 0) host.peak[amount] = std::max(host.peak[amount], host.held[amount]);
      }
      if (change < 0) continue;
      ++host.jobs;
      ++host.jobs_by_queue[schedule_.ValueOf(&Trace::queue, run)];
      host.first_s = std::min(host.first_s, recorded.start_s);
      host.last_s = std::max(host.last_s, recorded.end_s);
      const uint32_t type = schedule_.ValueOf(&Trace::gpu_type, run);
      if (type != kUnknown) host.gpu_type = type;
    }
  }

  const Schedule& schedule_;
  absl::flat_hash_map<std::string, uint32_t> numbers_;
  std::vector<Host> hosts_;
  double listed_ = 0;
};

// A job that is spread unevenly overstates a peak. So this is the level near the peak at which the
// host spent the most time, unless it surely had more.
double CpusOf(const Host& host) {
  const auto near = host.seconds_by_cpus.lower_bound(std::llround(0.75 * host.peak[kCpus]));
  const auto longest = std::max_element(near, host.seconds_by_cpus.end(),
                                        [](auto& a, auto& b) { return a.second < b.second; });
  if (longest == host.seconds_by_cpus.end()) return host.peak[kCpus];
  return std::max(static_cast<double>(longest->first), host.surest_cpus);
}

// What a host held is only a lower bound. So each host
// gets the nearest of the levels that its family's hosts share, rounded up. Peaks of memory
// seldom agree, so there a level is the highest of those within a factor of 2.
void LevelPeaks(const std::vector<Host*>& family, Amount amount) {
  std::map<double, size_t, std::greater<>> hosts_at;
  for (Host* host : family) ++hosts_at[host->peak[amount] = std::round(host->peak[amount])];
  std::set<double> levels;
  const size_t commonest =
      std::ranges::max_element(hosts_at, {}, [](auto& each) { return each.second; })->second;
  for (const auto& [peak, hosts] : hosts_at) {
    if (amount == kMib) {
      if (levels.empty() || 2 * peak <= *levels.begin()) levels.insert(peak);
    } else if (hosts == commonest || (hosts > 1 && 10 * hosts >= family.size())) {
      levels.insert(peak);
    }
  }
  for (Host* host : family) {
    double& peak = host->peak[amount];
    const auto above = levels.lower_bound(peak);
    // One that has had few jobs says little about itself.
    constexpr uint64_t kTellingJobs = 20;
    if (above != levels.end()) {
      peak = host->jobs < kTellingJobs ? *levels.rbegin() : *above;
    } else if (peak < 1.5 * *levels.rbegin()) {
      peak = *levels.rbegin();
    }
  }
}

// If many of a queue's hosts had just one of its jobs, others like them had none by chance. That
// does not go for a host whose own commonest queue never shared one with it.
void AssignQueues(const std::vector<Host*>& alike) {
  struct Seen {
    size_t hosts = 0;
    size_t once = 0;
    uint64_t jobs = 0;
    std::set<uint32_t> beside;
  };
  std::map<uint32_t, Seen> seen;
  for (const Host* host : alike) {
    for (const auto& [queue, jobs] : host->jobs_by_queue) {
      Seen& of_queue = seen[queue];
      ++of_queue.hosts;
      of_queue.once += jobs == 1 ? 1 : 0;
      of_queue.jobs += jobs;
      for (const auto& [other, its_jobs] : host->jobs_by_queue) of_queue.beside.insert(other);
    }
  }
  for (Host* host : alike) {
    const uint32_t commonest = std::ranges::max_element(host->jobs_by_queue, {}, [](auto& each) {
                                 return each.second;
                               })->first;
    for (const auto& [queue, of_queue] : seen) {
      const bool is_sparse =
          10 * of_queue.once > of_queue.hosts || of_queue.jobs < 5 * of_queue.hosts;
      if (host->jobs_by_queue.contains(queue) ||
          (of_queue.beside.contains(commonest) &&
           (is_sparse || 10 * of_queue.hosts >= 9 * alike.size())))
        host->queues.insert(queue);
    }
  }
}

template <typename Key>
auto GroupedBy(std::vector<Host>& hosts, Key key) {
  std::map<decltype(key(hosts.front())), std::vector<Host*>> groups;
  for (Host& host : hosts) groups[key(host)].push_back(&host);
  return groups;
}

site::NodeGroup GroupOf(const Trace& log, std::vector<Host*> hosts, const site::Site& site) {
  std::ranges::sort(hosts, {},
                    [](const Host* host) { return std::pair(host->name.size(), host->name); });
  const Amounts& peak = hosts.front()->peak;
  site::NodeGroup group = {
      .name = StemOf(hosts.front()->name),
      .count = std::ssize(hosts),
      .cpus = std::max<int64_t>(std::llround(peak[kCpus]), 1),
      .memory_mib =
          peak[kMib] > 0 ? std::min<int64_t>(std::llround(peak[kMib]), kLargestValue) : site::kNone,
      .gpus = std::llround(peak[kGpus])};
  for (int number = 2; site::Find(site.nodes, group.name) != nullptr; ++number)
    group.name = fmt::format("{}-{}", StemOf(hosts.front()->name), number);
  site::Names names;
  uint64_t jobs = 0;
  for (const Host* host : hosts) {
    names.push_back(host->name);
    jobs += host->jobs;
  }
  if (hosts.front()->gpu_type != kUnknown)
    group.gpu_type = log.gpu_type_names[hosts.front()->gpu_type];
  group.hosts = site::HostListOf(names);
  group.evidence = fmt::format(
      "Jobs ran on these hosts {} times. Each amount is the most that they held of one at once.",
      FormatCount(jobs));
  return group;
}

// Nodes that were in steady use, but only in a part of the log, were not there in the rest.
void AddAbsence(const Schedule& schedule, const std::vector<Host*>& hosts, const std::string& group,
                site::Site& site) {
  constexpr uint64_t kSteadyJobs = 200;
  int64_t first_s = kNeverS;
  int64_t last_s = -kNeverS;
  uint64_t jobs = 0;
  for (const Host* host : hosts) {
    first_s = std::min(first_s, host->first_s);
    last_s = std::max(last_s, host->last_s);
    jobs += host->jobs;
  }
  if (jobs < kSteadyJobs * hosts.size() / std::min<size_t>(hosts.size(), 10)) return;
  // Only the time in which other nodes ran jobs counts.
  const std::vector<Run>& runs = schedule.runs;
  const auto add = [&](std::string_view what, int64_t from_s, int64_t until_s, size_t started) {
    if (5 * started < runs.size() || 5 * (until_s - from_s) < schedule.until_s) return;
    site::Outage& outage = site.outages.emplace_back();
    outage.name = fmt::format("{}-{}", group, what);
    outage.nodes = {group};
    outage.start = schedule.context.LocalTimeAt(from_s);
    outage.duration_s = until_s - from_s;
    outage.evidence =
        fmt::format("{} jobs started in this time, and none on these nodes.", FormatCount(started));
  };
  add("not-yet-there", 0, first_s,
      std::ranges::count_if(runs, [&](const Run& run) { return run.start_s < first_s; }));
  add("gone", last_s, schedule.until_s,
      std::ranges::count_if(runs, [&](const Run& run) { return run.start_s > last_s; }));
}

}  // namespace

bool AddListedNodes(const Schedule& schedule, site::Site& site) {
  const Trace& log = schedule.log;
  if (log.hosts.empty()) return false;
  HostSurvey survey(schedule);
  if (!survey.IsWhole()) return false;
  std::vector<Host>& hosts = survey.hosts();
  for (Host& host : hosts) host.peak[kCpus] = CpusOf(host);
  for (const auto& [key, family] : GroupedBy(hosts, [](const Host& host) {
         return std::pair(StemOf(host.name), host.peak[kGpus] > 0);
       })) {
    for (const Amount amount : {kCpus, kGpus, kMib}) LevelPeaks(family, amount);
  }
  // The nodes with the least come first, as a site's weights usually have it.
  const auto kind_of = [](const Host& host) {
    return std::tuple(host.peak[kGpus], host.peak[kMib], host.peak[kCpus], host.gpu_type,
                      StemOf(host.name));
  };
  for (const auto& [kind, alike] : GroupedBy(hosts, kind_of)) AssignQueues(alike);
  const auto groups =
      GroupedBy(hosts, [&](const Host& host) { return std::pair(kind_of(host), host.queues); });
  double cpus = 0;
  for (const Host& host : hosts) cpus += host.peak[kCpus];
  if (groups.size() > kMostGroups || cpus > kLargestValue) return false;

  AddPartitions(schedule, {}, site);
  std::map<std::pair<int64_t, int64_t>, int64_t> weights;
  for (const auto& [key, members] : groups) {
    site::NodeGroup& group = site.nodes.emplace_back(GroupOf(log, members, site));
    group.weight =
        weights.try_emplace({group.gpus, group.memory_mib}, weights.size() + 1).first->second;
    for (site::Partition& partition : site.partitions) {
      const auto is_its = [&](uint32_t queue) {
        return queue != kUnknown && log.queue_names[queue] == partition.name;
      };
      if (partition.is_default || std::ranges::any_of(key.second, is_its))
        partition.nodes.push_back(group.name);
    }
    AddAbsence(schedule, members, group.name, site);
  }
  std::erase_if(site.partitions,
                [](const site::Partition& partition) { return partition.nodes.empty(); });
  for (site::Partition& partition : site.partitions)
    partition.evidence = "Its jobs ran on these nodes, or on others like them.";
  return true;
}

}  // namespace jobcast::site_fit
