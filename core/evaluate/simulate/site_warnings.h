#pragma once

#include <string>
#include <vector>

#include "core/evaluate/simulate/workload.h"
#include "core/site/site.h"

namespace jobcast {

// Where the jobs and the site do not know each other's names or resources.
std::vector<std::string> MismatchesOf(const Workload& workload, const site::Site& site);

}  // namespace jobcast
