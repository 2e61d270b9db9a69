#pragma once

#include <functional>
#include <memory>
#include <string_view>

#include "core/base/status.h"

namespace jobcast {

enum class Compression { kGzip, kZstd };

// Compresses a stream of bytes, and gives the result to its sink in pieces.
class Compressor {
 public:
  using Sink = std::function<Status(std::string_view)>;

  virtual ~Compressor() = default;

  virtual Status Write(std::string_view bytes) = 0;
  // Gives what was held back, and the format's trailer.
  virtual Status End() = 0;
};

std::unique_ptr<Compressor> NewCompressor(Compression compression, Compressor::Sink sink);

}  // namespace jobcast
