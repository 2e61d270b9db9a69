#pragma once

// The rules of a site that span several keys.

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "core/site/site.h"

namespace jobcast::site {

struct Fault {
  std::string_view section;
  size_t entry = 0;
  std::string_view key;
  std::string message;  // With the entry's name, the value and the rule.
};

// The first rule that is broken. A site without a fault can be simulated.
std::optional<Fault> FaultOf(const Site& site);

}  // namespace jobcast::site
