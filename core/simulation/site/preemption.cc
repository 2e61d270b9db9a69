#include "core/simulation/site/preemption.h"

#include <algorithm>

namespace jobcast {

Preemption::Preemption(const site::Site& site, const Machine& machine, bool enabled)
    : rules_(site.preemption),
      by_tier_(enabled && rules_.by == "tier"),
      by_qos_(enabled && rules_.by == "qos"),
      without_(machine) {
  for (const site::Partition& partition : site.partitions)
    top_tier_ = std::max(top_tier_, partition.tier);
  for (const site::Qos& qos : site.qos)
    preempted_qos_.insert(preempted_qos_.end(), qos.preempts.begin(), qos.preempts.end());
}

const site::Preempted& Preemption::RulesOf(const SiteJob& victim) const {
  return by_tier_ ? victim.of->partition->preempted : victim.of->qos->preempted;
}

const std::string& Preemption::ModeOf(const SiteJob& victim) const {
  return RulesOf(victim).mode.empty() ? rules_.mode : RulesOf(victim).mode;
}

std::tuple<int64_t, uint32_t, uint64_t> Preemption::PlaceOf(const SiteJob& victim) const {
  return {by_tier_ ? victim.of->partition->tier : victim.of->qos->priority, victim.held_nodes,
          victim.turn};
}

bool Preemption::MayHelp(const SiteJob& job) const {
  if (candidates_.empty()) return false;
  return by_tier_ ? job.of->partition->tier > std::get<0>(candidates_.begin()->first)
                  : !job.of->qos->preempts.empty();
}

bool Preemption::CanPreempt(const SiteJob& job, const SiteJob& victim, int64_t now_s) const {
  const site::Qos& qos = *victim.of->qos;
  const int64_t exempt_s = qos.exempt_s != site::kNone ? qos.exempt_s : rules_.exempt_s;
  return now_s - victim.start_s >= std::max<int64_t>(exempt_s, 1) &&
         (by_tier_ ? job.of->partition->tier > victim.of->partition->tier
                   : site::Has(job.of->qos->preempts, qos.name)) &&
         ModeOf(victim) != "off";
}

void Preemption::Start(SiteJob& job) {
  const bool has_betters = by_tier_ ? job.of->partition->tier < top_tier_
                                    : by_qos_ && site::Has(preempted_qos_, job.of->qos->name);
  if (has_betters && ModeOf(job) != "off") candidates_[PlaceOf(job)] = &job;
}

void Preemption::End(const SiteJob& job) {
  if (!candidates_.empty()) candidates_.erase(PlaceOf(job));
}

std::vector<SiteJob*> Preemption::VictimsFor(const SiteJob& job, const Nodes& nodes,
                                             const NodeSet& allowed, int64_t now_s) {
  std::vector<SiteJob*> released;
  without_.Fork(nodes);
  uint64_t supply = without_.Supply(job.request, allowed);
  // Jobs in their grace time go first, so that no others are preempted for the same one.
  for (const bool in_grace : {true, false}) {
    for (const auto& [place, victim] : candidates_) {
      if (supply >= job.request.needed()) break;
      if ((victim->eviction_s != kNeverS) != in_grace || !CanPreempt(job, *victim, now_s)) continue;
      if (std::ranges::none_of(victim->placement,
                               [&](const NodePart& part) { return allowed.CountIn(part.range); })) {
        continue;
      }
      supply += without_.Release(victim->placement, job.request, allowed);
      released.push_back(victim);
    }
  }
  std::vector<SiteJob*> victims;
  if (supply < job.request.needed()) return victims;
  for (; !released.empty(); released.pop_back()) {
    without_.Take(released.back()->placement);
    if (without_.Fits(job.request, allowed)) continue;
    without_.Release(released.back()->placement);
    victims.push_back(released.back());
  }
  return victims;
}

}  // namespace jobcast
