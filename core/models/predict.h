#pragma once

#include <absl/functional/function_ref.h>

#include <string_view>
#include <vector>

#include "core/base/progress.h"
#include "core/base/status.h"
#include "core/models/model.h"
#include "core/stats/classes.h"

namespace jobcast {
namespace v1 {
class LastJob;
class PredictRequest;
class PredictResponse;
}  // namespace v1

inline constexpr uint32_t kMostJobsAhead = 1000;

// Refuses a Unix time from the wire that is past the year 9999, as one in milliseconds is.
Status CheckTime(std::string_view field, int64_t time);

// Checks the ranges of a last job from the wire.
StatusOr<LastJob> ReadLastJob(const v1::LastJob& last_job);

struct Prediction {
  NextJob job;
  bool exact = false;  // Else it is estimated from the model's own jobs.

  ClassDistribution Sizes() const;
  ClassDistribution Runtimes() const;
};

// The distribution of the job `ahead` (1 to kMostJobsAhead) jobs after `last`.
Prediction PredictJob(const Model& model, const LastJob& last, uint32_t ahead = 1);

// Adds as many of the likeliest `kinds` as the request asks for.
void AddLikeliest(std::vector<NextJob::ClassPair> kinds, const v1::PredictRequest& request,
                  v1::PredictResponse& response);

// The part of a prediction that draws jobs. It stops at an error from the progress.
using Sampling = absl::FunctionRef<Status(Progress&)>;

// Answers a request that names no tracker: fills all of `response` but the model's name. Sampling
// that takes long is handed to `run_long`, which runs it or refuses.
Status Predict(const Model& model, const v1::PredictRequest& request, v1::PredictResponse& response,
               absl::FunctionRef<Status(Sampling)> run_long);

}  // namespace jobcast
