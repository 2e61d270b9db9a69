#pragma once

#include <string>
#include <string_view>

namespace jobcast {

// The SHA-256 of `bytes`, as 64 lower-case hexadecimal digits.
std::string Sha256(std::string_view bytes);

}  // namespace jobcast
