#pragma once

// Bearer tokens and their roles.

#include <array>
#include <cstdint>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/status.h"

namespace jobcast {

// A write token may do all that a read token may.
enum class Role : uint8_t { kRead, kWrite };

// The tokens that a daemon accepts. Thread-safe. It keeps only their SHA-256 digests.
class Tokens {
 public:
  // Replaces the tokens by those in `text`: one `read TOKEN` or `write TOKEN` a line, with blank
  // lines and # comments. On an error, which names the line but never quotes it, the old ones stay.
  Status Replace(std::string_view text, const std::string& file_name);

  // The time taken does not depend on how much of a token matches, or on which one does.
  std::optional<Role> RoleOf(std::string_view token) const;

  size_t size() const;

 private:
  using Digest = std::array<unsigned char, 32>;
  struct Entry {
    Digest digest;
    Role role;
  };

  mutable std::mutex mutex_;
  std::vector<Entry> entries_;
};

}  // namespace jobcast
