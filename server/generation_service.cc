#include <algorithm>

#include "core/models/stream.h"
#include "jobcast/v1/generation_service.grpc.pb.h"
#include "jobcast/v1/model_info.pb.h"
#include "server/backend.h"
#include "server/batches_ahead.h"
#include "server/react_call.h"

namespace jobcast {
namespace {

constexpr uint32_t kDefaultBatchSize = 4096;
constexpr uint32_t kLargestBatchSize = 65'536;

v1::GenerateResponse FirstResponse(const ModelVersion& source, const JobStream& jobs) {
  v1::GenerateResponse response;
  v1::StreamHeader& header = *response.mutable_header();
  header.set_model(source.Label());
  header.set_digest(source.model->digest());
  *header.mutable_options() = jobs.options();
  header.set_time_zone(source.model->info().time_zone());
  for (const std::string& name : source.model->columns().queue_names) header.add_queue_names(name);
  response.set_resume_token(jobs.Token());
  return response;
}

class GenerationService final : public v1::GenerationService::Service {
 public:
  explicit GenerationService(Backend& backend) : backend_(backend) {}

  grpc::Status Generate(grpc::ServerContext* context, const v1::GenerateRequest* request,
                        grpc::ServerWriter<v1::GenerateResponse>* stream) override {
    const CallRule rule = {"Generate", Access::kRead, Slot::kStream};
    return backend_.gate.Serve(context, rule, [&](Call& call) -> Status {
      ASSIGN_OR_RETURN(const ModelVersion source, FindModel(*request));
      call.SetSubject(source.Label());
      ASSIGN_OR_RETURN(JobStream jobs,
                       request->has_resume_token()
                           ? JobStream::Resume(source.model, request->resume_token())
                           : JobStream::Open(source.model, request->options()));
      if (jobs.options().extent_case() == v1::StreamOptions::EXTENT_NOT_SET) call.SetEndless();
      RETURN_IF_ERROR(call.Write(*stream, FirstResponse(source, jobs)));

      const size_t batch_size = request->batch_size() == 0
                                    ? kDefaultBatchSize
                                    : std::min(request->batch_size(), kLargestBatchSize);
      // Write waits for the client, which bounds the memory.
      BatchesAhead batches(jobs, batch_size, backend_.work_yields ? &backend_.live_calls : nullptr);
      while (const v1::GenerateResponse* response = batches.Next()) {
        RETURN_IF_ERROR(call.Write(*stream, *response));
        backend_.jobs_generated += response->jobs().size_size();
      }
      return OkStatus();
    });
  }

  grpc::Status React(grpc::ServerContext* context, ReactStream* stream) override {
    return backend_.gate.Serve(context, {"React", Access::kRead, Slot::kStream},
                               [&](Call& call) { return ServeReact(backend_, call, *stream); });
  }

 private:
  StatusOr<ModelVersion> FindModel(const v1::GenerateRequest& request) {
    if (!request.has_resume_token()) return backend_.models.Find(request.model());
    ASSIGN_OR_RETURN(const std::string digest, JobStream::DigestOf(request.resume_token()));
    return backend_.models.FindByDigest(digest, request.model());
  }

  Backend& backend_;
};

}  // namespace

ServicePtr NewGenerationService(Backend& backend) {
  return std::make_unique<GenerationService>(backend);
}

}  // namespace jobcast
