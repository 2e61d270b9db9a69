#pragma once

// What jobs took and how they ended, as the description, the scorecard and the report all count it.

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/trace/trace.h"

namespace jobcast {

std::vector<uint32_t> KnownValues(std::span<const uint32_t> column);

// The sum of amount x runtime over the jobs whose amount is known. `amounts` is a column of
// `trace`.
double AmountSeconds(const Trace& trace, std::span<const uint32_t> amounts);

// The mean time for which jobs were held, if the log says so of any.
std::optional<double> MeanHeldS(const Trace& trace);

// The jobs of one state. A share of no jobs is 0.
struct Outcome {
  double EarlyShare() const;    // Ended within a minute.
  double AtLimitShare() const;  // Of those with a request: ran for 95% of it or more.

  uint64_t jobs = 0;
  uint64_t early = 0;
  uint64_t with_request = 0;
  uint64_t at_limit = 0;
  double work = 0;
};

struct Outcomes {
  const Outcome& operator[](JobState state) const { return of_state[static_cast<size_t>(state)]; }

  std::array<Outcome, static_cast<size_t>(JobState::kTimeout) + 1> of_state;
};

Outcomes OutcomesOf(const Trace& trace);

}  // namespace jobcast
