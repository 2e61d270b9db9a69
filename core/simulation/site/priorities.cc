#include "core/simulation/site/priorities.h"

#include "core/stats/portable_math.h"

namespace jobcast {
namespace {

constexpr uint32_t kAboveTiers = 65'536;
constexpr uint32_t kHighestQosLevel = 31;  // So that a rank is exact in a double.

std::vector<uint32_t> PreemptionLevels(const site::Site& site) {
  std::vector<uint32_t> levels(site.qos.size());
  for (uint32_t round = 0; round < kHighestQosLevel && site.preemption.by == "qos"; ++round) {
    const std::vector<uint32_t> before = levels;
    for (size_t qos = 0; qos < levels.size(); ++qos) {
      for (const std::string& lower : site.qos[qos].preempts) {
        levels[qos] =
            std::max(levels[qos], before[site::Find(site.qos, lower) - site.qos.data()] + 1);
      }
    }
    if (levels == before) break;
  }
  return levels;
}

}  // namespace

double LogTimeFactor(int64_t time_s, int64_t full_s) {
  const auto log_of = [](int64_t s) { return portable::Log(1 + static_cast<double>(s) / 60); };
  return log_of(time_s) / log_of(full_s);
}

double RequestFactor(int64_t estimate_s) {
  constexpr int64_t kFullS = 30 * kDayS;  // Hardly any site allows more.
  return LogTimeFactor(std::min(estimate_s, kFullS), kFullS);
}

double LogSizeFactor(uint32_t cpus, double all_cpus) {
  return portable::Log(cpus) / portable::Log(std::max(all_cpus, 2.0));
}

Priorities::Priorities(const site::Site& site, const Machine& machine, ShareTree& shares)
    : site_(site),
      rules_(site.priority),
      shares_(shares),
      nodes_(machine.nodes()),
      cpus_(CapacityOf(site).procs),
      weight_of_second_(rules_.age_weight / static_cast<double>(rules_.max_age_s)),
      is_log_(rules_.scale == "log"),
      qos_levels_(PreemptionLevels(site)) {
  for (const site::Adjustment& adjustment : site.adjustments) {
    if (adjustment.users.empty()) adjustments_[""].push_back(&adjustment);
    for (const std::string& user : adjustment.users) {
      if (!user.empty()) adjustments_[user].push_back(&adjustment);
    }
    least_adjustment_ += std::min(adjustment.priority, 0.0);
  }
  for (const site::Partition& partition : site.partitions)
    top_partition_ = std::max(top_partition_, static_cast<double>(partition.priority));
  for (const site::Qos& qos : site.qos)
    top_qos_ = std::max(top_qos_, static_cast<double>(qos.priority));
}

void Priorities::Replace(std::unique_ptr<Order> order) {
  replaced_ = true;
  order_ = std::move(order);
}

double Priorities::SizeFactorOf(const SiteJob& job) const {
  const double of_nodes = job.request.least_nodes / nodes_;
  const double of_cpus = job.request.total.procs / cpus_;
  const double minutes = std::max(static_cast<double>(job.estimate_s) / 60, 1.0);
  const double size = rules_.size_over_time ? std::max(of_nodes, of_cpus) / minutes
                      : is_log_             ? LogSizeFactor(job.request.total.procs, cpus_)
                                            : (of_nodes + of_cpus) / 2;
  return rules_.favor_small ? 1 - size : size;
}

double Priorities::AdjustmentOf(const SiteJob& job, const std::string& user) const {
  const auto found = adjustments_.find(user);
  if (found == adjustments_.end()) return 0;
  double sum = 0;
  for (const site::Adjustment* adjustment : found->second)
    sum +=
        adjustment->jobs.Hold(job.request.total.procs, job.estimate_s) ? adjustment->priority : 0;
  return sum;
}

void Priorities::Prepare(SiteJob& job) const {
  const JobClass& of = *job.of;
  job.precedence = of.partition->tier;
  if (!of.qos->preempts.empty())
    job.precedence += qos_levels_[of.qos - site_.qos.data()] * kAboveTiers;
  job.fixed_priority =
      rules_.size_weight * SizeFactorOf(job) +
      rules_.partition_weight * static_cast<double>(of.partition->priority) / top_partition_ +
      rules_.qos_weight * static_cast<double>(of.qos->priority) / top_qos_ +
      rules_.association_weight * shares_.PriorityOf(of.association);
  // No term is below 0, since a priority is cut off at 1.
  if (const double weight = rules_.request_weight; weight != 0)
    job.fixed_priority += weight * RequestFactor(job.estimate_s) - std::min(weight, 0.0);
  if (!adjustments_.empty()) {
    job.fixed_priority += AdjustmentOf(job, "") - least_adjustment_;
    if (!of.user_name.empty()) job.fixed_priority += AdjustmentOf(job, std::string(of.user_name));
  }
  const auto add_share = [&](double weight, auto Resources::*amount) {
    if (weight == 0) return;
    double all = 0;
    for (const NodeKind* kind : of.nodes->kinds)
      all += static_cast<double>(kind->each.*amount) * kind->range.count();
    if (all > 0)
      job.fixed_priority += weight * static_cast<double>(job.request.total.*amount) / all;
  };
  add_share(rules_.cpu_weight, &Resources::procs);
  add_share(rules_.gpu_weight, &Resources::gpus);
  add_share(rules_.memory_weight, &Resources::memory_mib);
}

double Priorities::BillingOf(const SiteJob& job) const {
  const site::Partition& partition = *job.of->partition;
  const double cpus = partition.cpu_billing * job.held.procs;
  const double gpus = partition.gpu_billing * job.request.total.gpus;
  const double memory =
      partition.memory_billing * static_cast<double>(job.request.total.memory_mib) / 1024;
  return job.of->qos->usage_factor *
         (rules_.bills_largest ? std::max({cpus, gpus, memory}) : cpus + gpus + memory);
}

void Priorities::Start(const SiteJob& job, int64_t now_s) {
  if (rules_.fair_share_weight > 0) shares_.Begin(job.of->association, BillingOf(job), now_s);
}

void Priorities::End(const SiteJob& job, int64_t now_s) {
  if (rules_.fair_share_weight > 0) shares_.End(job.of->association, BillingOf(job), now_s);
}

bool Priorities::MoveTo(int64_t now_s) {
  if (replaced_) {
    if (order_ != nullptr) order_->MoveTo(now_s);
    return order_ != nullptr;
  }
  const int64_t before_s = std::exchange(period_s_, RoundedDown(now_s, rules_.period_s));
  const bool shares_moved = rules_.fair_share_weight > 0 && shares_.MoveTo(now_s);
  return shares_moved || (rules_.age_weight > 0 && period_s_ != before_s);
}

int64_t Priorities::NextChangeS(int64_t now_s) const {
  if (replaced_ || (rules_.age_weight == 0 && rules_.fair_share_weight == 0)) return kNeverS;
  return RoundedDown(now_s, rules_.period_s) + rules_.period_s;
}

}  // namespace jobcast
