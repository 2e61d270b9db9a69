#include "core/trace/rows/scheduler_words.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "core/trace/input/text_stream.h"
#include "core/trace/values/numbers.h"

namespace jobcast {

namespace {

std::optional<int64_t> ParseCode(std::string_view text) {
  if (text.ends_with(".0")) text.remove_suffix(2);  // As pandas writes whole numbers.
  return ParseDigits(text);
}

}  // namespace

Phase ParseState(std::string_view text) {
  const auto ended = [](JobState state) { return Phase{.is_known = true, .state = state}; };
  // Each word in full, or as a code of up to three letters. A run that the scheduler cut short to
  // make room counts as cancelled.
  static const std::pair<Phase, std::string_view> kWords[] = {
      {ended(JobState::kCompleted),
       "completed cd done success succeeded pass complete cached jobend completed_successfully"},
      {ended(JobState::kFailed),
       "failed f node_fail nf out_of_memory oom boot_fail bf exit error fail jobfail "
       "completed_failed"},
      {ended(JobState::kCancelled),
       "cancelled ca canceled killed preempted pr requeued rq aborted jobcancel completed_killed"},
      {ended(JobState::kTimeout), "timeout to deadline dl completed_walltime_reached"},
      {ended(JobState::kUnknown), "resizing rs"},
      {{.is_known = true, .is_running = true}, "running r suspended s configuring"},
      // jobcomp shows a run that was requeued as pending.
      {{.is_known = true, .is_waiting = true, .state = JobState::kCancelled},
       "pending pd queued revoked rv rejected"}};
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

Phase ParseSlurmState(std::string_view text) {
  // enum job_states in slurm.h. The bits above the low byte are flags.
  constexpr std::string_view kStates[] = {"pending",   "running",   "suspended", "completed",
                                          "cancelled", "failed",    "timeout",   "node_fail",
                                          "preempted", "boot_fail", "deadline",  "out_of_memory"};
  const std::optional<int64_t> code = ParseCode(text);
  if (!code) return ParseState(text);
  return (*code & 0xFF) < std::ssize(kStates) ? ParseState(kStates[*code & 0xFF]) : Phase();
}

Phase ParseCondorState(std::string_view text, std::string_view exit_code) {
  // Unexpanded, idle, running, removed, completed, held, sending its output, suspended.
  constexpr std::string_view kStates[] = {"pending",   "pending", "running", "cancelled",
                                          "completed", "pending", "running", "suspended"};
  const std::optional<int64_t> code = ParseCode(text);
  if (!code || *code >= std::ssize(kStates)) return ParseState(text);
  return ParseState(*code == 4 && ParseCode(exit_code).value_or(0) != 0 ? "failed"
                                                                        : kStates[*code]);
}

uint32_t TresCount(std::string_view list, std::string_view name) {
  Conventions conventions{.decimal_mark = '.'};
  const Parsed<double> count = ParseCount(TresValue(list, name), conventions);
  return count.ok() ? static_cast<uint32_t>(std::clamp<double>(count.value, 0, kLargestValue)) : 0;
}

std::string_view TresValue(std::string_view list, std::string_view name) {
  while (!list.empty()) {
    std::string_view item = TakeUntil(list, ',');
    if (TakeUntil(item, '=') == name) return item;
  }
  return {};
}

std::optional<int64_t> HostListSize(std::string_view list) {
  int64_t size = 0;
  int64_t of_name = 1;
  for (size_t at = 0; at <= list.size(); ++at) {
    if (at == list.size() || list[at] == ',') {
      size = std::min<int64_t>(size + std::exchange(of_name, 1), kLargestValue);
    } else if (list[at] == '[') {
      const size_t end = list.find(']', at);
      const auto numbers =
          end == list.npos ? std::nullopt : IdSetSize(list.substr(at + 1, end - at - 1));
      if (!numbers) return std::nullopt;
      of_name = std::min<int64_t>(of_name * *numbers, kLargestValue);
      at = end;
    } else if (list[at] == '+' || list[at] == ' ') {  // Cut short, or words.
      return std::nullopt;
    }
  }
  return size;
}

uint32_t NumberedTresCount(std::string_view list, std::string_view name) {
  if (name != "gres/gpu") return TresCount(list, name == "cpu" ? "1" : "4");
  std::optional<int64_t> lowest;
  for (std::string_view rest = list; !rest.empty();) {
    std::string_view item = TakeUntil(rest, ',');
    const int64_t id = ParseDigits(TakeUntil(item, '=')).value_or(0);
    if (id > 1000) lowest = std::min(id, lowest.value_or(id));
  }
  return lowest ? TresCount(list, std::to_string(*lowest)) : 0;
}

std::optional<int64_t> IdSetSize(std::string_view set) {
  int64_t size = 0;
  while (!set.empty()) {
    const std::string_view range = set.substr(0, set.find_first_of(", "));
    set.remove_prefix(std::min(set.find_first_not_of(", ", range.size()), set.size()));
    const size_t dash = range.find('-');
    const std::optional<int64_t> first = ParseDigits(range.substr(0, dash));
    const std::optional<int64_t> last = ParseDigits(range.substr(dash + 1));
    if (!first || !last || *last < *first) return std::nullopt;
    size = std::min(size + *last - *first + 1, int64_t{kLargestValue} + 1);
  }
  return size;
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

bool IsTresItem(std::string_view text) {
  const std::string_view name = TakeUntil(text, '=');
  return !text.empty() && IsDigit(text[0]) &&
         (name == "billing" || name == "cpu" || name == "mem" || name == "node" ||
          name == "energy" || name == "vmem" || name == "pages" ||
          name.find('/') != std::string_view::npos);
}

}  // namespace jobcast
