// The loop that calibrates a family against its own streams.
//
// Counting a log into tables leaves out how the tables act together, so a model's streams miss the
// log's load and waits. Calibration corrects that by stochastic approximation (Robbins and Monro,
// 1951). Each iteration generates a few streams, measures them, and moves the parameters by a share
// of the error, the gain. The gain falls as 1 / n, so that the streams' noise averages out.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "core/base/progress.h"
#include "core/base/status.h"

namespace jobcast {

struct CalibrationPlan {
  size_t iterations = 1;
  size_t streams = 1;  // In each iteration.
  uint64_t first_seed = 0;
  // The gain of iteration n, from 0, is scale / (offset + n), and at most `most_gain`.
  double gain_scale = 1;
  double gain_offset = 1;
  double most_gain = 1;
};

// What a family does in that loop.
class Calibration {
 public:
  // Generates one stream from the model as the last iteration left it, and measures it.
  virtual void RunStream(uint64_t seed, double gain) = 0;
  // Changes the model by what the iteration's streams showed.
  virtual Status EndIteration(size_t iteration, double gain) = 0;

  Status Run(const CalibrationPlan& plan, Progress& progress) {
    size_t done = 0;
    for (size_t iteration = 0; iteration < plan.iterations; ++iteration) {
      const double gain =
          std::min(plan.most_gain, plan.gain_scale / (plan.gain_offset + iteration));
      for (size_t stream = 0; stream < plan.streams; ++stream, ++done) {
        RETURN_IF_ERROR(
            progress.Step("calibrating", 1.0 * done / (plan.iterations * plan.streams)));
        RunStream(plan.first_seed + done, gain);
      }
      RETURN_IF_ERROR(EndIteration(iteration, gain));
    }
    return OkStatus();
  }

 protected:
  ~Calibration() = default;
};

}  // namespace jobcast
