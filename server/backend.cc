#include "server/backend.h"

#include <absl/synchronization/mutex.h>
#include <grpcpp/server_builder.h>

#include <algorithm>

namespace jobcast {

std::vector<ServicePtr> RegisterServices(Backend& backend, grpc::ServerBuilder& builder) {
  // Debian builds Abseil with a deadlock detector that is slow, and aborts on gRPC's own locks.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  std::vector<ServicePtr> services;
  for (const auto make : {NewModelService, NewGenerationService, NewPredictionService,
                          NewTrackerService, NewAnalysisService}) {
    builder.RegisterService(services.emplace_back(make(backend)).get());
  }
  return services;
}

size_t PageSize(uint32_t asked) { return asked == 0 ? 100 : std::min<size_t>(asked, 1000); }

}  // namespace jobcast
