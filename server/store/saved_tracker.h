#pragma once

// A tracker as the data folder holds it: a snapshot, which is megabytes and seldom written, and a
// journal of the events since. Replaying the journal gives exactly the tracker that wrote it.

#include <optional>
#include <string>

#include "core/base/status.h"
#include "server/store/sqlite.h"

namespace jobcast {

struct SavedTracker {
  std::string name;
  std::string model;    // As "name@version".
  std::string digest;   // Of that model.
  std::string state;    // From Tracker::Save.
  std::string journal;  // Serialised WatchRequests, which parse as one.
};

// Nothing if there is no such tracker, and DATA_LOSS if any part of it is damaged or missing.
StatusOr<std::optional<SavedTracker>> ReadTracker(Database& database, const std::string& name);
// Writes the snapshot, and empties the journal.
Status WriteSnapshot(Database& database, const SavedTracker& tracker);
Status AppendToJournal(Database& database, const std::string& name, const std::string& events);
Status EraseTracker(Database& database, const std::string& name);

}  // namespace jobcast
