#include "server/daemon/library_log.h"

#include <google/protobuf/message.h>
#include <grpc/support/log.h>
#include <grpcpp/version_info.h>

#if __has_include(<absl/log/log_sink.h>)
#define JOBCAST_ABSEIL_LOGS
#include <absl/log/globals.h>
#include <absl/log/initialize.h>
#include <absl/log/log_sink.h>
#include <absl/log/log_sink_registry.h>
#endif

#include <cstdlib>
#include <string>
#include <string_view>

#include "server/daemon/log.h"

namespace jobcast {
namespace {

// A library's error is a peer's mistake far more often than the daemon's, so it is only a warning.
void LogLibraryLine(std::string_view source, bool is_error, std::string_view text) {
  Log(is_error ? Level::kWarning : Level::kInfo, text, {{"source", source}});
}

#ifdef JOBCAST_ABSEIL_LOGS
class AbseilLines final : public absl::LogSink {
  void Send(const absl::LogEntry& entry) override {
    const bool is_protobuf = entry.source_filename().find("protobuf") != absl::string_view::npos;
    LogLibraryLine(is_protobuf ? "protobuf" : "grpc",
                   entry.log_severity() >= absl::LogSeverity::kError,
                   std::string(entry.text_message()));
  }
};
#endif

// The last words before an abort are still written, since the daemon's log would not be in time.
void QuietenAbseil() {
#ifdef JOBCAST_ABSEIL_LOGS
  absl::InitializeLog();
  absl::SetStderrThreshold(absl::LogSeverityAtLeast::kFatal);
#endif
}

}  // namespace

void SilenceLibraries() {
  if (std::getenv("GRPC_VERBOSITY") != nullptr) return;
  setenv("GRPC_VERBOSITY", "NONE", /*replace=*/0);
  QuietenAbseil();
#if GOOGLE_PROTOBUF_VERSION < 4022000
  google::protobuf::SetLogHandler(nullptr);
#endif
}

void LogLibraries() {
  QuietenAbseil();
#ifdef JOBCAST_ABSEIL_LOGS
  absl::AddLogSink(new AbseilLines);  // Never destroyed: gRPC's threads may log during exit.
#endif
#if GRPC_CPP_VERSION_MAJOR == 1 && GRPC_CPP_VERSION_MINOR < 65
  gpr_set_log_function([](gpr_log_func_args* entry) {
    LogLibraryLine("grpc", entry->severity == GPR_LOG_SEVERITY_ERROR, entry->message);
  });
#endif
#if GOOGLE_PROTOBUF_VERSION < 4022000
  google::protobuf::SetLogHandler([](google::protobuf::LogLevel level, const char* /*file*/,
                                     int /*line*/, const std::string& text) {
    LogLibraryLine("protobuf", level >= google::protobuf::LOGLEVEL_ERROR, text);
  });
#endif
}

}  // namespace jobcast
