#pragma once

#include <string_view>

#include "core/base/status.h"

namespace jobcast {

// How long work reports itself and learns that it is no longer wanted. This base never cancels.
class Progress {
 public:
  virtual ~Progress() = default;

  // For work that nobody watches.
  static Progress& Ignored() {
    static Progress ignored;
    return ignored;
  }

  // Says that `fraction` (0 to 1) of `stage` is done. Cheap: call it every few milliseconds, and
  // return its error, which means that the work is cancelled.
  virtual Status Step(std::string_view /*stage*/, double /*fraction*/) { return OkStatus(); }
};

}  // namespace jobcast
