#include "server/daemon/health.h"

#include <algorithm>
#include <chrono>

#include "server/backend.h"

namespace jobcast {

grpc::Status HealthService::Check(grpc::ServerContext* /*context*/, const Request* request,
                                  Response* response) {
  const std::lock_guard lock(mutex_);
  response->set_status(StatusOf(request->service()));
  if (response->status() != Response::SERVICE_UNKNOWN) return grpc::Status::OK;
  return {grpc::NOT_FOUND, "there is no such service"};
}

void HealthService::StopServing() {
  const std::lock_guard lock(mutex_);
  serving_ = false;
  stopped_.notify_all();
}

HealthService::Response::ServingStatus HealthService::StatusOf(std::string_view service) const {
  if (!service.empty() && std::ranges::find(kServiceNames, service) == kServiceNames.end()) {
    return Response::SERVICE_UNKNOWN;
  }
  return serving_ ? Response::SERVING : Response::NOT_SERVING;
}

grpc::Status HealthService::Watch(grpc::ServerContext* context, const Request* request,
                                  grpc::ServerWriter<Response>* writer) {
  constexpr std::chrono::milliseconds kLookForClientEvery{500};
  std::unique_lock lock(mutex_);
  if (watches_left_ == 0) {
    return {grpc::RESOURCE_EXHAUSTED, "the server is at its limit of watches (--max-streams)"};
  }
  --watches_left_;
  Response sent;
  for (bool heard = true; heard;) {
    const Response::ServingStatus status = StatusOf(request->service());
    if (status == sent.status() && !serving_) break;  // It will not change again.
    lock.unlock();
    heard = !context->IsCancelled();
    if (status != sent.status()) {
      sent.set_status(status);
      heard = writer->Write(sent);
    }
    lock.lock();
    if (heard) stopped_.wait_for(lock, kLookForClientEvery, [this] { return !serving_; });
  }
  ++watches_left_;
  return {grpc::UNAVAILABLE, "the server is stopping"};
}

}  // namespace jobcast
