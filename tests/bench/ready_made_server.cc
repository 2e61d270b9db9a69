// The baseline for streams and calls: a gRPC server that does no work. Generate sends one
// ready-made batch over and over, with as many bytes a job as the model's name says. Predict is
// empty.

#include <absl/synchronization/mutex.h>
#include <grpcpp/grpcpp.h>

#include <iostream>
#include <string>

#include "core/base/repeated_field.h"
#include "jobcast/v1/generation_service.grpc.pb.h"
#include "jobcast/v1/prediction_service.grpc.pb.h"

namespace {

namespace v1 = jobcast::v1;

class ReadyMade final : public v1::GenerationService::Service {
  grpc::Status Generate(grpc::ServerContext* /*context*/, const v1::GenerateRequest* request,
                        grpc::ServerWriter<v1::GenerateResponse>* writer) override {
    constexpr int kJobs = 4096;
    v1::GenerateResponse reply;
    writer->Write(reply);
    v1::JobBatch& batch = *reply.mutable_jobs();
    jobcast::Resize(*batch.mutable_submit_s(), kJobs, 1);
    const int bytes = std::stoi(request->model()) - static_cast<int>(sizeof(int64_t));
    batch.mutable_state()->resize(bytes % 4 * size_t{kJobs});
    int columns = bytes / 4;
    for (auto* column :
         {batch.mutable_runtime_s(), batch.mutable_size(), batch.mutable_requested_s(),
          batch.mutable_user(), batch.mutable_queue(), batch.mutable_nodes(), batch.mutable_gpus(),
          batch.mutable_memory_mib(), batch.mutable_account(), batch.mutable_application()}) {
      if (columns-- > 0) jobcast::Resize(*column, kJobs, 1);
    }
    for (uint64_t sent = 0; sent < request->options().jobs() && writer->Write(reply);)
      sent += kJobs;
    return grpc::Status::OK;
  }
};

class Empty final : public v1::PredictionService::Service {
  grpc::Status Predict(grpc::ServerContext* /*context*/, const v1::PredictRequest* /*request*/,
                       v1::PredictResponse* /*response*/) override {
    return grpc::Status::OK;
  }
};

}  // namespace

int main() {
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  ReadyMade ready_made;
  Empty empty;
  int port = 0;
  grpc::ServerBuilder builder;
  builder.AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port);
  const auto server = builder.RegisterService(&ready_made).RegisterService(&empty).BuildAndStart();
  std::cout << "listening on 127.0.0.1:" << port << std::endl;
  server->Wait();
}
