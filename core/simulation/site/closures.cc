#include "core/simulation/site/closures.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>

#include "core/site/host_list.h"

namespace jobcast {
namespace {

using HostNumbers = absl::flat_hash_map<std::string, uint32_t>;

HostNumbers NumbersOfHosts(const Machine& machine) {
  HostNumbers numbers;
  for (const NodeKind& kind : machine.kinds()) {
    const site::Names hosts = site::ExpandHosts(kind.group->hosts).value_or(site::Names());
    for (uint32_t index = 0; index < std::min<size_t>(hosts.size(), kind.range.count()); ++index)
      numbers[hosts[index]] = kind.range.first + index;
  }
  return numbers;
}

NodeSet ClosedNodes(const site::Closure& rule, const Machine& machine, const HostNumbers& numbers) {
  NodeSet nodes(machine.nodes());
  for (const NodeKind& kind : machine.kinds()) {
    if ((rule.nodes.empty() && rule.hosts.empty()) || site::Has(rule.nodes, kind.group->name))
      nodes.Add(kind.range);
  }
  for (const std::string& host : site::ExpandHosts(rule.hosts).value_or(site::Names())) {
    if (const auto found = numbers.find(host); found != numbers.end())
      nodes.Set(found->second, true);
  }
  const int64_t closed =
      std::min<int64_t>(rule.count, nodes.CountIn({0, machine.nodes()})) - rule.spare;
  int64_t kept = 0;
  nodes.ForEachWith(nodes, [&](uint32_t node) {
    nodes.Set(node, kept++ < closed);
    return true;
  });
  return nodes;
}

}  // namespace

bool Closures::Entry::Admits(const SiteJob& job) const {
  const JobClass& of = *job.of;
  return !rule->jobs.Hold(job.request.total.procs, job.estimate_s) ||
         site::Has(rule->users, of.user_name) ||
         std::ranges::any_of(rule->accounts,
                             [&](const std::string& name) { return site::Has(of.accounts, name); });
}

int64_t Closures::Entry::KnownFromS() const {
  if (is_outage) return period.from_s;
  return rule->notice_s == site::kNone ? -kNeverS : period.from_s - rule->notice_s;
}

Closures::Closures(const site::Site& site, const Machine& machine, const JobContext& context)
    : context_(context), down_(machine.nodes()) {
  if (site.reservations.empty() && site.outages.empty()) return;
  const HostNumbers numbers = NumbersOfHosts(machine);
  const auto add = [&](const site::Closure& rule, bool is_outage) {
    const Period first = {context.ClockAt(rule.start),
                          context.ClockAt(rule.start + rule.duration_s)};
    Entry entry = {&rule, is_outage, ClosedNodes(rule, machine, numbers), first};
    if (rule.duration_s == 0 || entry.nodes.empty()) return;
    if (entry.Recurs()) {
      const std::optional<Period> next = RecurrenceAfter(rule, 0);
      if (!next) return;
      entry.period = *next;
      return present_.push_back(std::move(entry));
    }
    if (first.until_s > std::max<int64_t>(first.from_s, 0)) unknown_.push_back(std::move(entry));
  };
  for (const site::Closure& rule : site.reservations) add(rule, false);
  for (const site::Closure& rule : site.outages) add(rule, true);
  std::ranges::stable_sort(unknown_, std::greater(), &Entry::KnownFromS);
}

std::optional<Closures::Period> Closures::PeriodAfter(const Entry& entry, int64_t time_s) const {
  if (entry.period.until_s > time_s) return entry.period;
  if (!entry.Recurs()) return std::nullopt;
  if (time_s < entry.later_than_s || (entry.later && entry.later->until_s <= time_s)) {
    entry.later = RecurrenceAfter(*entry.rule, time_s);
    entry.later_than_s = time_s;
  }
  return entry.later;
}

std::optional<Closures::Period> Closures::RecurrenceAfter(const site::Closure& rule,
                                                          int64_t time_s) const {
  // It begins a little early, since the clock may have been changed.
  int64_t earliest = context_.LocalTimeAt(time_s) - rule.duration_s - kHourS;
  if (rule.dates.from != site::kNone)
    earliest = std::max(earliest, rule.dates.from + rule.every_s - 1);
  for (int64_t start = rule.start + RoundedDown(earliest - rule.start, rule.every_s);
       start < rule.dates.until; start += rule.every_s) {
    const Period period = {context_.ClockAt(start), context_.ClockAt(start + rule.duration_s)};
    if (period.until_s > time_s) return period;
  }
  return std::nullopt;
}

std::optional<Closures::Period> Closures::KnownPeriodAfter(const Entry& entry,
                                                           int64_t time_s) const {
  if (entry.is_outage) return std::nullopt;
  const std::optional<Period> period = PeriodAfter(entry, time_s);
  return period && period->from_s - now_s_ <= entry.rule->notice_s ? period : std::nullopt;
}

bool Closures::MoveTo(int64_t now_s) {
  now_s_ = now_s;
  if (now_s < next_change_s_) return false;
  for (; !unknown_.empty() && unknown_.back().KnownFromS() <= now_s; unknown_.pop_back())
    present_.push_back(std::move(unknown_.back()));
  std::erase_if(present_, [&](const Entry& entry) { return !PeriodAfter(entry, now_s); });
  next_change_s_ = unknown_.empty() ? kNeverS : unknown_.back().KnownFromS();
  down_.Clear();
  for (Entry& entry : present_) {
    entry.period = PeriodAfter(entry, now_s).value_or(entry.period);
    const bool is_known = entry.KnownFromS() <= now_s;
    next_change_s_ = std::min(next_change_s_, is_known ? entry.period.until_s : entry.KnownFromS());
    if (entry.is_outage && is_known) down_ |= entry.nodes;
  }
  std::ranges::stable_sort(present_, {}, [](const Entry& entry) { return entry.period.from_s; });
  any_down_ = !down_.empty();
  return true;
}

bool Closures::OnlyRecur() const {
  return unknown_.empty() && std::ranges::all_of(present_, &Entry::RecursForEver);
}

void Closures::Close(const SiteJob& job, int64_t from_s, NodeSet& nodes) const {
  const int64_t until_s = from_s + job.estimate_s;
  if (any_down_) nodes -= down_;
  for (const Entry& entry : present_) {
    if (entry.period.from_s >= until_s) break;
    if (entry.Admits(job)) continue;
    const std::optional<Period> period = KnownPeriodAfter(entry, from_s);
    if (period && period->from_s < until_s) nodes -= entry.nodes;
  }
}

int64_t Closures::NextEndS(int64_t time_s) const {
  int64_t end_s = kNeverS;
  for (const Entry& entry : present_) {
    if (entry.period.from_s >= end_s) break;
    if (const auto period = KnownPeriodAfter(entry, time_s))
      end_s = std::min(end_s, period->until_s);
  }
  return end_s;
}

// A job that only their interplay shuts out passes here, and is given up later.
bool Closures::LeaveTimeFor(const SiteJob& job, const Nodes& idle) const {
  std::optional<NodeSet> allowed;
  for (const Entry& entry : present_) {
    if (entry.is_outage || !entry.Recurs() || entry.rule->dates.any() || entry.Admits(job))
      continue;
    const site::Closure& rule = *entry.rule;
    if (std::min(job.estimate_s, rule.notice_s) <= rule.every_s - rule.duration_s) continue;
    if (!allowed) allowed = job.request.usable->nodes;
    *allowed -= entry.nodes;
  }
  return !allowed || idle.Fits(job.request, *allowed);
}

}  // namespace jobcast
