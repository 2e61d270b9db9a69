#pragma once

// Slurm's lists of hosts, such as "login,rack[1-2]n[01-16,20]".

#include <cstddef>
#include <string>
#include <string_view>

#include "core/base/status.h"
#include "core/site/site.h"

namespace jobcast::site {

// Above the 158,976 of Fugaku, which has the most.
inline constexpr size_t kMostNodes = 200'000;

StatusOr<Names> ExpandHosts(std::string_view list);

// A list that expands to `hosts`, in their order.
std::string HostListOf(const Names& hosts);

}  // namespace jobcast::site
