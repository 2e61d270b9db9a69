#include "client/cpp/connection.h"

#include <absl/strings/match.h>
#include <absl/strings/str_cat.h>
#include <absl/synchronization/mutex.h>
#include <arpa/inet.h>
#include <grpcpp/generic/generic_stub.h>

#include <algorithm>
#include <future>

#include "client/cpp/input_file.h"

namespace jobcast::client {
namespace {

constexpr int kLargestReplyBytes = 64 << 20;

bool IsThisMachine(const std::string& server) {
  const std::string host = server.substr(0, server.rfind(':'));
  in_addr address{};
  return host == "localhost" || host == "[::1]" || server.starts_with("unix:") ||
         (inet_pton(AF_INET, host.c_str(), &address) == 1 && ntohl(address.s_addr) >> 24 == 127);
}

absl::StatusOr<std::shared_ptr<grpc::ChannelCredentials>> CredentialsFor(
    const ConnectOptions& options) {
  if (options.tls_cert_file.empty() != options.tls_key_file.empty()) {
    return absl::InvalidArgumentError("a TLS certificate and its key must be given together");
  }
  if (!options.tls && options.tls_ca_file.empty() && options.tls_cert_file.empty()) {
    if (options.token.empty() || options.insecure || IsThisMachine(options.server)) {
      return grpc::InsecureChannelCredentials();
    }
    return absl::InvalidArgumentError(absl::StrCat("the token would go to ", options.server,
                                                   " in clear: use TLS, or allow it as insecure"));
  }
  grpc::SslCredentialsOptions tls;
  for (const auto& [path, pem] : {std::pair{&options.tls_ca_file, &tls.pem_root_certs},
                                  std::pair{&options.tls_cert_file, &tls.pem_cert_chain},
                                  std::pair{&options.tls_key_file, &tls.pem_private_key}}) {
    if (path->empty()) continue;
    absl::StatusOr<std::string> text = ReadSmallFile(*path);
    if (!text.ok()) return text.status();
    if (!absl::StrContains(*text, "-----BEGIN ")) {
      return absl::InvalidArgumentError(absl::StrCat(*path, ": not a PEM file"));
    }
    *pem = *std::move(text);
  }
  return grpc::SslCredentials(tls);
}

std::shared_ptr<Client::Connection> NewConnection(std::shared_ptr<grpc::Channel> channel,
                                                  const ConnectOptions& options) {
  // Debian's Abseil has its deadlock detector on, which is slow and aborts on gRPC's own locks.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  auto connection = std::make_shared<Client::Connection>();
  connection->prediction = v1::PredictionService::NewStub(channel);
  connection->channel = std::move(channel);
  if (!options.token.empty()) connection->authorization = absl::StrCat("Bearer ", options.token);
  connection->resume_for = options.resume_for;
  return connection;
}

}  // namespace

void Client::Connection::Prepare(grpc::ClientContext& context) const {
  if (!authorization.empty()) context.AddMetadata("authorization", authorization);
  if (timeout) context.set_deadline(std::chrono::system_clock::now() + *timeout);
}

absl::Status Client::Connection::Outcome(const grpc::Status& status) const {
  std::string message = status.error_message();
  if (status.error_code() == grpc::StatusCode::UNAVAILABLE && !server.empty()) {
    const char* advice = "";
    if (absl::StrContains(message, "handshake") || absl::StrContains(message, "certificate")) {
      advice = ". TLS failed: does it serve TLS, with a certificate for this name from this CA?";
    } else if (absl::StrContains(message, "failed to connect")) {
      advice = ". Is jobcastd running there? If it serves TLS, the client needs its ca.crt.";
    }
    message = absl::StrCat(server, " is unavailable", advice, " (", message, ")");
  }
  return {static_cast<absl::StatusCode>(status.error_code()), message};
}

absl::StatusOr<Client> Client::Connect(const ConnectOptions& options) {
  if (!std::all_of(options.token.begin(), options.token.end(),
                   [](char c) { return c > ' ' && c < 127; })) {
    return absl::InvalidArgumentError("the token must be one word of printable ASCII");
  }
  const auto credentials = CredentialsFor(options);
  if (!credentials.ok()) return credentials.status();
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(kLargestReplyBytes);
  // Streams resume by their tokens; gRPC's own retries would only buffer uploads and add latency.
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 2000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  if (IsThisMachine(options.server)) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  const auto connection =
      NewConnection(grpc::CreateCustomChannel(options.server, *credentials, arguments), options);
  connection->server = options.server;
  return Client(connection);
}

Client Client::Over(std::shared_ptr<grpc::Channel> channel, const ConnectOptions& options) {
  return Client(NewConnection(std::move(channel), options));
}

Client Client::WithTimeout(std::chrono::microseconds timeout) const {
  auto connection = std::make_shared<Connection>(*connection_);
  connection->timeout = timeout;
  return Client(connection);
}

// gRPC installs no stubs for its health service. The request is empty, and a serving reply is the
// two bytes of `status: SERVING`.
absl::Status Client::CheckHealth() const {
  grpc::ClientContext context;
  connection_->Prepare(context);
  const grpc::Slice nothing;
  const grpc::ByteBuffer request(&nothing, 1);
  grpc::ByteBuffer reply;
  std::promise<grpc::Status> done;
  grpc::GenericStub stub(connection_->channel);
  stub.UnaryCall(&context, "/grpc.health.v1.Health/Check", {}, &request, &reply,
                 [&](grpc::Status status) { done.set_value(std::move(status)); });
  if (const grpc::Status status = done.get_future().get(); !status.ok()) {
    return connection_->Outcome(status);
  }
  grpc::Slice bytes;
  if (reply.DumpToSingleSlice(&bytes).ok() &&
      std::string(bytes.begin(), bytes.end()) == "\x08\x01") {
    return absl::OkStatus();
  }
  return absl::UnavailableError("the server is not serving");
}

}  // namespace jobcast::client
