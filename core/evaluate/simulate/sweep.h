#pragma once

// From a sweep's options to its rows.

#include <cstdint>
#include <vector>

#include "core/base/status.h"
#include "core/evaluate/simulate/site_variants.h"
#include "core/simulation/policy.h"
#include "jobcast/v1/simulation.pb.h"

namespace jobcast {

// What one row simulates.
struct Scenario {
  const Policy* policy = nullptr;
  Resources capacity;       // 0 for a pool that is not counted.
  ClusterOptions options;   // With the limit below.
  uint32_t user_limit = 0;  // Of processors, or 0 for none.
  SiteVariant site;
  size_t demand = 0;  // Into DemandsOf.
};

// Those that the options name, or else the default ones.
StatusOr<std::vector<const Policy*>> PoliciesOf(const v1::SimulateOptions& options);

// Refuses all that can be refused before the jobs are known.
Status CheckSimulateOptions(const v1::SimulateOptions& options, bool of_model);

// The rows of checked options, in order. `own` is the site's machine, with 0 for what is not known.
StatusOr<std::vector<Scenario>> ScenariosOf(const v1::SimulateOptions& options,
                                            const Resources& own);

// The factors on the offered work, of checked options. Without any, it is 1.
std::vector<double> DemandsOf(const v1::SimulateOptions& options);

// How many times each row is run.
uint32_t RunsOf(const v1::SimulateOptions& options, bool of_model);

bool PlansWithForecasts(const v1::SimulateOptions& options);

}  // namespace jobcast
