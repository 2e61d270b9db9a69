// A site's nodes and partitions, as far as a log shows them.
#pragma once

#include <vector>

#include "core/evaluate/site_fit/limits.h"
#include "core/evaluate/site_fit/schedule.h"
#include "core/site/site.h"

namespace jobcast::site_fit {

// From the hosts on which the jobs ran. A host has the most that its jobs held there at once, or
// what the other hosts of its name have. Sets the site's nodes and partitions, and adds an outage
// for each kind that came late or left early. Returns false if too few jobs name their hosts.
bool AddListedNodes(const Schedule& schedule, site::Site& site);

// For a log without hosts: one pool, of nodes as large as its jobs show. A queue gets nodes of its
// own if one of `limits` gives its capacity, and the other queues never needed those.
void AddPooledNodes(const Schedule& schedule, const std::vector<FoundLimit>& limits,
                    site::Site& site);

// A partition with these groups for each queue of the schedule that the site has none for, or
// else one called "all" if there is none at all.
void AddPartitions(const Schedule& schedule, const site::Names& groups, site::Site& site);

}  // namespace jobcast::site_fit
