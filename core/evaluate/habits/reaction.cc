#include "core/evaluate/habits/reaction.h"

#include <algorithm>
#include <vector>

#include "core/evaluate/habits/jobs_by_user.h"
#include "core/simulation/simulator.h"

namespace jobcast {
namespace {

// Shmueli and Feitelson's longest think time within a session.
constexpr int64_t kLongestThinkS = 1200;

size_t ClassOf(int64_t response_s) {
  return std::ranges::upper_bound(kResponseClasses, response_s, {}, &ResponseClass::least_s) -
         kResponseClasses.begin() - 1;
}

}  // namespace

std::optional<double> Reaction::LastEnds::ResubmittedShare() const {
  if (count == 0) return std::nullopt;
  return static_cast<double>(resubmitted) / static_cast<double>(count);
}

std::optional<Reaction> ReactionOf(const Trace& trace, std::span<const int64_t> simulated_s) {
  Reaction reaction{.recorded_waits = trace.RecordsWaits()};
  // At least a second, or a job would count as the answer to its own end.
  const auto response_s = [&](size_t job) {
    const bool recorded = reaction.recorded_waits && trace.wait_s[job] != kUnknown;
    const int64_t held_s = trace.times(job).EligibleTime() - trace.submit_time[job];
    const int64_t wait_s = recorded ? trace.wait_s[job] : held_s + simulated_s[job];
    return std::max<int64_t>(wait_s + trace.runtime_s[job], 1);
  };
  size_t submissions = 0;
  size_t with_nothing_unfinished = 0;
  for (const std::vector<size_t>& jobs : JobsByUser(trace)) {
    submissions += jobs.size();
    // Each turn takes a stretch in which the user always has something unfinished.
    for (auto next = jobs.begin(); next != jobs.end(); ++with_nothing_unfinished) {
      const auto first = next;
      int64_t end = trace.submit_time[*first];
      do {
        end = std::max(end, trace.submit_time[*next] + response_s(*next));
      } while (++next != jobs.end() && trace.submit_time[*next] < end);
      const bool resubmitted =
          next != jobs.end() && trace.submit_time[*next] - end <= kLongestThinkS;
      for (const size_t job : std::span(first, next)) {
        if (trace.submit_time[job] + response_s(job) < end) continue;
        Reaction::LastEnds& ends = reaction.by_response[ClassOf(response_s(job))];
        ++ends.count;
        ends.resubmitted += resubmitted ? 1 : 0;
      }
    }
  }
  if (submissions == 0) return std::nullopt;
  reaction.nothing_unfinished_share =
      static_cast<double>(with_nothing_unfinished) / static_cast<double>(submissions);
  return reaction;
}

std::optional<Reaction> ReactionOnMachine(const Trace& trace, uint32_t procs) {
  if (!HasUsers(trace)) return std::nullopt;
  if (trace.RecordsWaits() && trace.UnknownWaits() == 0) return ReactionOf(trace, {});
  return ReactionOf(trace, SimulateUsualWaits(trace, {procs}));
}

}  // namespace jobcast
