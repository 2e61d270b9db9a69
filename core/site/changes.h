#pragma once

// Changes to a site that leave its file alone. After the last one, look for a Fault.

#include <string>
#include <string_view>
#include <vector>

#include "core/base/status.h"
#include "core/site/site.h"

namespace jobcast::site {

struct Change {
  std::string name;
  std::string value;
  bool is_of_nodes = false;  // It is for ChangeNodes, and not for ChangeSetting.
};

// Splits "a=1,2,b=3" into a=1, a=2 and b=3. Commas within brackets belong to a list of hosts.
StatusOr<std::vector<Change>> AlternativesIn(std::string_view list);

// The name is SECTION.KEY or SECTION.ENTRY.KEY. The entry "*" is each one, and "+NAME" is a new
// one.
Status ChangeSetting(const Change& change, Site& site);

// The name is a partition's, and the value its number of nodes or a change to that. New nodes are
// like its commonest, and are in it alone. Nodes that go leave the site, the commonest first.
// Unless a partition is called so, "all" is the whole site: a share changes each group of nodes,
// and a number the group with the most CPUs.
Status ChangeNodes(const Change& change, Site& site);

}  // namespace jobcast::site
