#include "core/trace/collect/overload.h"

#include <algorithm>
#include <vector>

#include "core/base/text.h"
#include "core/trace/collect/survey.h"

namespace jobcast {
namespace {

uint32_t RuntimeQuantile(const Trace& trace, double share) {
  std::vector<uint32_t> runtimes_s = trace.runtime_s;
  const auto at = runtimes_s.begin() + static_cast<int64_t>(share * (trace.jobs() - 1));
  std::ranges::nth_element(runtimes_s, at);
  return *at;
}

bool MostRunFarPastTheirRequests(const Trace& trace) {
  size_t far_past = 0;
  for (size_t i = 0; i < trace.jobs(); ++i) {
    far_past += trace.runtime_s[i] / 10 > trace.requested_s[i] ? 1 : 0;
  }
  return 2 * far_past > trace.jobs();
}

}  // namespace

std::string WhyOverloaded(const Trace& trace) {
  constexpr int64_t kLongestUsualLimitS = 30 * kDayS;  // Few sites let a job run longer.
  const uint32_t long_runtime_s = RuntimeQuantile(trace, 0.95);
  if (long_runtime_s > kLongestUsualLimitS || MostRunFarPastTheirRequests(trace)) {
    return fmt::format(
        "its runtimes may be in milliseconds or another unit than was read, for one job in 20 runs "
        "for {} or more",
        FormatDuration(long_runtime_s));
  }
  const bool has_waits =
      2 * static_cast<size_t>(std::ranges::count(trace.wait_s, kUnknown)) < trace.jobs();
  const uint32_t peak = has_waits ? PeakUse(trace) : 0;
  if (has_waits && peak <= trace.procs) {
    return fmt::format(
        "its jobs were submitted within {} and ran long after, so it is one burst or too short a "
        "time; take a longer one",
        FormatDuration(trace.SpanS()));
  }
  const std::string too_short =
      trace.SpanS() >= long_runtime_s
          ? ""
          : fmt::format(
                "its jobs were all submitted within {}, so it is too short or its submit "
                "times are not in seconds; or else ",
                FormatDuration(trace.SpanS()));
  if (trace.procs_source >= MachineSource::kPeakUse) {
    return fmt::format(
        "{}the machine is likely larger than {}, which is a guess from the jobs; `procs` gives its "
        "size",
        too_short, FormatCount(trace.procs));
  }
  const bool is_chosen = trace.procs_source == MachineSource::kOption;
  return fmt::format(
      "{}a machine of {}, {}, is likely too small, or counts nodes where the jobs count CPUs{}{}",
      too_short, FormatCount(trace.procs), NameOf(trace.procs_source),
      has_waits ? fmt::format(" ({} were in use at once)", FormatCount(peak)) : "",
      is_chosen ? "" : "; `procs` gives its size");
}

}  // namespace jobcast
