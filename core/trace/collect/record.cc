#include "core/trace/collect/record.h"

#include <algorithm>
#include <functional>

#include "core/trace/input/text_stream.h"
#include "core/trace/values/numbers.h"

namespace jobcast {

JobKey::JobKey(std::string_view id, std::string_view task) {
  constexpr int kTaskBits = 24;
  if (id.empty() || id == "-1") return;
  const size_t digits = std::ranges::find_if_not(id, IsDigit) - id.begin();
  std::string_view index = task;
  bool plain = true;
  if (digits < id.size()) {
    index = id.substr(digits + 1);
    if (index.ends_with(']')) index.remove_suffix(1);
    plain = task.empty() && !index.empty() &&
            (id[digits] == '_' || id[digits] == '+' || id[digits] == '[');
  }
  const int64_t number = ParseDigits(id.substr(0, digits)).value_or(-1) + 1;
  const int64_t part = index.empty() ? 1 : ParseDigits(index).value_or(-2) + 2;
  if (plain && number > 0 && number >> (63 - kTaskBits) == 0 && part > 0 &&
      part >> kTaskBits == 0) {
    bits_ = number << kTaskBits | part;
  } else {
    const std::hash<std::string_view> hash;
    bits_ = kHashed | (hash(id) + 31 * hash(task));
  }
}

std::string_view StateName(JobState state) {
  constexpr std::string_view kNames[] = {"", "completed", "failed", "cancelled", "timeout"};
  return kNames[static_cast<size_t>(state)];
}

}  // namespace jobcast
