#pragma once

#include <absl/status/statusor.h>

#include <atomic>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace jobcast::client {

// The files that some paths stand for. A folder gives those below it, in order, but no hidden ones.
struct InputFiles {
  static absl::StatusOr<InputFiles> Find(const std::vector<std::string>& paths);

  std::vector<std::string> paths;
  std::optional<uint64_t> total_bytes;  // Unknown if one is a pipe.
};

// Gives `take` a file's bytes in pieces, at least one, until it returns false or `stop` is set,
// which also ends a wait on a silent pipe. "-" is standard input.
absl::Status ReadInPieces(const std::string& path, const std::function<bool(std::string&)>& take,
                          const std::atomic<bool>& stop = std::atomic<bool>(false));

// A key, a certificate or a token.
absl::StatusOr<std::string> ReadSmallFile(const std::string& path);

}  // namespace jobcast::client
