#include "core/evaluate/usage.h"

#include <algorithm>
#include <iterator>
#include <numeric>

namespace jobcast {
namespace {

double Share(uint64_t part, uint64_t whole) {
  return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

}  // namespace

std::vector<uint32_t> KnownValues(std::span<const uint32_t> column) {
  std::vector<uint32_t> known;
  known.reserve(column.size());
  std::ranges::remove_copy(column, std::back_inserter(known), kUnknown);
  return known;
}

double AmountSeconds(const Trace& trace, std::span<const uint32_t> amounts) {
  double sum = 0;
  for (size_t i = 0; i < amounts.size(); ++i) {
    if (amounts[i] != kUnknown) sum += 1.0 * amounts[i] * trace.runtime_s[i];
  }
  return sum;
}

std::optional<double> MeanHeldS(const Trace& trace) {
  const std::vector<uint32_t> held_s = KnownValues(trace.held_s);
  if (held_s.empty()) return std::nullopt;
  return std::accumulate(held_s.begin(), held_s.end(), 0.0) / static_cast<double>(trace.jobs());
}

double Outcome::EarlyShare() const { return Share(early, jobs); }
double Outcome::AtLimitShare() const { return Share(at_limit, with_request); }

Outcomes OutcomesOf(const Trace& trace) {
  Outcomes outcomes;
  for (size_t i = 0; i < trace.jobs(); ++i) {
    Outcome& outcome = outcomes.of_state[static_cast<size_t>(trace.state[i])];
    const uint32_t runtime_s = trace.runtime_s[i];
    ++outcome.jobs;
    outcome.work += 1.0 * trace.size[i] * runtime_s;
    outcome.early += runtime_s < 60 ? 1 : 0;
    if (trace.requested_s[i] == kUnknown) continue;
    ++outcome.with_request;
    outcome.at_limit += runtime_s >= 0.95 * trace.requested_s[i] ? 1 : 0;
  }
  return outcomes;
}

}  // namespace jobcast
