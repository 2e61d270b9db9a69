#pragma once

// The calls that upload a log: a spec and then chunks go out, while progress, data and a result
// come in. Each direction has a thread, since the server may answer before it has read everything.

#include <atomic>
#include <functional>
#include <thread>

#include "client/cpp/connection.h"
#include "client/cpp/input_file.h"
#include "jobcast/v1/log.pb.h"

namespace jobcast::client {

// Passes each chunk of the files to `send`, until it returns false or `stop` is set. Reports the
// share sent as progress, and sets `sent` before the last chunk, after which it reports no more.
absl::Status SendLog(const InputFiles& files, const Upload& log, const std::atomic<bool>& stop,
                     std::atomic<bool>& sent, const std::function<bool(v1::LogChunk&)>& send);

template <typename Stub, typename Request, typename Response>
absl::StatusOr<typename Response::Result> CallWithLog(
    const Client::Connection& connection,
    std::unique_ptr<grpc::ClientReaderWriter<Request, Response>> (Stub::*method)(
        grpc::ClientContext*),
    const typename Request::Spec& spec, const Upload& log, const ByteSink& sink = nullptr) {
  const absl::StatusOr<InputFiles> files = InputFiles::Find(log.paths);
  if (!files.ok()) return files.status();
  Stub stub(connection.channel);
  grpc::ClientContext context;
  connection.Prepare(context);
  const auto stream = (stub.*method)(&context);

  std::atomic<bool> answered = false;
  std::atomic<bool> sent = false;
  absl::Status sending;
  std::thread sender([&] {
    Request request;
    *request.mutable_spec() = spec;
    if (!stream->Write(request)) return;
    sending = SendLog(*files, log, answered, sent, [&](v1::LogChunk& chunk) {
      request.mutable_chunk()->Swap(&chunk);
      return stream->Write(request);
    });
    if (!sending.ok()) context.TryCancel();
    if (sent) stream->WritesDone();
  });

  absl::StatusOr<typename Response::Result> result =
      absl::InternalError("the server sent no result");
  absl::Status sinking;
  for (Response response; sinking.ok() && stream->Read(&response);) {
    if (response.has_result()) result = std::move(*response.mutable_result());
    if (response.has_progress() && sent && log.on_progress) {
      log.on_progress(response.progress().stage(), response.progress().fraction());
    }
    if constexpr (requires { response.data(); }) {
      if (response.has_data()) sinking = sink(response.data());
    }
  }
  if (!sinking.ok()) context.TryCancel();
  answered = true;
  sender.join();
  const grpc::Status status = stream->Finish();
  if (!sending.ok()) return sending;
  if (!sinking.ok()) return sinking;
  if (!status.ok()) return connection.Outcome(status);
  return result;
}

}  // namespace jobcast::client
