#include "core/models/families/renewal/size_groups.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <bit>
#include <utility>

namespace jobcast {
namespace {

struct CountedClass {
  SizeClass sizes;
  double jobs = 0;
};

std::vector<CountedClass> CountClasses(const Trace& trace, ClassScheme scheme) {
  std::vector<CountedClass> classes;
  const WeightedSample sizes = SampleOf(trace.size);
  for (const auto& [size, jobs] : sizes.points()) {
    if (classes.empty() || size > classes.back().sizes.most) {
      classes.push_back({scheme(static_cast<uint32_t>(size))});
    }
    classes.back().jobs += jobs;
  }
  classes.back().sizes.most = std::min(classes.back().sizes.most, trace.procs);
  return classes;
}

std::vector<CountedClass> MergeSmall(const std::vector<CountedClass>& classes, double fewest) {
  std::vector<CountedClass> merged;
  for (size_t next = 0; next < classes.size();) {
    CountedClass current = classes[next++];
    while (current.jobs < fewest && (next < classes.size() || !merged.empty())) {
      if (next < classes.size() && (merged.empty() || classes[next].jobs <= merged.back().jobs)) {
        current.sizes.most = classes[next].sizes.most;
        current.jobs += classes[next++].jobs;
      } else {
        current.sizes.least = merged.back().sizes.least;
        current.jobs += merged.back().jobs;
        merged.pop_back();
      }
    }
    merged.push_back(current);
  }
  return merged;
}

}  // namespace

SizeClass PowerOfTwoClass(uint32_t size) {
  const uint32_t most = std::bit_ceil(size);
  return {most / 2 + 1, most};
}

SizeClass MultipleOfFiveClass(uint32_t size) {
  if (size <= 4) return PowerOfTwoClass(size);
  if (size <= 10) return {5, 10};
  const uint32_t most = (size + 4) / 5 * 5;
  return {most - 4, most};
}

SizeClass SingleClass(uint32_t /*size*/) { return {1, kLargestValue}; }

std::vector<JobsOfSize> GroupBySize(const Trace& trace, ClassScheme scheme, double least_share) {
  const double fewest =
      std::max<double>(least_share * static_cast<double>(trace.jobs()), kFewestJobsInGroup);
  Trace no_jobs;
  no_jobs.procs = trace.procs;
  no_jobs.calendar = trace.calendar;
  std::vector<JobsOfSize> groups;
  for (const CountedClass& counted : MergeSmall(CountClasses(trace, scheme), fewest)) {
    groups.push_back({counted.sizes, no_jobs});
  }
  const auto most_of = [](const JobsOfSize& group) { return group.sizes.most; };
  for (size_t job = 0; job < trace.jobs(); ++job) {
    std::ranges::lower_bound(groups, trace.size[job], {}, most_of)->jobs.Append(trace.job(job));
  }
  return groups;
}

WeightedSample SampleOf(std::span<const uint32_t> values) {
  absl::flat_hash_map<uint32_t, double> counts;
  for (const uint32_t value : values) ++counts[value];
  std::vector<WeightedSample::Point> points;
  points.reserve(counts.size());
  for (const auto& [value, count] : counts) points.push_back({static_cast<double>(value), count});
  return WeightedSample(std::move(points));
}

WeightedSample VirtualGaps(const Trace& jobs, const WeeklyCycle& cycle) {
  std::vector<double> gaps;
  for (size_t job = 1; job < jobs.jobs(); ++job) {
    gaps.push_back(cycle.Between(jobs.submit_time[job - 1], jobs.submit_time[job]));
  }
  return WeightedSample::Of(gaps);
}

}  // namespace jobcast
