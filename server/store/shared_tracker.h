#pragma once

#include <absl/functional/function_ref.h>

#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "core/base/status.h"
#include "core/forecast/tracker.h"
#include "server/store/model_store.h"
#include "server/store/saved_tracker.h"

namespace jobcast {
namespace v1 {
class WatchRequest;
class WatchResponse;
}  // namespace v1

// A tracker that threads take turns with, and that knows what of it is not yet on the disk.
class SharedTracker {
 public:
  // A tracker with no name keeps no journal.
  SharedTracker(std::string name, const ModelVersion& model)
      : SharedTracker(std::move(name), model.Label(), Tracker(model.model)) {}
  static StatusOr<std::unique_ptr<SharedTracker>> Restore(const SavedTracker& saved,
                                                          const ModelVersion& model);

  const std::string& name() const { return name_; }

  // These two are NOT_FOUND after MarkDeleted. `model` is the label of the version in use.
  Status Read(absl::FunctionRef<Status(const Tracker&, const std::string& model)> use);
  // Applies the request's events, and adds their forecasts and problems to `response`.
  Status Feed(const v1::WatchRequest& request, v1::WatchResponse& response);
  size_t UnfinishedJobs();

  // The rest are for one thread at a time.

  // Gives `write` what is new, if anything: a snapshot, or else only a piece of journal. Feeding
  // goes on while it writes, and what it fails to write is offered again.
  Status Save(absl::FunctionRef<Status(const SavedTracker&)> write);
  // Moves to `model` if `write` takes the resulting snapshot, and otherwise changes nothing. A copy
  // is moved, so feeding goes on meanwhile, and the copy then catches up.
  Status Move(const ModelVersion& model, absl::FunctionRef<Status(const SavedTracker&)> write);
  void MarkDeleted();

 private:
  SharedTracker(std::string name, std::string model, Tracker tracker)
      : name_(std::move(name)), model_(std::move(model)), tracker_(std::move(tracker)) {}
  Status CheckNotDeleted() const;

  const std::string name_;
  std::mutex mutex_;
  std::string model_;
  Tracker tracker_;
  std::string unsaved_journal_;
  std::optional<std::string> fed_while_moving_;  // A WatchRequest, as the journal is.
  size_t journal_bytes_ = 0;                     // Since the last snapshot, saved or not.
  bool snapshot_due_ = true;
  bool deleted_ = false;
};

using TrackerPtr = std::shared_ptr<SharedTracker>;

}  // namespace jobcast
