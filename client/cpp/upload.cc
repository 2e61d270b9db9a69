#include "client/cpp/upload.h"

#include <absl/strings/escaping.h>

#include <algorithm>

#include "core/base/utf8.h"

namespace jobcast::client {
namespace {

// A protobuf string must be UTF-8, which a path need not be.
std::string NameOf(const std::string& path) {
  if (path == "-") return "standard input";
  return IsUtf8(path) ? path : absl::CHexEscape(path);
}

}  // namespace

absl::Status SendLog(const InputFiles& files, const Upload& log, const std::atomic<bool>& stop,
                     std::atomic<bool>& sent, const std::function<bool(v1::LogChunk&)>& send) {
  v1::LogChunk chunk;
  bool open = true;
  double sent_bytes = 0;
  const auto total_bytes = static_cast<double>(files.total_bytes.value_or(0));
  for (const std::string& path : files.paths) {
    chunk.set_file_name(NameOf(path));
    const auto send_piece = [&](std::string& piece) {
      sent_bytes += static_cast<double>(piece.size());
      chunk.mutable_data()->swap(piece);
      open = send(chunk);
      chunk.Clear();
      if (log.on_progress) {
        log.on_progress("reading", total_bytes == 0 ? 0 : std::min(sent_bytes / total_bytes, 1.0));
      }
      return open;
    };
    if (absl::Status read = ReadInPieces(path, send_piece, stop); !read.ok()) return read;
    if (!open || stop) return absl::OkStatus();
  }
  sent = true;
  chunk.set_last(true);
  send(chunk);
  return absl::OkStatus();
}

}  // namespace jobcast::client
