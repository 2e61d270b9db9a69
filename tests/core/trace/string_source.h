#pragma once

#include <string_view>
#include <utility>
#include <vector>

#include "core/trace/read.h"

namespace jobcast {

// Files in memory, named log1, log2, and so on.
class StringSource final : public LogSource {
 public:
  explicit StringSource(std::vector<std::string_view> files, size_t chunk_bytes = 1 << 20)
      : files_(std::move(files)), chunk_bytes_(chunk_bytes) {}

  StatusOr<std::optional<std::string>> NextFile() override {
    if (opened_ == files_.size()) return std::nullopt;
    return "log" + std::to_string(++opened_);
  }

  StatusOr<std::string_view> Read() override {
    std::string_view& rest = files_[opened_ - 1];
    const std::string_view chunk = rest.substr(0, chunk_bytes_);
    rest.remove_prefix(chunk.size());
    return chunk;
  }

 private:
  std::vector<std::string_view> files_;
  const size_t chunk_bytes_;
  size_t opened_ = 0;
};

}  // namespace jobcast
