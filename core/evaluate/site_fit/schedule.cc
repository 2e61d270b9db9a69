#include "core/evaluate/site_fit/schedule.h"

#include <algorithm>
#include <numeric>

#include "core/base/status.h"
#include "core/base/text.h"
#include "core/simulation/simulator.h"

namespace jobcast::site_fit {

Schedule::Schedule(const Trace& log, size_t jobs)
    : log(log),
      jobs(jobs),
      context(JobContext::Of(log)),
      until_s(log.submit_time[jobs - 1] - context.start_time) {
  const auto add = [&](const Job& job, uint32_t place) {
    const int64_t start_s = job.StartTime() - context.start_time;
    runs.push_back({place, std::max(job.size, 1U),
                    std::max(RequestedEstimateS(job.requested_s, job.runtime_s), 1U), job.user,
                    job.EligibleTime() - context.start_time, start_s,
                    start_s + std::max(job.runtime_s, 1U), job.runtime_s == 0});
  };
  runs.reserve(log.carried_over.size() + jobs);
  for (const Job& job : log.carried_over) add(job, kUnknown);
  for (uint32_t place = 0; place < jobs; ++place) {
    if (log.wait_s[place] != kUnknown) add(log.job(place), place);
  }
  const auto sorted_by = [&](int64_t Run::*time) {
    std::vector<uint32_t> order(runs.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](uint32_t run) { return runs[run].*time; });
    return order;
  };
  by_eligible = sorted_by(&Run::eligible_s);
  by_start = sorted_by(&Run::start_s);
  by_end = sorted_by(&Run::end_s);
}

Job Schedule::JobOf(uint32_t run) const {
  const bool is_carried_over = runs[run].job == kUnknown;
  Job job = is_carried_over ? log.carried_over[run] : log.job(runs[run].job);
  job.submit_time -= context.start_time;
  if (is_carried_over) {
    job.user = kLargestValue + 1 + run;  // Each is its own, since nothing says whose they were.
    if (job.queue == kUnknown) job.queue = kAnyQueue;
  }
  return job;
}

Resources Schedule::NeedOf(uint32_t run) const {
  if (runs[run].is_instant) return {};
  const auto known = [](uint32_t amount) { return amount == kUnknown ? 0 : amount; };
  return {runs[run].size, known(ValueOf(&Trace::gpus, run)),
          known(ValueOf(&Trace::memory_mib, run))};
}

std::string Counted(uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", FormatCount(count), noun, count == 1 ? "" : "s");
}

int64_t QuantileOf(std::vector<int64_t> values, double share) {
  if (values.empty()) return 0;
  const auto at =
      values.begin() + static_cast<ptrdiff_t>(share * static_cast<double>(values.size() - 1));
  std::ranges::nth_element(values, at);
  return *at;
}

}  // namespace jobcast::site_fit
