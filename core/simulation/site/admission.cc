#include "core/simulation/site/admission.h"

#include <absl/strings/match.h>

#include <algorithm>

#include "core/base/text.h"

namespace jobcast {
namespace {

// Slurm looks for jobs over their time every 30 s, and then gives them KillWait, 30 s by default.
constexpr int64_t kOverrunS = 120;
constexpr std::string_view kFitsNoNodes = "fit no nodes of";

std::string_view NameAt(const site::Names& names, uint32_t number) {
  return number < names.size() ? names[number] : std::string_view();
}

bool Selects(const site::Limit& limit, const JobClass& of) {
  const auto has = [](const site::Names& names, std::string_view name) {
    return names.empty() || site::Has(names, name);
  };
  return has(limit.users, of.user_name) && has(limit.qos, of.qos->name) &&
         has(limit.partitions, of.partition->name) &&
         (limit.accounts.empty() ||
          std::ranges::find_first_of(limit.accounts, of.accounts) != limit.accounts.end()) &&
         (limit.gpu_type.empty() ||
          absl::EqualsIgnoreCase(limit.gpu_type, std::string(of.gpu_type)));
}

bool OutlastsTime(const Job& job, int64_t most_s) {
  const bool asked_within = job.requested_s != kUnknown && job.requested_s <= most_s;
  return !asked_within && job.runtime_s - (job.requested_s == kUnknown ? kOverrunS : 0) > most_s;
}

std::string RefusalBy(const site::Limit& limit) {
  return fmt::format("they pass the limit {}", Quoted(limit.name));
}

std::string RefusalBy(const site::Partition& partition, std::string_view rule) {
  return fmt::format(
      "they {} {}", rule,
      partition.name.empty() ? "the site" : "the partition " + Quoted(partition.name));
}

}  // namespace

Admission::Admission(const site::Site& site, const JobContext& context, Machine& machine,
                     ShareTree& shares)
    : site_(site), context_(context), machine_(machine), shares_(shares) {
  for (const site::NodeGroup& group : site.nodes) all_nodes_.nodes.push_back(group.name);
  for (const std::string& queue : context.queues) {
    const site::Partition* partition = site::Find(site.partitions, queue);
    by_queue_.push_back(partition != nullptr ? partition : &all_nodes_);
  }
  for (const site::Partition& partition : site.partitions) without_queue_.push_back(&partition);
  std::stable_partition(without_queue_.begin(), without_queue_.end(),
                        [](const site::Partition* partition) { return partition->is_default; });
  if (without_queue_.empty()) without_queue_.push_back(&all_nodes_);
  for (const std::string& name : context.qos) unlisted_qos_.push_back({name});
  unlisted_qos_.emplace_back();
  all_nodes_.fitted = std::ranges::any_of(site.partitions, &site::Partition::fitted);
  for (const site::Limit& limit : site.limits) {
    for (const int64_t date : {limit.dates.from, limit.dates.until}) {
      if (date != site::kNone) dates_s_.push_back(context.ClockAt(date));
    }
  }
  std::ranges::sort(dates_s_, std::greater());
}

bool Admission::IsInForce(const site::Limit& limit) const {
  const auto [from, until] = limit.dates;
  return (from == site::kNone || now_s_ >= context_.ClockAt(from)) &&
         (until == site::kNone || now_s_ < context_.ClockAt(until));
}

bool Admission::MoveTo(int64_t now_s) {
  now_s_ = now_s;
  if (now_s < next_change_s()) return false;
  while (next_change_s() <= now_s) dates_s_.pop_back();
  for (auto& [key, count] : counts_) count.in_force = IsInForce(*count.limit);
  return true;
}

// A fit has seen only so much of a partition or a node. So it tries all nodes, then any number of
// them, and then leaves the memory out.
std::string Admission::Admit(const Job& job, uint32_t estimate_s, SiteJob& admitted) {
  std::string refusal = AdmitToOwn(job, estimate_s, admitted);
  if (refusal.empty()) return refusal;
  const site::Partition& own = job.queue == kUnknown          ? *without_queue_.front()
                               : job.queue < by_queue_.size() ? *by_queue_[job.queue]
                                                              : all_nodes_;
  if (!own.fitted || refusal != RefusalBy(own, kFitsNoNodes)) return refusal;
  Job eased = job;
  for (uint32_t* const unknown : {&eased.queue, &eased.nodes, &eased.memory_mib}) {
    *unknown = kUnknown;
    if (!AdmitTo(all_nodes_, eased, estimate_s, admitted).empty()) continue;
    admitted.is_excepted = true;
    return "";
  }
  return refusal;
}

std::string Admission::AdmitToOwn(const Job& job, uint32_t estimate_s, SiteJob& admitted) {
  if (job.queue != kUnknown) {
    return AdmitTo(job.queue < by_queue_.size() ? *by_queue_[job.queue] : all_nodes_, job,
                   estimate_s, admitted);
  }
  std::string first_refusal;
  for (const site::Partition* partition : without_queue_) {
    std::string refusal = AdmitTo(*partition, job, estimate_s, admitted);
    if (refusal.empty()) return refusal;
    if (first_refusal.empty()) first_refusal = std::move(refusal);
  }
  return first_refusal;
}

std::string Admission::AdmitTo(const site::Partition& partition, const Job& job,
                               uint32_t estimate_s, SiteJob& admitted) {
  const JobClass& of = ClassOf(job, partition);
  const auto request = machine_.RequestFor(AskOf(job, of), partition, *of.nodes);
  if (!request) return RefusalBy(partition, kFitsNoNodes);
  admitted.of = &of;
  admitted.request = *request;
  admitted.estimate_s = estimate_s;
  if (!of.qos->ignores_max_nodes && request->least_nodes > partition.max_nodes)
    return RefusalBy(partition, "pass max_nodes of");
  if (!of.qos->ignores_max_time) {
    if (OutlastsTime(job, partition.max_time_s)) return RefusalBy(partition, "pass max_time of");
    admitted.estimate_s = std::min(admitted.estimate_s, partition.max_time_s);
  }
  for (const site::Limit* limit : of.job_limits) {
    if (OutlastsTime(job, limit->time_s)) return RefusalBy(*limit);
    admitted.estimate_s = std::min(admitted.estimate_s, limit->time_s);
  }
  admitted.estimate_s = std::max<int64_t>(admitted.estimate_s, 1);
  const site::Limit* limit = LimitBelow(admitted);
  admitted.is_excepted = limit != nullptr;
  return limit != nullptr && limit->Refuses() ? RefusalBy(*limit) : "";
}

Ask Admission::AskOf(const Job& job, const JobClass& of) const {
  const auto known = [](uint32_t amount) { return amount == kUnknown ? 0 : amount; };
  Ask ask = {{std::max(job.size, 1U), known(job.gpus), known(job.memory_mib)},
             known(job.nodes),
             of.gpu_type};
  if (context_.size_unit == SizeUnit::kGpus) ask.total.gpus = ask.total.procs;
  if (context_.size_unit == SizeUnit::kNodes) {
    uint64_t of_node = kLargestValue;
    for (const NodeKind* kind : of.nodes->kinds)
      of_node = std::min<uint64_t>(of_node, kind->each.procs);
    ask.nodes = ask.total.procs;
    ask.total.procs = std::min<uint64_t>(ask.nodes * of_node, kLargestValue);
  }
  if (ask.nodes > of.most_nodes) ask.nodes = 0;
  ask.few_nodes = ask.total.procs > of.most_nodes;
  return ask;
}

const JobClass& Admission::ClassOf(const Job& job, const site::Partition& partition) {
  const auto [found, is_new] =
      classes_.try_emplace({{job.user, job.account, job.qos, job.gpu_type}, &partition});
  JobClass& of = found->second;
  if (!is_new) return of;
  of.user = job.user;
  of.user_name = NameAt(context_.users, job.user);
  std::string account(NameAt(context_.accounts, job.account));
  if (job.account == kUnknown) account = shares_.AccountOf(of.user_name);
  // No site file can hold this name.
  if (job.account != kUnknown && account.empty()) account = fmt::format("\xff{}", job.account);
  if (account == "root" && site::Find(site_.accounts, account) == nullptr) account.clear();
  of.accounts = shares_.AccountsFrom(account);
  of.association = shares_.AssociationOf(job.user, of.user_name, account);
  of.partition = &partition;
  of.nodes = &machine_.NodesOf(partition);
  of.qos = &unlisted_qos_[std::min<size_t>(job.qos, context_.qos.size())];
  for (const site::Qos& qos : site_.qos) {
    if (of.qos == &unlisted_qos_.back() ? qos.is_default : qos.name == of.qos->name) of.qos = &qos;
  }
  of.gpu_type = NameAt(context_.gpu_types, job.gpu_type);
  if (!of.qos->ignores_max_nodes) of.most_nodes = partition.max_nodes;
  AddLimits(of);
  return of;
}

void Admission::AddLimits(JobClass& of) {
  for (const site::Limit& limit : site_.limits) {
    if (!Selects(limit, of)) continue;
    const bool binds = !site::Has(limit.exempt_users, of.user_name) &&
                       std::ranges::find_first_of(limit.exempt_accounts, of.accounts) ==
                           limit.exempt_accounts.end() &&
                       !site::Has(limit.exempt_qos, of.qos->name) &&
                       !site::Has(limit.exempt_partitions, of.partition->name);
    if (binds && limit.Refuses()) of.most_nodes = std::min(of.most_nodes, limit.nodes);
    if (limit.per == "job") {
      if (binds) of.job_limits.push_back(&limit);
      continue;
    }
    const bool by_user = limit.per == "user" || limit.per == "association";
    const bool by_account = limit.per == "account" || limit.per == "association";
    LimitCount& count = counts_[{&limit, by_user ? of.user : 0,
                                 by_account && !of.accounts.empty() ? of.accounts.front() : ""}];
    if (count.limit == nullptr) count.in_force = IsInForce(limit);
    count.limit = &limit;
    of.counts.push_back({&count, binds});
  }
}

}  // namespace jobcast
