#pragma once

// The formats that can be read. A new one is a file in this folder and a row in formats.cc.

#include <algorithm>
#include <span>
#include <string>
#include <string_view>

#include "core/trace/collect/collector.h"
#include "core/trace/input/text_stream.h"

namespace jobcast {

struct Format {
  std::string_view name;
  // Whether a text that begins with `head` is in this format.
  bool (*recognises)(std::string_view head, const ReaderOptions& options);
  // Gives every job to `log`, and everything else to its ledger.
  void (*read)(TextStream& text, Collector& log);
};

// In the order in which they are tried.
std::span<const Format> Formats();

// Null if there is none.
const Format* FindFormat(std::string_view head, const ReaderOptions& options);
std::string WhyNotALog(std::string_view head, const ReaderOptions& options);

// `line` from `opening` on, if only what grep puts before a line, such as "jobs.1:57:", precedes
// that.
inline std::string_view WithoutGrepPrefix(std::string_view line, std::string_view opening) {
  constexpr size_t kLongestPrefix = 300;
  const size_t at = line.substr(0, kLongestPrefix).find(opening);
  const bool has_prefix = at != std::string_view::npos && at > 0 && line[at - 1] == ':' &&
                          line.substr(0, at).find_first_of("\"={[") == std::string_view::npos;
  return has_prefix ? line.substr(at) : line;
}

// Whether one of the first lines of `head` passes `test`. A title or a prompt may come before it.
template <typename Test>
bool AnyEarlyLine(std::string_view head, Test test) {
  for (int tried = 0; tried < 100 && !head.empty();) {
    const std::string_view line = Trim(TakeUntil(head, '\n'));
    if (line.empty()) continue;
    if (test(line)) return true;
    if (line[0] != ';' && line[0] != '#') ++tried;
  }
  return false;
}

}  // namespace jobcast
