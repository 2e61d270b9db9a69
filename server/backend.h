#pragma once

// What the services share, and the services themselves.

#include <grpcpp/server_builder.h>
#include <grpcpp/support/async_stream.h>  // grpc::Service has no public header of its own.

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "server/admission/gate.h"
#include "server/admission/priority.h"
#include "server/store/data_folder.h"
#include "server/store/model_store.h"
#include "server/store/tracker_registry.h"

namespace jobcast {

struct Backend {
  Backend(const std::string& data_dir, Gate::Options options,
          std::function<void(const Status&)> on_failed_save = nullptr)
      : gate(std::move(options)),
        folder(data_dir),
        models(folder, gate.limits().models, gate.limits().cached_models),
        trackers(folder, models,
                 {.most_trackers = gate.limits().trackers,
                  .on_failed_save = std::move(on_failed_save)}) {}

  Gate gate;
  DataFolder folder;
  ModelStore models;
  TrackerRegistry trackers;

  // Whether fits, analyses and long streams give way to other calls.
  bool work_yields = false;
  LiveCalls live_calls;
  std::atomic<uint64_t> jobs_generated = 0;
  std::atomic<uint64_t> events_watched = 0;
};

using ServicePtr = std::unique_ptr<grpc::Service>;

ServicePtr NewModelService(Backend& backend);
ServicePtr NewGenerationService(Backend& backend);
ServicePtr NewPredictionService(Backend& backend);
ServicePtr NewTrackerService(Backend& backend);
ServicePtr NewAnalysisService(Backend& backend);

inline constexpr std::array kServiceNames = {
    "jobcast.v1.ModelService", "jobcast.v1.GenerationService", "jobcast.v1.PredictionService",
    "jobcast.v1.TrackerService", "jobcast.v1.AnalysisService"};

// Registers them all. They must outlive the server that `builder` makes.
std::vector<ServicePtr> RegisterServices(Backend& backend, grpc::ServerBuilder& builder);

// The page_size of a list request, with its default and its ceiling.
size_t PageSize(uint32_t asked);

}  // namespace jobcast
