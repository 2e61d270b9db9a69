#include "core/base/option_names.h"

#include <algorithm>

namespace jobcast {

std::string Respelled(std::string_view message, OptionNames names) {
  constexpr size_t kNowhere = std::string_view::npos;
  std::string text;
  for (size_t open; (open = message.find_first_of("`\"")) != kNowhere;) {
    const size_t close = message.find(message[open], open + 1);
    const auto name = message[open] == '`' && close != kNowhere
                          ? std::ranges::find(names, message.substr(open + 1, close - open - 1),
                                              &OptionName::in_api)
                          : names.end();
    const size_t passed = close == kNowhere ? open + 1 : close + 1;
    text += message.substr(0, name == names.end() ? passed : open);
    if (name != names.end()) text += name->shown;
    message.remove_prefix(passed);
  }
  return text.append(message);
}

}  // namespace jobcast
