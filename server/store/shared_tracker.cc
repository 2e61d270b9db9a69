#include "server/store/shared_tracker.h"

#include <absl/cleanup/cleanup.h>

#include <algorithm>
#include <utility>

#include "core/forecast/event.h"
#include "jobcast/v1/prediction_service.pb.h"

namespace jobcast {
namespace {

// About 30,000 events, which bounds the time that a restart spends replaying.
constexpr size_t kMostJournalBytes = size_t{1} << 20;

void AppendWithoutNames(const v1::WatchRequest& request, std::string& journal) {
  if (std::ranges::none_of(request.events(), &v1::Event::has_name)) {
    journal += request.SerializeAsString();
    return;
  }
  v1::WatchRequest hidden = request;
  for (v1::Event& event : *hidden.mutable_events()) forecast::HideName(event);
  journal += hidden.SerializeAsString();
}

// False if the journal is unreadable.
bool Replay(const std::string& journal, Tracker& tracker) {
  v1::WatchRequest request;
  if (!request.ParseFromString(journal)) return false;
  v1::Forecast unused;
  for (const v1::Event& event : request.events()) tracker.Apply(event, unused);
  return true;
}

}  // namespace

StatusOr<std::unique_ptr<SharedTracker>> SharedTracker::Restore(const SavedTracker& saved,
                                                                const ModelVersion& model) {
  ASSIGN_OR_RETURN(Tracker tracker, Tracker::Restore(model.model, saved.state));
  if (!Replay(saved.journal, tracker)) return absl::DataLossError("its journal is unreadable");
  std::unique_ptr<SharedTracker> shared(
      new SharedTracker(saved.name, model.Label(), std::move(tracker)));
  shared->journal_bytes_ = saved.journal.size();
  shared->snapshot_due_ = shared->model_ != saved.model;
  return shared;
}

Status SharedTracker::Read(absl::FunctionRef<Status(const Tracker&, const std::string&)> use) {
  const std::lock_guard lock(mutex_);
  RETURN_IF_ERROR(CheckNotDeleted());
  return use(tracker_, model_);
}

Status SharedTracker::Feed(const v1::WatchRequest& request, v1::WatchResponse& response) {
  const std::lock_guard lock(mutex_);
  RETURN_IF_ERROR(CheckNotDeleted());
  if (request.list_known_jobs()) {
    // With forecasts too, the reply could pass the 4 MiB that a gRPC client takes by default.
    if (!request.events().empty())
      return InvalidArgument("a request with list_known_jobs may have no events");
    tracker_.List(*response.mutable_known_jobs());
  }
  for (int i = 0; i < request.events_size(); ++i) {
    Tracker::Outcome outcome = tracker_.Apply(request.events(i), *response.add_forecasts());
    if (!outcome.answered) response.mutable_forecasts()->RemoveLast();
    if (outcome.problem.empty()) continue;
    v1::WatchResponse::Problem& problem = *response.add_problems();
    problem.set_event(i);
    problem.set_refused(!outcome.answered && !outcome.learnt && !outcome.repeated);
    problem.set_message(std::move(outcome.problem));
  }
  if (fed_while_moving_) AppendWithoutNames(request, *fed_while_moving_);
  if (name_.empty() || snapshot_due_ || request.events().empty()) return OkStatus();
  journal_bytes_ += request.ByteSizeLong();
  snapshot_due_ = journal_bytes_ > kMostJournalBytes;
  if (!snapshot_due_) AppendWithoutNames(request, unsaved_journal_);
  return OkStatus();
}

size_t SharedTracker::UnfinishedJobs() {
  const std::lock_guard lock(mutex_);
  return tracker_.unfinished_jobs();
}

Status SharedTracker::Save(absl::FunctionRef<Status(const SavedTracker&)> write) {
  std::unique_lock lock(mutex_);
  if (deleted_ || name_.empty() || (!snapshot_due_ && unsaved_journal_.empty())) return OkStatus();
  SavedTracker news{.name = name_, .model = model_, .digest = tracker_.model()->digest()};
  std::string journal = std::exchange(unsaved_journal_, "");
  if (std::exchange(snapshot_due_, false)) {
    news.state = tracker_.Save();
    journal_bytes_ = 0;
  } else {
    news.journal = std::move(journal);
  }
  lock.unlock();
  Status written = write(news);
  lock.lock();
  // After a failure nobody knows how far the journal on the disk goes; a snapshot settles it.
  snapshot_due_ = snapshot_due_ || !written.ok();
  return written;
}

Status SharedTracker::Move(const ModelVersion& model,
                           absl::FunctionRef<Status(const SavedTracker&)> write) {
  // About 30 events. A feed that outruns the copy is stopped after some rounds, to let it catch up.
  constexpr size_t kFewBytes = 1024;
  constexpr int kMostRounds = 20;
  std::unique_lock lock(mutex_);
  const ModelPtr old_model = tracker_.model();
  const std::string state = tracker_.Save();
  fed_while_moving_.emplace();
  const absl::Cleanup stop_copying = [&] {
    if (!lock) lock.lock();
    fed_while_moving_.reset();
  };
  lock.unlock();
  ASSIGN_OR_RETURN(Tracker moved, Tracker::Restore(old_model, state));
  moved.MoveTo(model.model);
  RETURN_IF_ERROR(write({name_, model.Label(), model.model->digest(), moved.Save()}));

  std::string journal;
  lock.lock();
  for (int round = 0; !fed_while_moving_->empty(); ++round) {
    const std::string fed = std::exchange(*fed_while_moving_, "");
    if (fed.size() > kFewBytes && round < kMostRounds) lock.unlock();
    Replay(fed, moved);
    journal += fed;
    if (!lock) lock.lock();
  }
  std::swap(tracker_, moved);
  model_ = model.Label();
  journal_bytes_ = journal.size();
  snapshot_due_ = journal_bytes_ > kMostJournalBytes;
  unsaved_journal_ = snapshot_due_ ? "" : std::move(journal);
  fed_while_moving_.reset();
  lock.unlock();  // Before the old tracker's memory is freed.
  return OkStatus();
}

void SharedTracker::MarkDeleted() {
  const std::lock_guard lock(mutex_);
  deleted_ = true;
}

Status SharedTracker::CheckNotDeleted() const {
  return deleted_ ? NotFound("tracker \"{}\" was deleted", name_) : OkStatus();
}

}  // namespace jobcast
