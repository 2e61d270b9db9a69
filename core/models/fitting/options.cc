#include "core/models/fitting/options.h"

#include <absl/strings/numbers.h>

#include <algorithm>
#include <cmath>

#include "core/base/text.h"

namespace jobcast {
namespace {

std::optional<double> ParseNumber(const std::string& text) {
  double number = 0;
  if (absl::SimpleAtod(text, &number) && std::isfinite(number)) return number;
  return std::nullopt;
}

// The value as the model stores it, so that two spellings fit to the same bytes.
std::optional<std::string> Canonical(const OptionSpec& spec, const std::string& value) {
  const auto offers = [&](const std::string& choice) {
    return std::find(spec.choices.begin(), spec.choices.end(), choice) != spec.choices.end();
  };
  if (offers(value)) return value;
  if (value == "true" && offers("yes")) return "yes";
  if (value == "false" && offers("no")) return "no";
  const std::optional<double> number = ParseNumber(value);
  if (!number || !spec.range || *number < spec.range->least || *number > spec.range->most ||
      (spec.range->whole && *number != std::floor(*number))) {
    return std::nullopt;
  }
  return fmt::format("{}", *number);
}

}  // namespace

std::string OptionSpec::Values() const {
  std::vector<std::string> values = choices;
  if (range) {
    values.push_back(fmt::format("a {}number from {} to {}", range->whole ? "whole " : "",
                                 range->least, range->most));
  }
  return ListOf(values);
}

StatusOr<Options> Options::Resolve(std::span<const OptionSpec> specs, const OptionValues& given) {
  Options options;
  std::vector<std::string> names;
  for (const OptionSpec& spec : specs) {
    names.push_back(spec.name);
    const auto found = given.find(spec.name);
    const std::string& text = found == given.end() ? spec.default_value : found->second;
    const std::optional<std::string> value = Canonical(spec, text);
    if (!value) {
      return InvalidArgument("option {} is {}; it must be {}", spec.name, Quoted(text),
                             spec.Values());
    }
    options.values_[spec.name] = *value;
  }
  for (const auto& [name, value] : given) {
    if (!options.values_.contains(name)) {
      return InvalidArgument("option {} is unknown; the family takes {}", Quoted(name),
                             ListOf(names, "and"));
    }
  }
  return options;
}

std::optional<double> Options::Number(const std::string& name) const {
  return ParseNumber(Text(name));
}

}  // namespace jobcast
