#pragma once

#include <vector>

#include "core/forecast/tracker_state.h"
#include "core/models/model.h"

namespace jobcast::forecast {

// Teaches a new tracker from a model of any family, by showing it jobs that the model generates.
// Where the model keeps its users' names, real users inherit what their synthetic twins did.
// Returns the jobs, with their forecasts, for PretrainWaits.
std::vector<QueuedJob> Pretrain(const ModelPtr& model, TrackerState& tracker_state);

// Shows a learner those jobs under a simulated EASY scheduler. It learns from them only how the
// queue moves a wait from what is usual for a class of job. Where the model has recorded waits,
// they then say what is usual.
WaitLearner PretrainWaits(const ModelPtr& model, const std::vector<QueuedJob>& jobs);

}  // namespace jobcast::forecast
