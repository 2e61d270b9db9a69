#include "server/embedded.h"

#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <chrono>
#include <cstdlib>
#include <limits>

#include "server/backend.h"

namespace jobcast {
namespace {

// The limits that keep one user from crowding out others mean nothing here.
Limits OwnLimits() {
  constexpr uint32_t kNoLimit = std::numeric_limits<uint32_t>::max();
  return {.fits = kNoLimit,
          .analyses = kNoLimit,
          .streams = kNoLimit,
          .models = kNoLimit,
          .trackers = kNoLimit};
}

class InProcessServer final : public EmbeddedServer {
 public:
  explicit InProcessServer(const std::string& data_dir)
      : backend_(data_dir, {.limits = OwnLimits()}) {
    grpc::ServerBuilder builder;
    services_ = RegisterServices(backend_, builder);
    server_ = builder.BuildAndStart();
  }

  ~InProcessServer() override {
    if (server_) server_->Shutdown(std::chrono::system_clock::now());
  }

  bool started() const { return server_ != nullptr; }

  std::shared_ptr<grpc::Channel> channel() override {
    grpc::ChannelArguments arguments;
    arguments.SetMaxReceiveMessageSize(-1);
    return server_->InProcessChannel(arguments);
  }

 private:
  Backend backend_;
  std::vector<ServicePtr> services_;
  std::unique_ptr<grpc::Server> server_;
};

}  // namespace

std::string DefaultDataDir() {
  const char* data_home = std::getenv("XDG_DATA_HOME");
  if (data_home != nullptr && data_home[0] == '/') return std::string(data_home) + "/jobcast";
  const char* home = std::getenv("HOME");
  return home != nullptr && home[0] != '\0' ? std::string(home) + "/.local/share/jobcast" : "";
}

StatusOr<std::unique_ptr<EmbeddedServer>> EmbeddedServer::Start(const std::string& data_dir) {
  auto server = std::make_unique<InProcessServer>(data_dir);
  if (!server->started()) return absl::InternalError("gRPC could not start its in-process server");
  return server;
}

}  // namespace jobcast
