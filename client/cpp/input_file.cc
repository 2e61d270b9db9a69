#include "client/cpp/input_file.h"

#include <absl/cleanup/cleanup.h>
#include <absl/strings/str_cat.h>
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>

namespace jobcast::client {
namespace {

namespace fs = std::filesystem;

constexpr size_t kPieceBytes = 256 << 10;

absl::Status Failure(const std::string& path, std::error_code error) {
  return {absl::ErrnoToStatusCode(error.value()), absl::StrCat(path, ": ", error.message())};
}

absl::Status LastFailure(const std::string& path) {
  return Failure(path, {errno, std::generic_category()});
}

absl::Status AddFolder(const std::string& folder, std::vector<std::string>& paths) {
  const size_t first = paths.size();
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    if (entry->path().filename().string().starts_with('.')) {
      entry.disable_recursion_pending();
    } else if (entry->is_regular_file(error)) {
      paths.push_back(entry->path());
    }
    if (error) return Failure(entry->path(), error);
  }
  if (error) return Failure(folder, error);
  if (paths.size() == first)
    return absl::InvalidArgumentError(absl::StrCat(folder, ": the folder has no files"));
  std::sort(paths.begin() + first, paths.end());
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<InputFiles> InputFiles::Find(const std::vector<std::string>& paths) {
  InputFiles files{.total_bytes = 0};
  std::error_code error;
  for (const std::string& path : paths) {
    if (path != "-" && access(path.c_str(), R_OK) != 0) return LastFailure(path);
    if (path == "-" || !fs::is_directory(path, error)) {
      files.paths.push_back(path);
    } else if (absl::Status added = AddFolder(path, files.paths); !added.ok()) {
      return added;
    }
  }
  for (const std::string& path : files.paths) {
    *files.total_bytes += fs::file_size(path == "-" ? "/dev/stdin" : path, error);
    if (error) return InputFiles{std::move(files.paths), std::nullopt};
  }
  return files;
}

absl::Status ReadInPieces(const std::string& path, const std::function<bool(std::string&)>& take,
                          const std::atomic<bool>& stop) {
  const int file = path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return LastFailure(path);
  const absl::Cleanup closer = [file] { close(file); };
  std::string piece;
  for (bool ended = false; !ended;) {
    piece.resize(kPieceBytes);
    size_t filled = 0;
    while (filled < piece.size() && !ended) {
      if (stop) return absl::OkStatus();
      pollfd readable{file, POLLIN, 0};
      if (poll(&readable, 1, 100) <= 0) continue;
      const ssize_t count = read(file, piece.data() + filled, piece.size() - filled);
      if (count < 0 && errno != EINTR && errno != EAGAIN) return LastFailure(path);
      filled += std::max<ssize_t>(count, 0);
      ended = count == 0;
    }
    piece.resize(filled);
    if (!take(piece)) break;
  }
  return absl::OkStatus();
}

absl::StatusOr<std::string> ReadSmallFile(const std::string& path) {
  constexpr size_t kLargestBytes = 16 << 20;
  std::string text;
  const absl::Status read = ReadInPieces(
      path, [&](const std::string& piece) { return text.append(piece).size() <= kLargestBytes; });
  if (!read.ok()) return read;
  if (text.size() > kLargestBytes)
    return absl::InvalidArgumentError(absl::StrCat(path, ": over 16 MiB"));
  return text;
}

}  // namespace jobcast::client
