#include "server/store/saved_tracker.h"

#include "server/store/data_folder.h"

namespace jobcast {
namespace {

int64_t SnapshotChecksum(const SavedTracker& tracker) {
  return StoredChecksum({tracker.name, tracker.model, tracker.digest, tracker.state});
}

// With its position, so that a missing entry shows.
int64_t EntryChecksum(int64_t position, std::string_view events) {
  return StoredChecksum({std::to_string(position), events});
}

}  // namespace

StatusOr<std::optional<SavedTracker>> ReadTracker(Database& database, const std::string& name) {
  std::optional<SavedTracker> tracker;
  bool sound = true;
  const auto read_snapshot = [&](const SqlRow& row) {
    tracker = {.name = name,
               .model = std::string(row.Bytes(0)),
               .digest = std::string(row.Bytes(1)),
               .state = std::string(row.Bytes(2))};
    sound = row.Integer(3) == SnapshotChecksum(*tracker);
  };
  RETURN_IF_ERROR(database.Run("SELECT model, digest, state, checksum FROM trackers WHERE name = ?",
                               {name}, read_snapshot));
  if (!tracker) return tracker;
  int64_t position = 0;
  const auto read_entry = [&](const SqlRow& row) {
    sound = sound && row.Integer(1) == EntryChecksum(++position, row.Bytes(0));
    tracker->journal += row.Bytes(0);
  };
  RETURN_IF_ERROR(
      database.Run("SELECT events, checksum FROM journals WHERE tracker = ? ORDER BY position",
                   {name}, read_entry));
  if (!sound) return absl::DataLossError("its bytes do not match their checksum");
  return tracker;
}

Status WriteSnapshot(Database& database, const SavedTracker& tracker) {
  RETURN_IF_ERROR(EraseTracker(database, tracker.name));
  return database.Run("INSERT INTO trackers VALUES (?, ?, ?, ?, ?)",
                      {tracker.name, tracker.model, tracker.digest, SnapshotChecksum(tracker),
                       SqlBlob{tracker.state}});
}

Status AppendToJournal(Database& database, const std::string& name, const std::string& events) {
  ASSIGN_OR_RETURN(
      const int64_t last,
      database.Integer("SELECT max(position) FROM journals WHERE tracker = ?", {name}));
  return database.Run("INSERT INTO journals VALUES (?, ?, ?, ?)",
                      {name, last + 1, EntryChecksum(last + 1, events), SqlBlob{events}});
}

Status EraseTracker(Database& database, const std::string& name) {
  RETURN_IF_ERROR(database.Run("DELETE FROM journals WHERE tracker = ?", {name}));
  return database.Run("DELETE FROM trackers WHERE name = ?", {name});
}

}  // namespace jobcast
