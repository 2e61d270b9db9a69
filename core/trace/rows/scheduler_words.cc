#include "core/trace/rows/scheduler_words.h"

#include <algorithm>
#include <vector>

#include "core/trace/input/text_stream.h"
#include "core/trace/values/numbers.h"

namespace jobcast {

Phase ParseState(std::string_view text) {
  const auto ended = [](JobState state) { return Phase{.is_known = true, .state = state}; };
  // Each word in full, or as a code of up to three letters. A run that the scheduler cut short to
  // make room counts as cancelled.
  static const std::pair<Phase, std::string_view> kWords[] = {
      {ended(JobState::kCompleted), "completed cd done success succeeded pass"},
      {ended(JobState::kFailed), "failed f node_fail nf out_of_memory oom boot_fail bf exit error"},
      {ended(JobState::kCancelled), "cancelled ca canceled killed preempted pr requeued rq"},
      {ended(JobState::kTimeout), "timeout to deadline dl"},
      {ended(JobState::kUnknown), "resizing rs"},
      {{.is_known = true, .is_running = true}, "running r suspended s"},
      // jobcomp shows a run that was requeued as pending.
      {{.is_known = true, .is_waiting = true, .state = JobState::kCancelled},
       "pending pd queued revoked rv"}};
  std::string_view word = TakeUntil(text, ' ');
  const bool is_cut = word.size() > 4 && word.ends_with('+');
  if (is_cut || word.ends_with('.')) word.remove_suffix(1);
  if (word.empty()) return {};
  for (auto [phase, names] : kWords) {
    while (!names.empty()) {
      const std::string_view name = TakeUntil(names, ' ');
      if (EqualsAnyCase(word, is_cut ? name.substr(0, word.size()) : name)) return phase;
    }
  }
  return {};
}

bool IsStep(std::string_view id, bool is_slurm) {
  // A spreadsheet may have written the number as 1.2E+06.
  if (is_slurm)
    return id.find('.') != std::string_view::npos && Lower(id).find("e+0") == std::string::npos;
  return id.ends_with(".batch") || id.ends_with(".extern") || id.ends_with(".interactive");
}

uint32_t TresCount(std::string_view list, std::string_view name) {
  // A total ("gres/gpu=2") stands beside its parts ("gres/gpu:a100=2") or they stand alone. Before
  // TRES, the same was written "gpu:a100:2".
  if (name.starts_with("gres/")) name.remove_prefix(5);
  double of_types = 0;
  while (!list.empty()) {
    std::string_view item = TakeUntil(list, ',');
    if (item.starts_with("gres/")) item.remove_prefix(5);
    const size_t sign = item.find_last_of("=:");
    if (!item.starts_with(name) || item.find_first_of("=:") != name.size()) continue;
    Habits habits{.decimal_mark = '.'};
    const Parsed<double> count = ParseCount(item.substr(sign + 1), habits);
    if (!count.ok() || count.value < 0) continue;
    if (sign == name.size())
      return static_cast<uint32_t>(std::min<double>(count.value, kLargestValue));
    of_types += count.value;
  }
  return static_cast<uint32_t>(std::min<double>(of_types, kLargestValue));
}

bool IsTresList(std::string_view text) {
  constexpr size_t kMostItems = 100;
  std::vector<std::string_view> names;
  while (!text.empty()) {
    const std::string_view item = TakeUntil(text, ',');
    const size_t sign = item.find_last_of("=:");
    if (sign == std::string_view::npos || names.size() == kMostItems ||
        std::ranges::find(names, item.substr(0, sign)) != names.end()) {
      return false;
    }
    names.push_back(item.substr(0, sign));
  }
  return true;
}

}  // namespace jobcast
