#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "core/base/status.h"
#include "core/models/family.h"
#include "core/stats/random.h"

namespace jobcast {
namespace v1 {
class RequestsModel;
}

// The walltime that a user asks for, given the job's runtime. Runtimes are cut into bands, which
// end at the popular requests, and each band has a table of requests that cover all its runtimes.
class Requests {
 public:
  static constexpr uint32_t kMinuteS = 60;
  static constexpr uint32_t kLongestBandS = 366 * kDayS;
  static constexpr size_t kMostBands = 255;

  // A log's request where it is known and covers the runtime, else the runtime in whole minutes.
  // Most jobs that outrun a request are killed seconds later: the next round value is far off.
  static uint32_t Covering(uint32_t requested_s, uint32_t runtime_s);

  // Learns from the log; with too few requests in it, takes the default and notes so.
  static void Fit(Fitting& fitting, v1::RequestsModel& stored);
  // The default for a machine whose limit is 48 hours.
  static void Default(v1::RequestsModel& stored);
  static StatusOr<std::unique_ptr<const Requests>> Load(const v1::RequestsModel& stored);

  // Draws a request of at least max(runtime, 1) for each job, from one random word a job.
  void Fill(std::span<const uint32_t> runtime_s, Random& random,
            std::span<uint32_t> requested_s) const;
  ParameterTable Parameters() const;

 private:
  struct Band {
    uint32_t first_cell = 0;
    uint32_t cells = 0;
  };
  // An alias cell with both its outcomes at hand.
  struct Cell {
    uint32_t threshold = 0;
    uint32_t requested_s[2] = {};  // Below the threshold, and from it on.
  };
  struct Summary {
    uint32_t most_runtime_s = 0;
    uint32_t median_s = 0;
    uint32_t commonest_s = 0;
    double commonest_share = 0;
  };

  std::vector<uint8_t> band_of_minute_;  // By the runtime in minutes, rounded up.
  std::vector<Band> bands_;
  std::vector<Cell> cells_;
  std::vector<Summary> summaries_;
};

}  // namespace jobcast
