#pragma once

#include <string>
#include <string_view>

namespace jobcast {

// A JSON string, quotes included. ASCII control characters are escaped; bytes that are not UTF-8
// are spelt out as Printable does.
std::string JsonString(std::string_view text);

}  // namespace jobcast
