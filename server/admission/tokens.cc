#include "server/admission/tokens.h"

#include <openssl/crypto.h>
#include <openssl/sha.h>

#include <algorithm>

#include <absl/strings/ascii.h>
#include <absl/strings/str_cat.h>
#include <absl/strings/str_split.h>
#include <absl/strings/strip.h>

namespace jobcast {
namespace {

std::array<unsigned char, 32> DigestOf(const char* data, size_t size) {
  std::array<unsigned char, 32> digest = {};
  SHA256(reinterpret_cast<const unsigned char*>(data), size, digest.data());
  return digest;
}

}  // namespace

Status Tokens::Replace(std::string_view text, const std::string& file_name) {
  std::vector<Entry> entries;
  int number = 0;
  const absl::string_view lines = absl::StripPrefix({text.data(), text.size()}, "\xEF\xBB\xBF");
  for (const absl::string_view line : absl::StrSplit(lines, '\n')) {
    ++number;
    const std::vector<absl::string_view> words =
        absl::StrSplit(line, absl::ByAnyChar(" \t\r"), absl::SkipEmpty());
    if (words.empty() || words[0][0] == '#') continue;
    const bool two_words = words.size() == 2 || (words.size() > 2 && words[2][0] == '#');
    if (!two_words || (words[0] != "read" && words[0] != "write") || words[1][0] == '#' ||
        !std::all_of(words[1].begin(), words[1].end(), absl::ascii_isgraph)) {
      return absl::InvalidArgumentError(absl::StrCat(
          file_name, ":", number,
          R"(: a line must be "read TOKEN" or "write TOKEN", with the token in printable ASCII)"));
    }
    entries.push_back({.digest = DigestOf(words[1].data(), words[1].size()),
                       .role = words[0] == "write" ? Role::kWrite : Role::kRead});
  }
  const std::lock_guard lock(mutex_);
  entries_ = std::move(entries);
  return OkStatus();
}

std::optional<Role> Tokens::RoleOf(std::string_view token) const {
  const Digest digest = DigestOf(token.data(), token.size());
  std::optional<Role> role;
  const std::lock_guard lock(mutex_);
  for (const Entry& entry : entries_) {
    if (CRYPTO_memcmp(entry.digest.data(), digest.data(), digest.size()) == 0) {
      role = std::max(role.value_or(Role::kRead), entry.role);
    }
  }
  return role;
}

size_t Tokens::size() const {
  const std::lock_guard lock(mutex_);
  return entries_.size();
}

}  // namespace jobcast
