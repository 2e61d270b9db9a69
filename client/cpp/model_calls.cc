#include "client/cpp/upload.h"
#include "jobcast/v1/model_service.grpc.pb.h"

namespace jobcast::client {

using Models = v1::ModelService::Stub;

absl::StatusOr<v1::FitResponse::Result> Client::Fit(const v1::FitRequest::Spec& spec,
                                                    const Upload& log) const {
  return CallWithLog(*connection_, &Models::Fit, spec, log);
}

absl::StatusOr<v1::ModelInfo> Client::GetModel(const std::string& model) const {
  Models stub(connection_->channel);
  v1::GetModelRequest request;
  request.set_model(model);
  const auto response = connection_->Call(stub, &Models::GetModel, request);
  if (!response.ok()) return response.status();
  return response->model();
}

absl::StatusOr<std::vector<v1::ModelInfo>> Client::ListModels(bool all_versions) const {
  Models stub(connection_->channel);
  v1::ListModelsRequest request;
  request.set_all_versions(all_versions);
  return connection_->CallForPages(stub, &Models::ListModels, request,
                                   &v1::ListModelsResponse::models);
}

absl::StatusOr<std::vector<std::string>> Client::DeleteModel(const std::string& model,
                                                             uint32_t keep) const {
  Models stub(connection_->channel);
  v1::DeleteModelRequest request;
  request.set_model(model);
  request.set_keep(keep);
  const auto response = connection_->Call(stub, &Models::DeleteModel, request);
  if (!response.ok()) return response.status();
  return std::vector<std::string>(response->deleted().begin(), response->deleted().end());
}

absl::StatusOr<std::string> Client::ExportModel(const std::string& model, const ByteSink& sink,
                                                bool user_names) const {
  v1::ExportModelRequest request;
  request.set_model(model);
  request.set_user_names(user_names);
  Models stub(connection_->channel);
  grpc::ClientContext context;
  connection_->Prepare(context);
  const auto stream = stub.ExportModel(&context, request);
  std::string version;
  for (v1::ExportModelResponse response; stream->Read(&response);) {
    if (version.empty()) version = response.model();
    if (absl::Status taken = sink(response.data()); !taken.ok()) {
      Abandon(context, *stream);
      return taken;
    }
  }
  if (const grpc::Status status = stream->Finish(); !status.ok())
    return connection_->Outcome(status);
  return version;
}

absl::StatusOr<v1::ModelInfo> Client::ImportModel(const std::string& path,
                                                  const std::string& name) const {
  Models stub(connection_->channel);
  grpc::ClientContext context;
  connection_->Prepare(context);
  v1::ImportModelResponse response;
  const auto stream = stub.ImportModel(&context, &response);
  v1::ImportModelRequest request;
  request.set_name(name);
  const absl::Status read = ReadInPieces(path, [&](std::string& piece) {
    request.mutable_data()->swap(piece);
    const bool open = stream->Write(request);
    request.clear_name();
    return open;
  });
  if (!read.ok()) {
    Abandon(context, *stream);
    return read;
  }
  stream->WritesDone();
  if (const grpc::Status status = stream->Finish(); !status.ok())
    return connection_->Outcome(status);
  return response.model();
}

absl::StatusOr<std::vector<v1::FamilyInfo>> Client::ListFamilies() const {
  Models stub(connection_->channel);
  const auto response = connection_->Call(stub, &Models::ListFamilies, v1::ListFamiliesRequest());
  if (!response.ok()) return response.status();
  return std::vector<v1::FamilyInfo>(response->families().begin(), response->families().end());
}

}  // namespace jobcast::client
