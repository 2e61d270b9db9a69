// All that a schedule shows of its site, and the sites that can be put together from it.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/base/progress.h"
#include "core/evaluate/site_fit/causes.h"
#include "core/evaluate/site_fit/closures.h"
#include "core/evaluate/site_fit/limits.h"
#include "core/evaluate/site_fit/offsets.h"
#include "core/evaluate/site_fit/order.h"
#include "core/evaluate/site_fit/timing.h"
#include "core/site/site_file.h"

namespace jobcast::site_fit {

// What a site may have or lack. A limit that several users reached is not among these: it stands
// on its evidence alone.
enum Part : uint8_t {
  kMemory,
  kWindows,
  kLaterWindows,  // The same after the log's end.
  kOutages,
  kMissingNodes,
  kUsualOutages,
  kUsers,
  kAging,
  kDelays,
  kUserDelays,
  kOrder,
  kParts
};

enum class Backfilling : uint8_t {
  kEasy,
  kEasyForOld,
  kEasyForOldest,
  kReserve,
  kReserveFar,
  kReserveAsDeepAsSeen,
  kNone
};

inline constexpr std::array kBackfillings = {
    Backfilling::kEasy,    Backfilling::kEasyForOld, Backfilling::kEasyForOldest,
    Backfilling::kReserve, Backfilling::kReserveFar, Backfilling::kReserveAsDeepAsSeen,
    Backfilling::kNone};

// What the starts leave open, and simulation decides.
struct Choices {
  std::bitset<kParts> without;
  Backfilling backfilling = Backfilling::kEasy;
  Formula formula = Formula::kSlurm;
  Offsets offsets;
  // If simulation has sized them, in place of the evidence's own.
  std::optional<std::array<std::vector<site::Delay>, 2>> delays;
};

struct Evidence {
  site::Site base;  // What was stated, with the nodes, partitions and QOS.
  const site::StatedSite* stated = nullptr;
  bool may_name_people = true;
  Timing timing;
  Causes causes;          // Under all the rules that have direct evidence.
  int64_t last_time = 0;  // By the site's clock.
  bool names_hosts = false;
  std::vector<FoundLimit> limits;
  FoundClosures windows;
  FoundClosures outages;
  FoundClosures missing_nodes;
  FoundClosures usual_outages;
  std::array<std::array<FoundOrder, 2>, kFormulas.size()> orders;  // Without and with users.

  FoundOrder by_age;
  std::array<std::vector<site::Delay>, 2> delays;  // Without and with users.

  bool StatesOrder() const;
  const FoundOrder& OrderOf(const Choices& choices) const {
    return orders[static_cast<size_t>(choices.formula)][choices.without[kUsers] ? 0 : 1];
  }
  // It has no Fault, unless what was stated has.
  site::Site SiteOf(const Choices& choices) const;
  // The one with only the rules that have direct evidence, and no order.
  site::Site RulesSeen() const;
  // The same as it will be after the log: with the usual outages in place of the recorded ones.
  site::Site FutureSiteOf(Choices choices) const;
};

// A file with neither a name nor text states nothing.
StatusOr<site::StatedSite> StatedIn(const v1::SiteFile& file);

// `stated` outlives the result.
StatusOr<Evidence> EvidenceIn(const Schedule& schedule, const site::StatedSite& stated,
                              bool may_name_people, Progress& progress);
// Adds the orders and the delays, which only a simulation needs.
Status AddOrders(const Schedule& schedule, Evidence& evidence, Progress& progress);

}  // namespace jobcast::site_fit
