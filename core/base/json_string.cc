#include "core/base/json_string.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/text.h"

namespace jobcast {

std::string JsonString(std::string_view text) {
  const auto is_control = [](unsigned char c) { return c < 0x20 || c == 0x7F; };
  std::string json = "\"";
  while (true) {
    const size_t plain = std::ranges::find_if(text, is_control) - text.begin();
    for (const char c : Printable(text.substr(0, plain))) {
      if (c == '"' || c == '\\') json += '\\';
      json += c;
    }
    if (plain == text.size()) return json + '"';
    json += fmt::format("\\u{:04x}", static_cast<int>(text[plain]));
    text.remove_prefix(plain + 1);
  }
}

}  // namespace jobcast
