// The changes to a ModelStore. Each is decided inside its transaction, from the rows, because
// other commands may share the data folder. Memory follows only after the commit.

#include <ctime>

#include "core/base/text.h"
#include "core/models/storage/model_file.h"
#include "jobcast/v1/model_info.pb.h"
#include "server/store/model_store.h"

namespace jobcast {
namespace {

Status CheckUnused(Database& database, const std::string& label) {
  std::vector<std::string> trackers;
  RETURN_IF_ERROR(
      database.Run("SELECT name FROM trackers WHERE model = ?", {label},
                   [&](const SqlRow& row) { trackers.push_back(Quoted(row.Bytes(0))); }));
  if (trackers.empty()) return OkStatus();
  return FailedPrecondition(
      "model {} is in use by tracker {}; move or delete the tracker first. Nothing was deleted",
      label, ListOf(trackers, "and"));
}

}  // namespace

Status ModelStore::Provide(const ModelVersion& provided) {
  RETURN_IF_ERROR(CheckName("model", provided.name));
  RETURN_IF_ERROR(ReadCatalogue());
  if (const auto same = LookUp({provided.name, provided.version}); same) {
    const StatusOr<ModelVersion> held = Load(same->first, same->second);
    if (held.ok() && held->model->digest() == provided.model->digest()) return OkStatus();
    return FailedPrecondition("there is another model {} already", provided.Label());
  }
  if (const auto other = LookUp({.name = provided.name});
      other && other->second.origin != Origin::kProvided) {
    return FailedPrecondition("there is another model \"{}\" already", provided.name);
  }
  const std::lock_guard lock(mutex_);
  entries_[{provided.name, provided.version}] = {
      .origin = Origin::kProvided, .digest = provided.model->digest(), .loaded = provided};
  return OkStatus();
}

Status ModelStore::CheckCanAdd(const std::string& name) {
  RETURN_IF_ERROR(CheckWritable(name));
  RETURN_IF_ERROR(folder_.CheckWritable());
  return folder_.Read([this](Database& database) { return CheckRoom(database); });
}

StatusOr<ModelVersion> ModelStore::Add(const std::string& name, const ModelPtr& model) {
  RETURN_IF_ERROR(CheckWritable(name));
  RETURN_IF_ERROR(ReadCatalogue());
  ModelVersion added{.name = name, .create_time = std::time(nullptr), .model = model};
  const std::string file = ExportModel({name, model}, /*with_user_names=*/true);

  const std::lock_guard writing(write_mutex_);
  RETURN_IF_ERROR(folder_.Write([&](Database& database) -> Status {
    RETURN_IF_ERROR(CheckRoom(database));
    ASSIGN_OR_RETURN(const int64_t version,
                     database.Integer("INSERT INTO model_names VALUES (?, 1) ON CONFLICT DO UPDATE "
                                      "SET last_version = last_version + 1 RETURNING last_version",
                                      {name}));
    added.version = static_cast<uint32_t>(version);
    const std::string info = added.Info().SerializeAsString();
    return database.Run(
        "INSERT INTO models VALUES (?, ?, ?, ?, ?, ?)",
        {name, version, model->digest(), StoredChecksum({added.Label(), info, file}), SqlBlob{info},
         SqlBlob{file}});
  }));
  const std::lock_guard lock(mutex_);
  Cache(entries_[{name, added.version}], added);
  return added;
}

StatusOr<std::vector<std::string>> ModelStore::Delete(std::string_view reference, uint32_t keep) {
  ASSIGN_OR_RETURN(const ModelReference parsed, ParseModelReference(reference));
  if (parsed.version && keep > 0) {
    return InvalidArgument("keep {} needs a bare name, not the version {}", keep, reference);
  }
  RETURN_IF_ERROR(CheckWritable(parsed.name));
  RETURN_IF_ERROR(ReadCatalogue());
  if (!LookUp(parsed)) return NoSuchModel(parsed);

  const std::lock_guard writing(write_mutex_);
  std::vector<uint32_t> versions;
  std::vector<std::string> labels;
  RETURN_IF_ERROR(folder_.Write([&](Database& database) -> Status {
    RETURN_IF_ERROR(database.Run(
        "SELECT version FROM models WHERE name = ?1 AND ?2 IN (0, version) ORDER BY version",
        {parsed.name, parsed.version.value_or(0)},
        [&](const SqlRow& row) { versions.push_back(static_cast<uint32_t>(row.Integer(0))); }));
    if (versions.empty()) return NotFound("model {} has just been deleted", reference);
    versions.resize(versions.size() - std::min<size_t>(keep, versions.size()));
    for (const uint32_t version : versions) {
      RETURN_IF_ERROR(
          CheckUnused(database, labels.emplace_back(VersionLabel(parsed.name, version))));
      RETURN_IF_ERROR(database.Run("DELETE FROM models WHERE name = ? AND version = ?",
                                   {parsed.name, version}));
    }
    return OkStatus();
  }));
  const std::lock_guard lock(mutex_);
  for (const uint32_t version : versions) entries_.erase({parsed.name, version});
  return labels;
}

Status ModelStore::CheckWritable(const std::string& name) const {
  RETURN_IF_ERROR(CheckName("model", name));
  const auto found = LookUp({.name = name});
  if (!found || found->second.origin == Origin::kStored) return OkStatus();
  return FailedPrecondition(
      "model \"{}\" {}, so it cannot be replaced or deleted; choose another name", name,
      found->second.origin == Origin::kBuiltIn ? "is built in" : "comes from --models-dir");
}

Status ModelStore::CheckRoom(Database& database) const {
  ASSIGN_OR_RETURN(const int64_t stored, database.Integer("SELECT count(*) FROM models"));
  if (static_cast<size_t>(stored) < most_versions_) return OkStatus();
  return ResourceExhausted(
      "the store holds {} model versions, and the limit is {} (--max-models); delete old ones",
      stored, most_versions_);
}

}  // namespace jobcast
