#pragma once

#include <grpcpp/impl/service_type.h>
#include <grpcpp/support/status.h>

#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <string_view>

namespace jobcast {

// The standard service grpc.health.v1.Health, for the server ("") and for each of its services.
//
// gRPC's own starts threads that take over the reading of every socket. Each call of any service
// then has to be handed to another thread, which adds half to the time of a prediction.
class HealthService final : public grpc::Service {
 public:
  // A watch holds a thread, and needs no token, so there are at most `most_watches`.
  explicit HealthService(uint32_t most_watches);

  // From now on, the answer is NOT_SERVING.
  void StopServing();

 private:
  int32_t StatusOf(std::string_view service) const;  // With mutex_ held.
  template <typename Writer>
  grpc::Status Watch(const grpc::ServerContext& context, std::string_view service, Writer& writer);

  std::mutex mutex_;
  std::condition_variable stopped_;
  bool serving_ = true;
  uint32_t watches_left_;
};

}  // namespace jobcast
