#pragma once

#include <string_view>

#include "core/base/status.h"

namespace jobcast {

// Small enough to stay in the cache between being unpacked and being parsed.
inline constexpr size_t kBlockBytes = size_t{128} << 10;

class ByteSource {
 public:
  virtual ~ByteSource() = default;

  // The next bytes, valid until the next call; empty at the end.
  virtual StatusOr<std::string_view> Read() = 0;
};

}  // namespace jobcast
