// Small random cases for a cluster, in which events often coincide.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>
#include <vector>

#include "core/simulation/cluster.h"
#include "core/stats/random.h"

namespace jobcast {

inline const Policy& PolicyNamed(std::string_view name) {
  return *std::ranges::find(Policies(), name, &Policy::name);
}

struct PlannedJob {
  Job job;
  uint32_t estimate_s = 1;
};

inline PlannedJob JobAt(int64_t submit_s, uint32_t size, uint32_t runtime_s, uint32_t user = 0) {
  return {{.submit_time = submit_s, .runtime_s = runtime_s, .size = size, .user = user}, runtime_s};
}

struct Case {
  Resources capacity;
  ClusterOptions options;
  std::vector<PlannedJob> jobs;
};

// Submits jobs [first, end), each with its index as its tag, and notes the starts of those that
// end.
inline void Feed(const Case& given, size_t first, size_t end, Cluster& cluster,
                 std::vector<int64_t>& start_s) {
  const auto pass = [&](int64_t until_s) {
    for (const ClusterJob* job : cluster.Advance(until_s)) start_s[job->tag] = job->start_s;
  };
  for (size_t index = first; index < end; ++index) {
    const auto& [job, estimate_s] = given.jobs[index];
    while (cluster.now_s() < job.submit_time) pass(job.submit_time);
    cluster.Submit(job, estimate_s, index);
  }
  while (end == given.jobs.size() && cluster.NextEventS() != kNeverS) pass(kNeverS);
}

inline std::vector<int64_t> StartsOf(const Case& given, const Policy& policy) {
  std::vector<int64_t> start_s(given.jobs.size(), -1);
  Cluster cluster(given.capacity, policy, given.options);
  Feed(given, 0, given.jobs.size(), cluster, start_s);
  return start_s;
}

struct Features {
  bool pools = false;
  bool limits = false;
  bool timed_events = false;  // Holds, outages and a cycle.
};

inline constexpr Features kAllFeatures = {true, true, true};

// Times are few multiples of a unit, and some cases span months. No job is too large.
inline Case RandomCase(uint64_t seed, Features with) {
  Random random(seed);
  const auto up_to = [&](uint64_t most) { return static_cast<uint32_t>(1 + random.Below(most)); };
  Case made{.capacity = {up_to(20)}};
  if (with.pools && seed % 3 != 0) made.capacity.gpus = up_to(6);
  if (with.pools && seed % 3 != 1) made.capacity.memory_mib = up_to(4000);
  const auto some_of = [&](const Resources& most) {
    return Resources{up_to(up_to(most.procs)), up_to(up_to(most.gpus + 1)) - 1,
                     up_to(up_to(most.memory_mib + 1)) - 1};
  };
  ClusterOptions& options = made.options;
  options.weights = {.age = random.Below(4) * 1.1,
                     .size = random.Below(4) * 0.7 - 0.7,
                     .fair_share = random.Below(3) * 0.9};
  options.depth = seed % 4 == 0 ? up_to(6) : 500;
  if (with.limits) {
    options.limits.push_back({"user", &Job::user, {up_to(made.capacity.procs), up_to(4) - 1}});
    if (seed % 7 < 3) options.limits.push_back({"account", &Job::account, {}, up_to(4)});
  }
  const uint32_t unit_s = seed % 5 < 2 ? 1 : 9973;
  const uint32_t longest_gap = up_to(25);
  const uint32_t users = up_to(5);
  const Resources largest = LimitCounts(options.limits, made.capacity).largest();
  int64_t now_s = 0;
  for (uint32_t left = up_to(40); left > 0; --left) {
    const Resources need = some_of(largest);
    PlannedJob next = {{.runtime_s = unit_s * up_to(random.Below(4) == 0 ? 200 : 12),
                        .size = need.procs,
                        .user = 1000 * up_to(users),
                        .gpus = need.gpus,
                        .memory_mib = static_cast<uint32_t>(need.memory_mib),
                        .account = up_to(2)}};
    next.estimate_s = seed % 2 == 0 ? next.job.runtime_s : unit_s * 15 * up_to(6);
    if (with.timed_events && random.Below(4) == 0) next.job.held_s = unit_s * random.Below(30);
    if (!made.jobs.empty() && random.Below(4) == 0) next = made.jobs.back();
    next.job.submit_time = now_s += unit_s * random.Below(longest_gap);
    made.jobs.push_back(next);
  }
  if (!with.timed_events) return made;
  if (seed % 11 < 4) options.cycle_s = int64_t{unit_s} * (3 + up_to(20));
  for (uint64_t left = random.Below(4); left > 0; --left) {
    const auto from_s = static_cast<int64_t>(unit_s * random.Below(1 + now_s / unit_s));
    options.outages.push_back({from_s, from_s + unit_s * up_to(60), some_of(made.capacity),
                               static_cast<int64_t>(unit_s * 40 * random.Below(3))});
  }
  return made;
}

}  // namespace jobcast
