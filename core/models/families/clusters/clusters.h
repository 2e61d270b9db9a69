#pragma once

#include "core/models/family.h"

namespace jobcast {

// Guazzone, "Mining the Workload of Real Grid Computing Systems". Algorithm 1 clusters the jobs by
// gap and runtime, and counts each user's share u of the jobs and shares W of the clusters.
// Algorithm 2 draws a user, then a cluster, then a gap and a runtime from the cluster.
Family ClustersFamily();

}  // namespace jobcast
