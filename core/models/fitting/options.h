#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/base/status.h"

namespace jobcast {

// One option of a family. A value is one of `choices`, or a number within `range`.
struct OptionSpec {
  struct Range {
    double least = 0;
    double most = 0;
    bool whole = false;
  };

  std::string name;  // In snake_case. A switch has the choices "yes" and "no".
  std::string default_value;
  std::string help;
  std::vector<std::string> choices;
  std::optional<Range> range;

  // The values that it takes, for people to read.
  std::string Values() const;
};

using OptionValues = std::map<std::string, std::string>;

// A checked value for every option of a family.
class Options {
 public:
  // Refuses an unknown key or a bad value, naming the valid ones.
  static StatusOr<Options> Resolve(std::span<const OptionSpec> specs, const OptionValues& given);

  const std::string& Text(const std::string& name) const { return values_.at(name); }
  bool Flag(const std::string& name) const { return Text(name) == "yes"; }
  // Nothing where the value is one of the choices, such as "auto".
  std::optional<double> Number(const std::string& name) const;

  const OptionValues& values() const { return values_; }

 private:
  OptionValues values_;
};

}  // namespace jobcast
