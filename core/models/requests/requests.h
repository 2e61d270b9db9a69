#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "core/base/status.h"
#include "core/models/family.h"
#include "core/stats/random.h"

namespace jobcast {
namespace v1 {
class RequestsModel;
}

// The walltime that a user asks for, given the job's runtime.
class Requests {
 public:
  // Learns from the log; with too few requests in it, takes the default and notes so.
  static void Fit(Fitting& fitting, v1::RequestsModel& stored);
  static void Default(v1::RequestsModel& stored);
  static StatusOr<std::unique_ptr<const Requests>> Load(const v1::RequestsModel& stored);

  // Draws a request of at least max(runtime, 1) for each job, from one random word a job.
  void Fill(std::span<const uint32_t> runtime_s, Random& random,
            std::span<uint32_t> requested_s) const;
  ParameterTable Parameters() const;
};

}  // namespace jobcast
