#pragma once

// The keys of a site file. Reading, writing and changing a site all go by these tables.

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "core/base/status.h"
#include "core/site/site.h"

namespace jobcast::site {

// One key of one entry.
struct Key {
  enum Unit : uint8_t { kPlain, kDuration, kMemory, kTime };

  std::string_view name;
  std::variant<std::string*, bool*, int64_t*, double*, Names*> value;
  Unit unit = kPlain;
  double least = 0;
  double most = 0;
  std::string_view none;  // The word for kNone, if the key takes it.
  Names choices;          // For text, if it has few.
  bool required = false;

  // The value as Set takes it.
  std::string Text() const;
  // The error gives the value and the rule. The names of a list are joined by "+".
  Status Set(std::string_view text) const;
  // As Set, but a number may also be relative to the present one: "+2", "-1h", "+20%" or "150%".
  Status Change(std::string_view text) const;
};

using Keys = std::vector<Key>;

Keys KeysOf(Fit& fit);
Keys KeysOf(NodeGroup& group);
Keys KeysOf(Partition& partition);
Keys KeysOf(Priority& priority);
Keys KeysOf(Scheduling& scheduling);
Keys KeysOf(Backfill& backfill);
Keys KeysOf(Preemption& preemption);
Keys KeysOf(Qos& qos);
Keys KeysOf(Adjustment& adjustment);
Keys KeysOf(Delay& delay);
Keys KeysOf(Limit& limit);
Keys KeysOf(Reservation& reservation);
Keys KeysOf(Outage& outage);
Keys KeysOf(Account& account);
Keys KeysOf(User& user);

// The error lists the keys that there are.
StatusOr<Key> FindKey(const Keys& keys, std::string_view section, std::string_view name);

// Calls visit(name, section) in the file's order, until one fails. A section is a struct, or a
// vector of structs that have names.
template <typename Visit>
Status ForEachSection(Site& site, Visit visit) {
  RETURN_IF_ERROR(visit("fit", site.fit));
  RETURN_IF_ERROR(visit("nodes", site.nodes));
  RETURN_IF_ERROR(visit("partitions", site.partitions));
  RETURN_IF_ERROR(visit("priority", site.priority));
  RETURN_IF_ERROR(visit("scheduling", site.scheduling));
  RETURN_IF_ERROR(visit("backfill", site.backfill));
  RETURN_IF_ERROR(visit("preemption", site.preemption));
  RETURN_IF_ERROR(visit("qos", site.qos));
  RETURN_IF_ERROR(visit("adjustments", site.adjustments));
  RETURN_IF_ERROR(visit("delays", site.delays));
  RETURN_IF_ERROR(visit("limits", site.limits));
  RETURN_IF_ERROR(visit("reservations", site.reservations));
  RETURN_IF_ERROR(visit("outages", site.outages));
  RETURN_IF_ERROR(visit("accounts", site.accounts));
  return visit("users", site.users);
}

template <typename Section>
concept ListSection = requires(Section section) {
  section.emplace_back();
};

// The error for a section that ForEachSection does not visit.
Status UnknownSection(std::string_view name);

// Exact, unlike FormatDuration: "1d12h" and "90s".
std::string DurationText(int64_t duration_s);
// "125G" or "128500M".
std::string MemoryText(int64_t mib);
// "2024-02-01T09:30:00".
std::string LocalTimeText(int64_t local_time);

}  // namespace jobcast::site
