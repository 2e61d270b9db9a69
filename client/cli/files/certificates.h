#pragma once

// A small certificate authority, on OpenSSL: P-256 keys, and everything as PEM text.

#include <cstdint>
#include <string>
#include <vector>

#include "core/base/status.h"

namespace jobcast {

struct Identity {
  std::string certificate;
  std::string key;
};

StatusOr<Identity> NewAuthority(uint32_t days);
// Each host is a DNS name or an IP address.
StatusOr<Identity> NewServerIdentity(const Identity& authority,
                                     const std::vector<std::string>& hosts, uint32_t days);
StatusOr<Identity> NewClientIdentity(const Identity& authority, const std::string& name,
                                     uint32_t days);

// 192 random bits, in hexadecimal.
StatusOr<std::string> NewToken();

}  // namespace jobcast
