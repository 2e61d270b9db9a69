#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "core/base/text.h"
#include "core/evaluate/site_fit/nodes.h"
#include "core/site/host_list.h"

namespace jobcast::site_fit {
namespace {

// A simulation's time grows with the nodes, and finer ones change nothing.
constexpr int64_t kMostPoolNodes = 10'000;
constexpr size_t kMostPartitions = 200;  // Keeps the file short; the rarest queues use all nodes.

int64_t PartsOf(int64_t whole, int64_t part) { return (whole + part - 1) / part; }

// Which runs share a pool.
using Members = std::vector<bool>;

template <typename Amount>
int64_t PeakOf(const Schedule& schedule, const Members& members, Amount amount) {
  int64_t held = 0;
  int64_t peak = 0;
  schedule.Sweep([&](uint32_t run, int change) {
    if (members[run]) held += change * static_cast<int64_t>(amount(schedule.NeedOf(run)));
    peak = std::max(peak, held);
  });
  return peak;
}

int64_t PeakCpusOf(const Schedule& schedule, const Members& members) {
  return PeakOf(schedule, members, [](const Resources& need) { return need.procs; });
}

// The most that jobs took of one node, but for one in a thousand. It has 0 CPUs if no job says.
site::NodeGroup NodeOf(const Schedule& schedule, const Members& members) {
  std::vector<int64_t> cpus;
  std::vector<int64_t> gpus;
  int64_t memory_mib = 0;
  for (uint32_t run = 0; run < members.size(); ++run) {
    const uint32_t nodes = schedule.ValueOf(&Trace::nodes, run);
    if (!members[run] || nodes == kUnknown || nodes == 0) continue;
    const Resources need = schedule.NeedOf(run);
    cpus.push_back(PartsOf(need.procs, nodes));
    if (need.gpus > 0) gpus.push_back(PartsOf(need.gpus, nodes));
    memory_mib = std::max(memory_mib, PartsOf(static_cast<int64_t>(need.memory_mib), nodes));
  }
  return {.cpus = QuantileOf(cpus, 0.999),
          .memory_mib = memory_mib > 0 ? memory_mib : site::kNone,
          .gpus = QuantileOf(gpus, 0.999)};
}

// Returns the names of its groups: one, and a second with the GPUs if there are any.
site::Names AddPool(const Schedule& schedule, const Members& members, const std::string& name,
                    int64_t cpus, const std::string& evidence, site::Site& site) {
  site::NodeGroup plain = NodeOf(schedule, members);
  Members gpu_jobs = members;
  for (uint32_t run = 0; run < members.size(); ++run)
    gpu_jobs[run] = members[run] && schedule.NeedOf(run).gpus > 0;
  site::NodeGroup with_gpus = NodeOf(schedule, gpu_jobs);
  const int64_t gpus = PeakOf(schedule, members, [](const Resources& need) { return need.gpus; });
  const int64_t beside_gpus = PeakCpusOf(schedule, gpu_jobs);
  const bool is_shaped = plain.cpus > 0;
  if (!is_shaped) {
    plain.cpus = cpus;
    for (uint32_t run = 0; run < members.size(); ++run) {
      if (members[run]) plain.cpus = std::gcd(plain.cpus, schedule.runs[run].size);
    }
    plain.cpus *= PartsOf(cpus / plain.cpus, kMostPoolNodes);
  }
  plain.cpus = std::max(plain.cpus, PartsOf(cpus, site::kMostNodes / 2));
  site::Names groups;
  if (gpus > 0) {
    with_gpus.gpus =
        std::max(with_gpus.gpus > 0 ? with_gpus.gpus : gpus, PartsOf(gpus, kMostPoolNodes));
    with_gpus.count = PartsOf(gpus, with_gpus.gpus);
    with_gpus.cpus = std::max(with_gpus.cpus, PartsOf(beside_gpus, with_gpus.count));
    with_gpus.weight = 2;
    with_gpus.name = groups.emplace_back(name + "-gpus");
    with_gpus.evidence = fmt::format("The log names no hosts. At most {} were in use at once.",
                                     FormatMachine(gpus, "gpus"));
    cpus -= with_gpus.count * with_gpus.cpus;
  }
  if (cpus > 0) {
    plain.gpus = 0;
    plain.count = PartsOf(cpus, plain.cpus);
    plain.name = groups.emplace_back(name);
    plain.evidence =
        evidence +
        (is_shaped ? " A node has the most that jobs took of one."
                   : " The log does not say how large a node is, so these only count processors.");
    site.nodes.push_back(plain);
  }
  if (gpus > 0) site.nodes.push_back(with_gpus);
  return groups;
}

// Of a pool's two groups, a queue whose jobs all have GPUs gets only the first. One that has no
// such job gets only the second, if that was enough for all the jobs without GPUs.
void DivideByGpus(const Schedule& schedule, Members members, const site::Names& groups,
                  site::Site& site) {
  std::map<std::string, std::set<bool>> has_gpus;
  for (uint32_t run = 0; run < members.size(); ++run) {
    const bool has = schedule.NeedOf(run).gpus > 0;
    members[run] = members[run] && !has;
    if (const uint32_t queue = schedule.ValueOf(&Trace::queue, run);
        queue != kUnknown && !schedule.runs[run].is_instant)
      has_gpus[schedule.log.queue_names[queue]].insert(has);
  }
  const site::NodeGroup& plain = *site::Find(site.nodes, groups[1]);
  const bool is_enough = PeakCpusOf(schedule, members) <= plain.count * plain.cpus;
  for (site::Partition& partition : site.partitions) {
    const std::set<bool>& seen = has_gpus[partition.name];
    if (partition.nodes != groups || seen.size() != 1 || !(*seen.begin() || is_enough)) continue;
    partition.nodes = {groups[*seen.begin() ? 0 : 1]};
    partition.evidence = *seen.begin() ? "All of its jobs had GPUs."
                                       : "None of its jobs had a GPU, or needed those nodes.";
  }
}

}  // namespace

void AddPooledNodes(const Schedule& schedule, const std::vector<FoundLimit>& limits,
                    site::Site& site) {
  const Trace& log = schedule.log;
  // A size that comes from the peak use is too small if the partitions peak at different times.
  const bool is_stated = log.procs_source < MachineSource::kPeakUse;
  const int64_t slack = log.procs / (is_stated ? 50 : 4);
  Members rest(schedule.runs.size(), true);
  int64_t left = log.procs;
  for (const FoundLimit& found : limits) {
    const site::Limit& limit = found.rule;
    if (limit.per != "all" || found.IsOfOne() || limit.partitions.empty() || limit.dates.any() ||
        (limit.cpus == site::kNone && limit.gpus == site::kNone) ||
        site::Find(site.partitions, limit.partitions.front()) != nullptr)
      continue;
    const std::string& name = limit.partitions.front();
    const uint32_t queue = std::ranges::find(log.queue_names, name) - log.queue_names.begin();
    Members own(rest.size());
    Members others = rest;
    for (uint32_t run = 0; run < own.size(); ++run) {
      own[run] = schedule.ValueOf(&Trace::queue, run) == queue;
      others[run] = rest[run] && !own[run];
    }
    const int64_t cpus = limit.cpus != site::kNone ? limit.cpus : PeakCpusOf(schedule, own);
    if (cpus + PeakCpusOf(schedule, others) > left + slack) continue;
    const std::string evidence = fmt::format(
        "The queue used {}: {} of its jobs started just as another of them ended, and the other "
        "queues never needed these nodes.",
        PhraseOf({.cpus = limit.cpus, .gpus = limit.gpus}), FormatCount(found.handovers));
    site.partitions.push_back({.name = name,
                               .nodes = AddPool(schedule, own, "of-" + name, cpus, evidence, site),
                               .fitted = true});
    rest = others;
    left -= cpus;
  }
  std::string evidence =
      fmt::format("The machine has {}, {}.", FormatMachine(log.procs, NameOf(log.size_unit)),
                  NameOf(log.procs_source));
  if (!site.partitions.empty()) {
    const int64_t peak = PeakCpusOf(schedule, rest);
    if (peak == 0) return;
    left = std::max(left, peak);
    evidence += " The other queues share what is left.";
  }
  const site::Names groups = AddPool(schedule, rest, "pool", left, evidence, site);
  AddPartitions(schedule, groups, site);
  if (groups.size() == 2) DivideByGpus(schedule, rest, groups, site);
}

void AddPartitions(const Schedule& schedule, const site::Names& groups, site::Site& site) {
  const site::Names& names = schedule.log.queue_names;
  std::vector<uint64_t> jobs(names.size());
  for (size_t job = 0; job < schedule.jobs; ++job) {
    if (schedule.log.queue[job] != kUnknown) ++jobs[schedule.log.queue[job]];
  }
  std::vector<uint32_t> queues(names.size());
  std::iota(queues.begin(), queues.end(), 0);
  std::ranges::stable_sort(queues, std::greater(), [&](uint32_t queue) { return jobs[queue]; });
  for (const uint32_t queue : queues) {
    if (jobs[queue] > 0 && site.partitions.size() < kMostPartitions &&
        site::Find(site.partitions, names[queue]) == nullptr)
      site.partitions.push_back({.name = names[queue], .nodes = groups, .fitted = true});
  }
  if (site.partitions.empty())
    site.partitions.push_back({.name = "all", .nodes = groups, .is_default = true, .fitted = true});
}

}  // namespace jobcast::site_fit
