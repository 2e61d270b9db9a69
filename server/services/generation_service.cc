#include <algorithm>

#include "core/models/streams/design.h"
#include "core/models/streams/origin.h"
#include "core/models/streams/stream.h"
#include "jobcast/v1/generation_service.grpc.pb.h"
#include "jobcast/v1/model_info.pb.h"
#include "server/backend.h"
#include "server/flag_names.h"
#include "server/services/batches_ahead.h"
#include "server/services/log_call.h"
#include "server/services/react_call.h"

namespace jobcast {
namespace {

constexpr uint32_t kDefaultBatchSize = 4096;
constexpr uint32_t kLargestBatchSize = 65'536;
// About what a stream's batches take at the usual size.
constexpr uint64_t kStreamBytes = uint64_t{2} << 20;

v1::GenerateResponse FirstResponse(const ModelVersion& source, const JobStream& jobs) {
  v1::GenerateResponse response;
  v1::StreamHeader& header = *response.mutable_header();
  header.set_model(source.Label());
  header.set_digest(source.model->digest());
  *header.mutable_options() = jobs.options();
  header.set_time_zone(source.model->info().time_zone());
  for (const std::string& name : source.model->columns().queue_names) header.add_queue_names(name);
  for (const std::string& name : source.model->columns().qos_names) header.add_qos_names(name);
  for (const std::string& text : jobs.Warnings()) header.add_warnings(text);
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
      std::unique_ptr<Writer> writer;
      if (!request->format().empty()) {
        ASSIGN_OR_RETURN(writer,
                         NewWriter(request->format(), request->write_options(), kCommandFlags));
      }
      ASSIGN_OR_RETURN(JobStream jobs, Open(call, source.model, *request));
      if (jobs.options().extent_case() == v1::StreamOptions::EXTENT_NOT_SET) call.SetEndless();
      const v1::GenerateResponse first = FirstResponse(source, jobs);
      RETURN_IF_ERROR(call.Write(*stream, first));
      if (writer)
        RETURN_IF_ERROR(WriteData<v1::GenerateResponse>(
            call, *stream, writer->Begin(FileHeaderOf(first.header()))));

      const size_t batch_size = request->batch_size() == 0
                                    ? kDefaultBatchSize
                                    : std::min(request->batch_size(), kLargestBatchSize);
      // Write waits for the client, which bounds the memory.
      BatchesAhead batches(jobs, batch_size, backend_.work_yields ? &backend_.live_calls : nullptr);
      while (const v1::GenerateResponse* response = batches.Next()) {
        if (writer) {
          ASSIGN_OR_RETURN(const JobColumns columns, ColumnsOf(response->jobs()));
          RETURN_IF_ERROR(WriteData<v1::GenerateResponse>(call, *stream, writer->Write(columns)));
        } else {
          RETURN_IF_ERROR(call.Write(*stream, *response));
        }
        backend_.jobs_generated += response->jobs().size_size();
      }
      return writer ? WriteData<v1::GenerateResponse>(call, *stream, writer->End()) : OkStatus();
    });
  }

  grpc::Status React(grpc::ServerContext* context, ReactStream* stream) override {
    return backend_.gate.Serve(context, {"React", Access::kRead, Slot::kStream},
                               [&](Call& call) { return ServeReact(backend_, call, *stream); });
  }

 private:
  StatusOr<JobStream> Open(Call& call, const ModelPtr& model, const v1::GenerateRequest& request) {
    const v1::StreamOptions& options = request.options();
    // Each further copy of the users takes less than a tenth of their model's stored bytes.
    const double own_load = model->info().log().load();
    const double machines = options.has_procs() ? 1.0 * options.procs() / model->procs() : 1;
    // UsersForLoad is exact, but does work that must not begin before the memory is reserved.
    const double users = model->LoadKeepsTimes() && options.has_load() && own_load > 0
                             ? machines * options.load() / own_load
                             : options.users();
    const double copies = users > 1 ? std::min(users, kMostUserFactor) - 1 : 0;
    const auto bytes =
        static_cast<uint64_t>(copies * static_cast<double>(model->bytes().size()) / 10);
    ASSIGN_OR_RETURN(const auto reservation, backend_.gate.memory().Reserve(kStreamBytes + bytes));
    if (!request.has_resume_token() && !options.has_load() && !options.has_procs() &&
        !IsDesigned(options))
      return JobStream::Open(model, options);
    std::optional<JobStream> opened;
    RETURN_IF_ERROR(RunWork(call, backend_.work_yields, [&](Progress& progress) -> Status {
      ASSIGN_OR_RETURN(JobStream jobs,
                       request.has_resume_token()
                           ? JobStream::Resume(model, request.resume_token(), progress)
                           : JobStream::Open(model, options, progress));
      opened.emplace(std::move(jobs));
      return OkStatus();
    }));
    return *std::move(opened);
  }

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
