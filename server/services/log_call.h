#pragma once

// The calls that upload a log. Their requests are a `spec` and then `chunk`s; their responses are
// any number of `progress`, perhaps `data`, and one `result`.

#include <absl/functional/function_ref.h>
#include <grpcpp/support/sync_stream.h>

#include <algorithm>
#include <functional>
#include <mutex>
#include <string>
#include <string_view>

#include "core/base/progress.h"
#include "core/base/status.h"
#include "core/trace/trace.h"
#include "server/admission/gate.h"

namespace jobcast {
namespace v1 {
class LogChunk;
class ReadOptions;
class ReadReport;
}  // namespace v1

inline constexpr size_t kMostChunkBytes = size_t{1} << 20;
Status CheckChunkSize(size_t bytes);

// Gives the upload's next chunk, valid until the next call; null if the client sent no more.
using NextChunk = std::function<StatusOr<const v1::LogChunk*>()>;

// Reads the log as it arrives, up to its last chunk.
StatusOr<Trace> ReadUpload(Call& call, const NextChunk& next_chunk, const v1::ReadOptions& options,
                           const Limits& limits, v1::ReadReport& report);

// Runs `work` on a thread of its own, at a low priority if `yield`, while this thread passes its
// progress to `report` ten times a second. An error from `report`, or the call's end, cancels it.
Status RunWork(Call& call, bool yield, absl::FunctionRef<Status(Progress&)> work,
               absl::FunctionRef<Status(const std::string& stage, double fraction)> report);
// The same for a call that sends no progress.
Status RunWork(Call& call, bool yield, absl::FunctionRef<Status(Progress&)> work);

// Sends `bytes` as the `data` of as many responses as it takes.
template <typename Response, typename Stream>
Status WriteData(Call& call, Stream& stream, std::string_view bytes, Response response = {}) {
  for (size_t at = 0; at < bytes.size(); at += kMostChunkBytes) {
    response.set_data(bytes.data() + at, std::min(kMostChunkBytes, bytes.size() - at));
    RETURN_IF_ERROR(call.Write(stream, response));
    response.Clear();
  }
  return OkStatus();
}

// The steps of one such call, in order. Nothing is sent before the last chunk has come, so a client
// may upload and then read on one thread.
template <typename Request, typename Response>
class LogCall {
 public:
  using Stream = grpc::ServerReaderWriter<Response, Request>;

  LogCall(Call& call, Stream& stream, const Limits& limits, bool yield)
      : call_(call), stream_(stream), limits_(limits), yield_(yield) {}

  Status ReadSpec() {
    if (call_.Read(stream_, first_) && first_.has_spec()) return OkStatus();
    RETURN_IF_ERROR(call_.Check());
    return InvalidArgument("the first message must hold the spec");
  }
  const typename Request::Spec& spec() const { return first_.spec(); }

  StatusOr<Trace> ReadLog() { return ReadLog(spec().read()); }
  StatusOr<Trace> ReadLog(const v1::ReadOptions& options) {
    Request request;
    const auto next_chunk = [&]() -> StatusOr<const v1::LogChunk*> {
      if (!call_.Read(stream_, request)) return nullptr;
      if (request.has_chunk()) return &request.chunk();
      return InvalidArgument("each message after the first must hold a chunk");
    };
    return ReadUpload(call_, next_chunk, options, limits_, *result().mutable_reading());
  }

  Status Work(absl::FunctionRef<Status(Progress&)> work) {
    return RunWork(call_, yield_, work, [this](const std::string& stage, double fraction) {
      Response response;
      response.mutable_progress()->set_stage(stage);
      response.mutable_progress()->set_fraction(fraction);
      const std::lock_guard lock(writing_);
      return call_.Write(stream_, response);
    });
  }

  // The work may call it too, if it can wait for the client.
  Status SendData(std::string_view bytes) {
    const std::lock_guard lock(writing_);
    return WriteData<Response>(call_, stream_, bytes);
  }

  const Limits& limits() const { return limits_; }

  typename Response::Result& result() { return *last_.mutable_result(); }
  Status SendResult() { return call_.Write(stream_, last_); }

 private:
  Call& call_;
  Stream& stream_;
  const Limits& limits_;
  const bool yield_;
  std::mutex writing_;
  Request first_;
  Response last_;
};

}  // namespace jobcast
