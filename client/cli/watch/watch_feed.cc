#include "client/cli/watch/watch_feed.h"

#include <atomic>
#include <csignal>
#include <deque>
#include <memory>
#include <mutex>
#include <thread>
#include <utility>

#include "client/cli/files/output_file.h"
#include "client/cli/text/terminal.h"
#include "client/cli/watch/watch_lines.h"
#include "core/base/text.h"

namespace jobcast {
namespace {

using Clock = std::chrono::steady_clock;
using BatchPtr = std::shared_ptr<const EventBatch>;

constexpr std::chrono::seconds kReconnectFor(60);
constexpr std::chrono::milliseconds kReconnectPause(250);

// A signal ends the input, so that the answers due are printed and the tracker is saved. A second
// one ends the process.
std::atomic<bool> signalled = false;

const Interrupter& InputInterrupter() {
  static const Interrupter interrupter;
  return interrupter;
}

void EndInputOnSignals() {
  InputInterrupter();  // A handler must not be the one to make it.
  struct sigaction action {};
  action.sa_flags = SA_RESTART | SA_RESETHAND;
  action.sa_handler = [](int /*signal*/) {
    signalled = true;
    InputInterrupter().Interrupt();
  };
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

class Feed {
 public:
  Feed(v1::WatchRequest opening, EventSource& source, OutputFile& output)
      : opening_(std::move(opening)), source_(source), output_(output) {}

  // Runs one stream to its end, and returns why it ended.
  Status Run(client::WatchStream& stream) {
    v1::WatchResponse response;
    stream.Write(opening_);
    if (!stream.Read(response)) return stream.Finish();
    if (!last_connected_) WarnOfAnotherModel(response.model());
    if (opening_.list_known_jobs()) source_.Resume(response.known_jobs());
    opening_.clear_list_known_jobs();

    // gRPC's flow control bounds how far the sender runs ahead.
    std::thread sender([this, &stream, again = unanswered_] { Send(stream, again); });
    Status printed;
    while (stream.Read(response)) {
      if (printed.ok()) printed = PrintAnswers(response);
      if (!printed.ok()) stream.Cancel();
    }
    InputInterrupter().Interrupt();
    sender.join();
    InputInterrupter().Reset();
    last_connected_ = Clock::now();
    own_failure_.Update(printed);
    return stream.Finish();
  }

  // Of reading the events or printing the answers.
  const Status& own_failure() const { return own_failure_; }
  const std::optional<Clock::time_point>& last_connected() const { return last_connected_; }

  Status CheckSomeEventWasUsed() const {
    // A submission that was skipped explains the refusal of its later events.
    const std::string cause =
        source_.FirstSkipped().empty() ? first_refusal_ : source_.FirstSkipped();
    if (used_events_ > 0 || cause.empty()) return OkStatus();
    return InvalidArgument("no event could be used; {}", cause);
  }

 private:
  void ReportProblems(const v1::WatchResponse& response, const EventBatch& batch) {
    used_events_ += batch.request.events_size();
    for (const v1::WatchResponse::Problem& problem : response.problems()) {
      const std::string report =
          problem.event() < batch.lines.size()
              ? fmt::format("line {}: {}", batch.lines[problem.event()], problem.message())
              : problem.message();
      Warn(report);
      if (!problem.refused()) continue;
      --used_events_;
      if (first_refusal_.empty()) first_refusal_ = report;
    }
  }

  void WarnOfAnotherModel(const std::string& used) const {
    const std::string& asked = opening_.model();
    if (!opening_.has_tracker() || asked.empty() || used == asked || used.starts_with(asked + "@"))
      return;
    Warn(fmt::format("the tracker {} uses {}, not {}; `jobcast trackers move` changes that",
                     Quoted(opening_.tracker()), used, asked));
  }

  void Send(client::WatchStream& stream, const std::deque<BatchPtr>& again) {
    for (const BatchPtr& batch : again) {
      if (!stream.Write(batch->request)) return;
    }
    while (!signalled) {
      StatusOr<EventBatch> next = source_.Next(InputInterrupter());
      own_failure_ = next.status();
      if (!next.ok() || next->request.events().empty()) break;
      const auto batch = std::make_shared<const EventBatch>(*std::move(next));
      {
        const std::lock_guard lock(mutex_);
        unanswered_.push_back(batch);
      }
      if (!stream.Write(batch->request)) return;
    }
    stream.CloseWrites();
  }

  Status PrintAnswers(const v1::WatchResponse& response) {
    BatchPtr batch;
    {
      const std::lock_guard lock(mutex_);
      if (unanswered_.empty()) return absl::InternalError("the server replied to no request");
      batch = std::move(unanswered_.front());
      unanswered_.pop_front();
    }
    ReportProblems(response, *batch);
    text_.clear();
    for (const v1::Forecast& forecast : response.forecasts()) AppendForecastLine(forecast, text_);
    return output_.Write(text_);
  }

  v1::WatchRequest opening_;
  EventSource& source_;
  OutputFile& output_;
  std::optional<Clock::time_point> last_connected_;
  Status own_failure_;
  int64_t used_events_ = 0;
  std::string first_refusal_;
  std::string text_;

  std::mutex mutex_;
  std::deque<BatchPtr> unanswered_;
};

}  // namespace

Status FeedTracker(const client::Client& client, const std::string& model,
                   const std::optional<std::string>& tracker, EventSource& source) {
  v1::WatchRequest opening;
  opening.set_model(model);
  if (tracker) opening.set_tracker(*tracker);
  opening.set_list_known_jobs(tracker && source.WantsKnownJobs());
  ASSIGN_OR_RETURN(const auto output, OutputFile::Open(""));
  Feed feed(std::move(opening), source, *output);
  EndInputOnSignals();
  while (true) {
    const std::optional<Clock::time_point> before = feed.last_connected();
    Status status = feed.Run(*client.Watch());
    RETURN_IF_ERROR(feed.own_failure());
    if (status.ok()) return feed.CheckSomeEventWasUsed();
    // A server that is shutting down cancels the calls that it has not begun.
    const bool broken = absl::IsUnavailable(status) || absl::IsCancelled(status);
    if (!broken || !tracker || !feed.last_connected() || signalled ||
        Clock::now() - *feed.last_connected() > kReconnectFor) {
      return status;
    }
    if (feed.last_connected() != before) Warn(MessageOf(status) + "; connecting again");
    InputInterrupter().Wait(-1, kReconnectPause);
  }
}

}  // namespace jobcast
