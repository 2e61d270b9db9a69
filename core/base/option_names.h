// A message names an option as the API does, in backquotes: "`time_zone` names the site's zone". A
// front end that has other names for the options, such as flags, puts those in their place.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace jobcast {

struct OptionName {
  std::string_view in_api;
  std::string_view shown;
};

using OptionNames = std::span<const OptionName>;

// Text between double quotes is a user's own, and stays as it is.
std::string Respelled(std::string_view message, OptionNames names);

}  // namespace jobcast
