#pragma once

// The daemon's log: one JSON object a line, on standard error. A reader that falls behind loses
// lines and holds up no call.

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>
#include <variant>

namespace jobcast {

enum class Level : uint8_t { kDebug, kInfo, kWarning, kError };

using LogField = std::pair<std::string_view, std::variant<std::string_view, double>>;

// `least` is "debug", "info", "warning" or "error". gRPC's own messages join the log.
void StartLog(const std::string& least);
// Waits for the lines to be written, but for a second at most.
void FlushLog();

bool Logs(Level level);
// Fields with empty text are left out.
void Log(Level level, std::string_view message, std::initializer_list<LogField> fields = {});

}  // namespace jobcast
