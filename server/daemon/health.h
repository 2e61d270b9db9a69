#pragma once

#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <string_view>

#include "server/daemon/health.grpc.pb.h"

namespace jobcast {

// The standard service grpc.health.v1.Health, for the server ("") and for each of its services.
//
// gRPC's own starts threads that take over the reading of every socket. Each call of any service
// then has to be handed to another thread, which adds half to the time of a prediction.
class HealthService final : public grpc::health::v1::Health::Service {
 public:
  using Request = grpc::health::v1::HealthCheckRequest;
  using Response = grpc::health::v1::HealthCheckResponse;

  // A watch holds a thread, and needs no token, so there are at most `most_watches`.
  explicit HealthService(uint32_t most_watches) : watches_left_(most_watches) {}

  grpc::Status Check(grpc::ServerContext* context, const Request* request,
                     Response* response) override;
  grpc::Status Watch(grpc::ServerContext* context, const Request* request,
                     grpc::ServerWriter<Response>* writer) override;

  // From now on, the answer is NOT_SERVING.
  void StopServing();

 private:
  Response::ServingStatus StatusOf(std::string_view service) const;  // With mutex_ held.

  std::mutex mutex_;
  std::condition_variable stopped_;
  bool serving_ = true;
  uint32_t watches_left_;
};

}  // namespace jobcast
