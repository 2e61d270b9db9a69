#include "server/services/react_call.h"

#include "core/models/streams/closed_loop.h"
#include "jobcast/v1/model_info.pb.h"
#include "server/flag_names.h"
#include "server/services/log_call.h"

namespace jobcast {
namespace {

// The largest reply that our clients take.
constexpr size_t kLargestTokenBytes = size_t{64} << 20;
// About what a client needs to keep a step, beside its bytes.
constexpr size_t kStepOverheadBytes = 32;

class CallProgress final : public Progress {
 public:
  explicit CallProgress(const Call& call) : call_(call) {}

  Status Step(std::string_view /*stage*/, double /*fraction*/) override { return call_.Check(); }

 private:
  const Call& call_;
};

class ReactCall {
 public:
  ReactCall(Backend& backend, Call& call, ReactStream& stream)
      : backend_(backend), call_(call), stream_(stream), growth_(backend.gate.memory()) {}

  Status Serve() {
    if (!call_.Read(stream_, request_) || request_.has_step()) {
      RETURN_IF_ERROR(call_.Check());
      return InvalidArgument("the first request must name a model or hold a resume token");
    }
    ASSIGN_OR_RETURN(ClosedLoop loop, request_.has_resume_token() ? Resume() : Open());
    call_.SetSubject(source_.Label());
    if (!loop.options().has_duration_s()) call_.SetEndless();
    WriteHeader(loop);
    RETURN_IF_ERROR(call_.Write(stream_, response_));
    while (!response_.answer().ended() && call_.Read(stream_, request_)) {
      if (!request_.has_step()) return InvalidArgument("a request after the first must be a step");
      RETURN_IF_ERROR(Answer(loop));
      RETURN_IF_ERROR(call_.Write(stream_, response_));
      backend_.jobs_generated += response_.answer().jobs().size_size();
    }
    return response_.answer().ended() ? OkStatus() : call_.Check();
  }

 private:
  uint32_t most_unreported() const { return backend_.gate.limits().unreported_jobs; }

  StatusOr<ClosedLoop> Open() {
    ASSIGN_OR_RETURN(source_, backend_.models.Find(request_.model()));
    const double users = request_.options().has_users() ? request_.options().users() : 1;
    ASSIGN_OR_RETURN(ClosedLoop loop, WarmUp(users, [&](Progress& progress) {
                       return ClosedLoop::Open(source_.model, request_.options(), most_unreported(),
                                               progress);
                     }));
    AddToken(loop);
    return loop;
  }

  StatusOr<ClosedLoop> Resume() {
    const std::string name = request_.model();
    std::string token = request_.resume_token();
    while (request_.token_continues()) {
      if (!call_.Read(stream_, request_) || !request_.has_resume_token()) {
        RETURN_IF_ERROR(call_.Check());
        return InvalidArgument("the resume token is cut off after {} bytes", token.size());
      }
      token += request_.resume_token();
      if (token.size() > kLargestTokenBytes) {
        return ResourceExhausted("the resume token is over {} MiB", kLargestTokenBytes >> 20);
      }
    }
    token_bytes_ = token.size();
    ASSIGN_OR_RETURN(const std::string digest, ClosedLoop::DigestOf(token));
    ASSIGN_OR_RETURN(source_, backend_.models.FindByDigest(digest, name));
    return WarmUp(1, [&](Progress& progress) {
      return ClosedLoop::Resume(source_.model, token, most_unreported(), progress);
    });
  }

  // Runs `open` as bulk work, which ends with the call.
  StatusOr<ClosedLoop> WarmUp(double users,
                              absl::FunctionRef<StatusOr<ClosedLoop>(Progress&)> open) {
    // Each copy of the users takes less memory than their model's stored bytes.
    const double copies = users > 1 ? std::min(users, kMostUserFactor) : 1;
    const auto bytes =
        static_cast<uint64_t>(copies * static_cast<double>(source_.model->bytes().size()));
    ASSIGN_OR_RETURN(const auto reservation,
                     backend_.gate.memory().Reserve(bytes + 2 * token_bytes_));
    std::optional<ClosedLoop> opened;
    RETURN_IF_ERROR(RunWork(call_, backend_.work_yields, [&](Progress& progress) -> Status {
      ASSIGN_OR_RETURN(ClosedLoop loop, open(progress));
      opened.emplace(std::move(loop));
      return OkStatus();
    }));
    return *std::move(opened);
  }

  void WriteHeader(const ClosedLoop& loop) {
    const Model& model = *source_.model;
    v1::LoopHeader& header = *response_.mutable_header();
    header.set_model(source_.Label());
    header.set_digest(model.digest());
    *header.mutable_options() = loop.options();
    header.set_procs(model.procs());
    header.set_time_zone(model.info().time_zone());
    for (const std::string& name : model.columns().queue_names) header.add_queue_names(name);
    for (const std::string& name : model.columns().qos_names) header.add_qos_names(name);
  }

  Status Answer(ClosedLoop& loop) {
    response_.clear_resume_token();
    CallProgress progress(call_);
    const size_t finishing = std::min<size_t>(request_.step().finished_size(), loop.unfinished());
    Status stepped = growth_.Allow(loop.unfinished() - finishing);
    if (stepped.ok()) stepped = loop.Step(request_.step(), progress, *response_.mutable_answer());
    if (!stepped.ok()) {
      RETURN_IF_ERROR(call_.Check());
      response_.mutable_refusal()->set_code(stepped.raw_code());
      response_.mutable_refusal()->set_message(Respelled(MessageOf(stepped), kDaemonFlags));
      return OkStatus();
    }
    // A token once the steps outweigh the last: so tokens cost a constant for each step, and what
    // a client keeps is about two tokens.
    step_bytes_ += request_.ByteSizeLong() + kStepOverheadBytes;
    if (step_bytes_ >= token_bytes_ && !response_.answer().ended()) AddToken(loop);
    return OkStatus();
  }

  void AddToken(const ClosedLoop& loop) {
    response_.set_resume_token(loop.Token());
    token_bytes_ = response_.resume_token().size();
    step_bytes_ = 0;
  }

  Backend& backend_;
  Call& call_;
  ReactStream& stream_;
  MemoryBudget::Growth growth_;
  ModelVersion source_;
  v1::ReactRequest request_;
  v1::ReactResponse response_;
  size_t token_bytes_ = 0;
  size_t step_bytes_ = 0;  // Since that token.
};

}  // namespace

Status ServeReact(Backend& backend, Call& call, ReactStream& stream) {
  return ReactCall(backend, call, stream).Serve();
}

}  // namespace jobcast
