#pragma once

// For the tests of the families that are built on RenewalModel.

#include <gtest/gtest.h>

#include <numeric>
#include <string>
#include <vector>

#include "core/models/fitting/fit.h"
#include "core/models/streams/stream.h"
#include "jobcast/v1/stored_model.pb.h"
#include "tests/support/toy_log.h"

namespace jobcast {

inline StatusOr<ModelPtr> TryFit(const Trace& trace, const std::string& family,
                                 const OptionValues& options = {}) {
  Progress progress;
  return FitModel(trace, family, options, progress, kAnyLoad);
}

inline v1::StoredModel Stored(const ModelPtr& model) {
  v1::StoredModel stored;
  EXPECT_TRUE(stored.ParseFromString(model->bytes()));
  return stored;
}

inline StatusOr<ModelPtr> Reload(const v1::StoredModel& stored) {
  return Model::Load(stored.SerializeAsString());
}

inline double MeanOf(const std::vector<uint32_t>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

// The notes and the warnings.
inline std::string SummaryOf(const ModelPtr& model) {
  std::string text;
  for (const std::string& note : model->info().notes()) text += note + "\n";
  for (const std::string& warning : model->info().warnings()) text += warning + "\n";
  return text;
}

}  // namespace jobcast
