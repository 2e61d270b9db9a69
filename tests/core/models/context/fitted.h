#pragma once

#include "core/models/fitting/fit.h"
#include "core/models/model.h"
#include "tests/support/toy_log.h"

namespace jobcast::context {

inline ModelPtr FitContext(const Trace& log) {
  Progress progress;
  return FitModel(log, "context", {}, progress, kAnyLoad).value();
}

inline const Trace& SharedLog() {
  static const Trace log = ToyLog(12'000);
  return log;
}

inline const ModelPtr& SharedModel() {
  static const ModelPtr model = FitContext(SharedLog());
  return model;
}

}  // namespace jobcast::context
