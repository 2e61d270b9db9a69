#include "server/daemon/health.h"

#include <google/protobuf/wrappers.pb.h>
#include <grpcpp/impl/codegen/proto_utils.h>
#include <grpcpp/server_context.h>
#include <grpcpp/support/method_handler.h>
#include <grpcpp/support/sync_stream.h>

#include <algorithm>
#include <chrono>

#include "server/backend.h"

namespace jobcast {
namespace {

// These have the wire form of HealthCheckRequest and HealthCheckResponse, whose stubs Debian lacks.
using HealthRequest = google::protobuf::StringValue;
using HealthResponse = google::protobuf::Int32Value;

enum ServingStatus : int32_t { kServing = 1, kNotServing = 2, kServiceUnknown = 3 };

}  // namespace

HealthService::HealthService(uint32_t most_watches) : watches_left_(most_watches) {
  namespace rpc = grpc::internal;
  AddMethod(new rpc::RpcServiceMethod(
      "/grpc.health.v1.Health/Check", rpc::RpcMethod::NORMAL_RPC,
      new rpc::RpcMethodHandler<HealthService, HealthRequest, HealthResponse>(
          [this](auto* /*self*/, auto* /*context*/, const HealthRequest* request,
                 HealthResponse* response) {
            const std::lock_guard lock(mutex_);
            response->set_value(StatusOf(request->value()));
            if (response->value() != kServiceUnknown) return grpc::Status::OK;
            return grpc::Status(grpc::NOT_FOUND, "there is no such service");
          },
          this)));
  AddMethod(new rpc::RpcServiceMethod(
      "/grpc.health.v1.Health/Watch", rpc::RpcMethod::SERVER_STREAMING,
      new rpc::ServerStreamingHandler<HealthService, HealthRequest, HealthResponse>(
          [this](auto* /*self*/, auto* context, const HealthRequest* request, auto* writer) {
            return Watch(*context, request->value(), *writer);
          },
          this)));
}

void HealthService::StopServing() {
  const std::lock_guard lock(mutex_);
  serving_ = false;
  stopped_.notify_all();
}

int32_t HealthService::StatusOf(std::string_view service) const {
  if (!service.empty() && std::ranges::find(kServiceNames, service) == kServiceNames.end()) {
    return kServiceUnknown;
  }
  return serving_ ? kServing : kNotServing;
}

template <typename Writer>
grpc::Status HealthService::Watch(const grpc::ServerContext& context, std::string_view service,
                                  Writer& writer) {
  constexpr std::chrono::milliseconds kLookForClientEvery{500};
  std::unique_lock lock(mutex_);
  if (watches_left_ == 0) {
    return {grpc::RESOURCE_EXHAUSTED, "the server is at its limit of watches (--max-streams)"};
  }
  --watches_left_;
  HealthResponse sent;
  for (bool heard = true; heard;) {
    const int32_t status = StatusOf(service);
    if (status == sent.value() && !serving_) break;  // It will not change again.
    lock.unlock();
    heard = !context.IsCancelled();
    if (status != sent.value()) {
      sent.set_value(status);
      heard = writer.Write(sent);
    }
    lock.lock();
    if (heard) stopped_.wait_for(lock, kLookForClientEvery, [this] { return !serving_; });
  }
  ++watches_left_;
  return {grpc::UNAVAILABLE, "the server is stopping"};
}

}  // namespace jobcast
