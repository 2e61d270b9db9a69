#pragma once

#include <grpcpp/grpcpp.h>

#include <chrono>
#include <memory>
#include <optional>
#include <string>

#include "jobcast/client.h"
#include "jobcast/v1/prediction_service.grpc.pb.h"

namespace jobcast::client {

struct Client::Connection {
  std::shared_ptr<grpc::Channel> channel;
  std::string server;  // For messages; empty for a channel of the caller's.
  std::string authorization;
  std::chrono::milliseconds resume_for{};
  std::optional<std::chrono::microseconds> timeout;
  // Made once, since these calls are in a scheduler's loop.
  std::shared_ptr<v1::PredictionService::Stub> prediction;

  // Gives a call the token and the deadline.
  void Prepare(grpc::ClientContext& context) const;
  // The call's outcome; where the server was not reached, in words that say what to check.
  absl::Status Outcome(const grpc::Status& status) const;

  template <typename Stub, typename Request, typename Response>
  absl::StatusOr<Response> Call(Stub& stub,
                                grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&,
                                                             Response*),
                                const Request& request) const {
    grpc::ClientContext context;
    Prepare(context);
    Response response;
    const grpc::Status status = (stub.*method)(&context, request, &response);
    if (!status.ok()) return Outcome(status);
    return response;
  }

  // Every page of a List call; `items` is the response's accessor of its list.
  template <typename Stub, typename Request, typename Response, typename Item>
  absl::StatusOr<std::vector<Item>> CallForPages(
      Stub& stub, grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Response*),
      Request request,
      const google::protobuf::RepeatedPtrField<Item>& (Response::*items)() const) const {
    std::vector<Item> all;
    do {
      const absl::StatusOr<Response> page = Call(stub, method, request);
      if (!page.ok()) return page.status();
      all.insert(all.end(), ((*page).*items)().begin(), ((*page).*items)().end());
      request.set_page_token(page->next_page_token());
    } while (!request.page_token().empty());
    return all;
  }
};

// Ends a streaming call that may still be open, and frees what it holds.
template <typename Stream>
void Abandon(grpc::ClientContext& context, Stream& stream) {
  context.TryCancel();
  static_cast<void>(stream.Finish());
}

}  // namespace jobcast::client
