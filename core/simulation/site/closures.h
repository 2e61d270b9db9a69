// Follows a site's reservations and outages through time. No job is killed for either.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/simulation/site/site_job.h"

namespace jobcast {

// A scheduler knows a reservation ahead, and keeps jobs out of its way. Of an outage it knows
// neither the beginning nor the end.
class Closures {
 public:
  Closures(const site::Site& site, const Machine& machine, const JobContext& context);

  // Returns whether what the scheduler knows has changed. Time does not go back.
  bool MoveTo(int64_t now_s);
  int64_t next_change_s() const { return next_change_s_; }
  // The nodes of the present outages.
  const NodeSet& down() const { return down_; }
  bool any_down() const { return any_down_; }
  // All that is left comes again and again.
  bool OnlyRecur() const;

  // Takes from `nodes` those that the job cannot have if it starts at `from_s`.
  void Close(const SiteJob& job, int64_t from_s, NodeSet& nodes) const;
  // When a known reservation next ends after `time_s`, or kNeverS.
  int64_t NextEndS(int64_t time_s) const;
  // Whether the job fits on an idle machine between the reservations that recur.
  bool LeaveTimeFor(const SiteJob& job, const Nodes& idle) const;

 private:
  struct Period {
    int64_t from_s = 0;
    int64_t until_s = 0;
  };

  struct Entry {
    const site::Closure* rule = nullptr;
    bool is_outage = false;
    NodeSet nodes;
    Period period;  // The present one or the next.
    // The last answer for a later time, and that time. A plan asks for many that are near.
    mutable std::optional<Period> later;
    mutable int64_t later_than_s = kNeverS;

    bool Recurs() const { return rule->every_s != site::kNone; }
    bool RecursForEver() const { return Recurs() && rule->dates.until == site::kNone; }
    bool Admits(const SiteJob& job) const;
    int64_t KnownFromS() const;
  };

  // The first period that ends after `time_s`.
  std::optional<Period> PeriodAfter(const Entry& entry, int64_t time_s) const;
  std::optional<Period> RecurrenceAfter(const site::Closure& rule, int64_t time_s) const;
  std::optional<Period> KnownPeriodAfter(const Entry& entry, int64_t time_s) const;

  const JobContext& context_;
  int64_t now_s_ = 0;
  int64_t next_change_s_ = std::numeric_limits<int64_t>::min();
  std::vector<Entry> unknown_;  // Dated ones. The next to become known is last.
  std::vector<Entry> present_;  // The others that have not ended, by their periods' beginnings.
  NodeSet down_;
  bool any_down_ = false;
};

}  // namespace jobcast
