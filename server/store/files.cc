#include "server/store/files.h"

#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <set>
#include <system_error>

#include "core/base/text.h"
#include "core/models/storage/model_file.h"
#include "server/store/model_store.h"

namespace jobcast {
namespace {

namespace fs = std::filesystem;

StatusOr<ModelVersion> ReadProvidedModel(const fs::path& path) {
  ASSIGN_OR_RETURN(const std::string file, ReadWholeFile(path, kMostModelBytes));
  const StatusOr<NamedModel> imported = ImportModel(file);
  if (!imported.ok()) return At(Printable(path.string()), imported.status());
  const StatusOr<ModelReference> label = ParseModelReference(path.stem().string());
  if (label.ok() && label->version) {
    return ModelVersion{.name = label->name, .version = *label->version, .model = imported->model};
  }
  return ModelVersion{.name = imported->name, .version = 1, .model = imported->model};
}

}  // namespace

StatusOr<std::string> ReadWholeFile(const std::string& path, uint64_t most_bytes) {
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(path.c_str(), "rbe"), std::fclose);
  std::string bytes;
  std::array<char, 16'384> block;
  while (file && std::feof(file.get()) == 0 && std::ferror(file.get()) == 0) {
    bytes.append(block.data(), std::fread(block.data(), 1, block.size(), file.get()));
    if (bytes.size() > most_bytes) {
      return ResourceExhausted("{}: the file is over the limit of {} bytes", Printable(path),
                               FormatCount(most_bytes));
    }
  }
  if (file && std::ferror(file.get()) == 0) return bytes;
  const std::string cause = std::generic_category().message(errno);
  return FailedPrecondition("{}: cannot read: {}", Printable(path), cause);
}

StatusOr<std::vector<Status>> ProvideModels(const std::string& folder, ModelStore& store) {
  std::error_code error;
  std::set<fs::path> paths;
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    std::error_code dangling;
    if (entry->is_regular_file(dangling) && !entry->path().filename().string().starts_with('.')) {
      paths.insert(entry->path());
    }
  }
  if (error) return FailedPrecondition("--models-dir {}: {}", Printable(folder), error.message());

  std::vector<Status> unsound;
  for (const fs::path& path : paths) {
    const StatusOr<ModelVersion> model = ReadProvidedModel(path);
    if (!model.ok()) {
      unsound.push_back(model.status());
    } else if (const Status provided = store.Provide(*model); !provided.ok()) {
      return FailedPrecondition("{}: {}; call the file NAME@VERSION{} to give it another label",
                                Printable(path.string()), MessageOf(provided), kModelFileExtension);
    }
  }
  return unsound;
}

}  // namespace jobcast
