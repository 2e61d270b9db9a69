// The times in which a log's scheduler started no job, or none of some class.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/evaluate/site_fit/limits.h"
#include "core/evaluate/site_fit/schedule.h"
#include "core/site/site.h"

namespace jobcast::site_fit {

struct FoundClosures {
  std::vector<site::Reservation> reservations;
  std::vector<site::Outage> outages;
  std::string finding;  // One sentence, unless there are none.

  bool empty() const { return reservations.empty() && outages.empty(); }
  void AddTo(site::Site& site) const {
    site.reservations.insert(site.reservations.end(), reservations.begin(), reservations.end());
    site.outages.insert(site.outages.end(), outages.begin(), outages.end());
  }
};

// The hours of the week that are closed to all jobs, to the long ones or to the large ones. The
// evidence is that, week after week, such jobs wait with room until the moment at which it ends.
FoundClosures FindWindows(const Schedule& schedule, const site::Site& site,
                          const std::vector<bool>& had_room, int64_t lead_s);

// The times in which jobs waited with room and none started, until several started at once. It is
// a reservation if the machine was drained for it, and otherwise an outage.
FoundClosures FindOutages(const Schedule& schedule, const site::Site& site, int64_t lead_s);

// After the log's end, as many of those as were usual in it.
FoundClosures UsualOutages(const Schedule& schedule, const FoundClosures& found);

// The limits on the whole machine's CPUs, as outages of the nodes above them.
FoundClosures MissingNodes(const Schedule& schedule, const site::Site& site,
                           const std::vector<FoundLimit>& limits);

}  // namespace jobcast::site_fit
