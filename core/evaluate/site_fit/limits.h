// Limits, read from the recorded starts.
//
// The evidence for a limit is a handover: a job waits although its nodes are free, and starts as
// soon as another of its user's jobs has ended, so that the user holds no more than before. A
// limit is a level at which such handovers gather, and which is hardly ever passed. The same goes
// for an account, a partition, a QOS and the whole machine.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/evaluate/site_fit/schedule.h"
#include "core/site/site.h"

namespace jobcast::site_fit {

struct FoundLimit {
  site::Limit rule;  // Without a name or evidence.
  uint64_t handovers = 0;
  uint64_t reached_by = 0;  // Users or accounts.
  uint64_t passed = 0;      // The starts that went beyond it all the same.

  bool IsOfOne() const { return !rule.users.empty() || !rule.accounts.empty(); }
  bool IsOfMachine() const {
    return rule.per == "all" && !IsOfOne() && rule.partitions.empty() && rule.qos.empty();
  }
};

// `had_room` is for `site` and `lead_s`. The best supported come first, and none is for a
// partition that the site lacks.
std::vector<FoundLimit> FindLimits(const Schedule& schedule, const site::Site& site,
                                   const std::vector<bool>& had_room, int64_t lead_s,
                                   bool may_name_people);

// "at most 64 CPUs a user in the partition batch".
std::string PhraseOf(const site::Limit& limit);
// "user-cpus-batch". It names no user or account.
std::string NameFor(const site::Limit& limit);

}  // namespace jobcast::site_fit
