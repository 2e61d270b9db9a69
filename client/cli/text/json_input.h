#pragma once

#include <simdjson.h>

#include <string>

#include "core/base/text.h"

namespace jobcast {

// A value from a line of input, for a message.
inline std::string Shown(simdjson::dom::element value) {
  return Printable(simdjson::minify(value).substr(0, 60));
}

}  // namespace jobcast
