#pragma once

// The --help of both programs. CLI11's own layout differs between its versions, and newer ones
// reflow the examples. The completion and the manual pages read this one.

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <string>
#include <utility>
#include <vector>

namespace jobcast {

// For CLI::App::formatter_fn. `call` is the words that lead to `command`.
inline std::string HelpText(const CLI::App* command, const std::string& call,
                            CLI::AppFormatMode /*mode*/) {
  constexpr size_t kNameWidth = 26;
  std::vector<std::pair<std::string, std::string>> sections;
  const auto add = [&](const std::string& heading, const std::string& name,
                       const std::string& about) {
    auto section = std::ranges::find(sections, heading, [](auto& each) { return each.first; });
    if (section == sections.end()) section = sections.emplace(section, heading, "");
    const std::string gap = name.size() < kNameWidth ? std::string(kNameWidth - name.size(), ' ')
                                                     : fmt::format("\n  {:{}}", "", kNameWidth);
    section->second += fmt::format("  {}{}{}\n", name, gap, about);
  };

  const CLI::App* parent = command->get_parent();
  const auto is_shown = [&](const CLI::Option* option) {
    return !option->get_group().empty() &&
           (parent == nullptr || std::ranges::count(parent->get_options(), option) == 0);
  };
  const CLI::Formatter words;
  // Such as " N=4 Needs: --tls-key". Newer versions write the default as " [4] ".
  const auto details = [&](const CLI::Option* option) {
    std::string text = words.make_option_opts(option);
    const std::string bracketed = fmt::format(" [{}] ", option->get_default_str());
    if (const size_t at = text.find(bracketed); at != std::string::npos) {
      text.replace(at, bracketed.size(), fmt::format("={}", option->get_default_str()));
    }
    return text;
  };
  std::string usage = fmt::format("{} [OPTIONS]", call);
  for (const CLI::Option* option : command->get_options(is_shown)) {
    if (!option->get_positional()) continue;
    usage += fmt::format(" {}", words.make_option_usage(option));
    add("Positionals", option->get_name(true) + details(option), option->get_description());
  }
  for (const CLI::Option* option : command->get_options(is_shown)) {
    if (option->get_positional()) continue;
    add(option->get_group() == "OPTIONS" ? "Options" : option->get_group(),
        option->get_name(false, true) + details(option), option->get_description());
  }
  const std::vector<const CLI::App*> commands = command->get_subcommands({});
  if (!commands.empty()) usage += " [COMMAND]";
  for (const CLI::App* each : commands) add("Commands", each->get_name(), each->get_description());

  std::string text = fmt::format("{}\nUsage: {}\n", command->get_description(), usage);
  for (const auto& [heading, rows] : sections) text += fmt::format("\n{}:\n{}", heading, rows);
  return command->get_footer().empty() ? text
                                       : fmt::format("{}\n{}\n", text, command->get_footer());
}

}  // namespace jobcast
