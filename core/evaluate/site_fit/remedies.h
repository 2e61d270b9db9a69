// The changes to a site that are worth simulating, by what its jobs waited for.
#pragma once

#include <string>
#include <vector>

#include "core/evaluate/site_fit/causes.h"
#include "core/site/changes.h"

namespace jobcast::site_fit {

struct Remedy {
  std::string text;
  std::vector<site::Change> changes;  // One of nodes, or any number of settings.
  site::Site site;                    // With those made. It has no Fault.
};

std::vector<Remedy> RemediesFor(const site::Site& site, const Causes& causes);

}  // namespace jobcast::site_fit
