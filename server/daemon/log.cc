#include "server/daemon/log.h"

#include <fmt/core.h>
#include <spdlog/async.h>
#include <spdlog/sinks/base_sink.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <memory>
#include <mutex>
#include <thread>

#include "core/base/json_string.h"
#include "server/daemon/library_log.h"

namespace jobcast {
namespace {

constexpr size_t kQueuedLines = 1024;

// Bypasses stdio, whose lock a stuck write would hold against exit.
class StandardError final : public spdlog::sinks::base_sink<std::mutex> {
  void sink_it_(const spdlog::details::log_msg& entry) override {
    spdlog::memory_buf_t line;
    formatter_->format(entry, line);
    std::ignore = write(STDERR_FILENO, line.data(), line.size());
  }
  void flush_() override {}
};

struct Output {
  std::shared_ptr<spdlog::details::thread_pool> writer =
      std::make_shared<spdlog::details::thread_pool>(kQueuedLines, 1);
  std::shared_ptr<spdlog::async_logger> logger =
      std::make_shared<spdlog::async_logger>("jobcastd", std::make_shared<StandardError>(), writer,
                                             spdlog::async_overflow_policy::overrun_oldest);
};

// Never destroyed: gRPC's threads may log during exit, and the writer may be stuck on a full pipe.
Output& TheOutput() {
  static auto* const output = new Output;
  return *output;
}

spdlog::level::level_enum ToSpdlog(Level level) {
  constexpr std::array kLevels = {spdlog::level::debug, spdlog::level::info, spdlog::level::warn,
                                  spdlog::level::err};
  return kLevels.at(static_cast<size_t>(level));
}

}  // namespace

void StartLog(const std::string& least) {
  spdlog::logger& logger = *TheOutput().logger;
  logger.set_pattern(R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l",%v})",
                     spdlog::pattern_time_type::utc);
  logger.set_level(spdlog::level::from_str(least));
  LogLibraries();
}

void FlushLog() {
  // The writer takes this from the queue only when it has written every line before it.
  TheOutput().logger->flush();
  for (int waited_ms = 0; waited_ms < 1000 && TheOutput().writer->queue_size() > 0; ++waited_ms) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

bool Logs(Level level) { return TheOutput().logger->should_log(ToSpdlog(level)); }

void Log(Level level, std::string_view message, std::initializer_list<LogField> fields) {
  if (!Logs(level)) return;
  std::string line = "\"message\":" + JsonString(message);
  for (const auto& [key, value] : fields) {
    if (const auto* number = std::get_if<double>(&value)) {
      line += fmt::format(",\"{}\":{:.6g}", key, *number);
    } else if (const auto text = std::get<std::string_view>(value); !text.empty()) {
      line += fmt::format(",\"{}\":{}", key, JsonString(text));
    }
  }
  TheOutput().logger->log(ToSpdlog(level), spdlog::string_view_t(line));
}

}  // namespace jobcast
