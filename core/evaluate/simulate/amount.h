#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "core/base/status.h"

namespace jobcast {

// How much of a resource a what-if has: "125", "2k", "150%", "+25%" or "-8".
class Amount {
 public:
  enum class Unit : uint8_t {
    kCount,  // k and M are thousands and millions.
    kMib,    // M, G, T and P, with or without "iB" or "B", are powers of 1,024.
  };

  // `place` names the list in errors.
  static StatusOr<Amount> Parse(std::string_view place, std::string_view text, Unit unit);

  bool is_relative() const { return percent_ != 0; }
  bool has_sign() const { return has_sign_; }
  // Rounded down, and refused unless from 1 to `most`. `own` is 0 where it is not known.
  StatusOr<uint64_t> Of(uint64_t own, uint64_t most) const;

 private:
  std::string name_;
  double percent_ = 0;
  double added_ = 0;
  bool has_sign_ = false;
};

}  // namespace jobcast
