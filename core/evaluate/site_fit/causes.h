// Why a log's jobs waited, from their recorded starts and a site's rules. Nothing is simulated.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "core/evaluate/site_fit/schedule.h"
#include "core/site/site.h"
#include "jobcast/v1/site.pb.h"

namespace jobcast::site_fit {

struct Causes {
  std::vector<v1::WaitCause> shares;  // The largest first. Empty if no job waited.
  // By a limit's name: its share of the waiting of the users whom it ever held back.
  std::map<std::string, double> share_of_their_waiting;
  // By a partition's name: the share of all waiting in which it was full.
  std::map<std::string, double> full_partitions;
  // By run: the seconds that are unexplained, as sampled.
  std::map<uint32_t, double> unexplained_s;

  double ShareOf(std::string_view cause) const;
};

// The time in the queue is sampled at some tens of thousands of moments. At each, the cause is the
// first that holds: a limit; an outage; the job's nodes are full; the scheduler's usual delay;
// another job that lacks room goes first; or else none that we know.
Causes CausesOf(const Schedule& schedule, const site::Site& site, int64_t lead_s);

}  // namespace jobcast::site_fit
