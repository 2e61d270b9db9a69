#include "core/models/parts/attributes/repetition.h"

#include <algorithm>

namespace jobcast::attributes {
namespace {

// The prior counts for so many jobs. It only has to decide where the evidence is none.
constexpr double kPriorJobs = 0.25;

// Sums over the jobs that follow one of their group: how many repeat it, and how many would.
struct Evidence {
  void Add(const Evidence& other) {
    jobs += other.jobs;
    same += other.same;
    same_resources += other.same_resources;
    fresh_same += other.fresh_same;
    fresh_same_resources += other.fresh_same_resources;
    sibling_same += other.sibling_same;
  }

  Repetition Chances(const Repetition& prior) const {
    const auto chance = [&](double repeats, double by_draw, double could, double prior_chance) {
      return (repeats - by_draw + kPriorJobs * prior_chance) / (could + kPriorJobs);
    };
    const double resources = std::clamp(
        chance(same_resources, fresh_same_resources, jobs - fresh_same_resources, prior.resources),
        0.0, 1.0);
    const double all = chance(same, resources * sibling_same + (1 - resources) * fresh_same,
                              jobs - sibling_same, prior.all);
    return {std::clamp(all, 0.0, resources), resources};
  }

  double jobs = 0;
  double same = 0;
  double same_resources = 0;
  double fresh_same = 0;  // By a draw from the job's band.
  double fresh_same_resources = 0;
  double sibling_same = 0;  // By a draw among the combinations with the last job's resources.
};

using Evidences = std::array<Evidence, kTransitions>;

Evidences EvidenceOf(const GroupCount& group) {
  const std::vector<Combination>& combinations = group.combinations;
  if (combinations.size() == 1) return {};
  // The combinations with the resources of each are [first, end).
  std::vector<std::pair<uint32_t, uint32_t>> siblings;
  for (uint32_t first = 0, end = 0; first < combinations.size(); first = end) {
    while (end < combinations.size() && SameResources(combinations[end], combinations[first]))
      ++end;
    siblings.resize(end, {first, end});
  }
  std::vector<double> jobs(combinations.size());
  std::vector<double> sibling_jobs(combinations.size());
  std::vector<double> jobs_before = {0};
  std::array<size_t, kBands + 1> first_entry{};
  for (const GroupCount::Entry& entry : group.entries) {
    jobs[entry.combination] += entry.jobs;
    sibling_jobs[siblings[entry.combination].first] += entry.jobs;
    jobs_before.push_back(jobs_before.back() + entry.jobs);
    ++first_entry[entry.band + 1];
  }
  for (uint32_t band = 0; band < kBands; ++band) first_entry[band + 1] += first_entry[band];
  const auto share = [&](uint32_t band, uint32_t first, uint32_t end) {
    const auto entries = group.entries.begin();
    const auto before = [&](uint32_t combination) {
      return jobs_before[std::ranges::lower_bound(entries + first_entry[band],
                                                  entries + first_entry[band + 1], combination, {},
                                                  &GroupCount::Entry::combination) -
                         entries];
    };
    return (before(end) - before(first)) /
           (jobs_before[first_entry[band + 1]] - jobs_before[first_entry[band]]);
  };

  Evidences evidences;
  for (const GroupCount::Pairs& pairs : group.pairs) {
    const auto [first, end] = siblings[pairs.last];
    const double count = pairs.jobs;
    evidences[pairs.transition].Add(
        {.jobs = count,
         .same = 1.0 * pairs.same,
         .same_resources = 1.0 * pairs.same_resources,
         .fresh_same = count * share(pairs.band, pairs.last, pairs.last + 1),
         .fresh_same_resources = count * share(pairs.band, first, end),
         .sibling_same = count * jobs[pairs.last] / sibling_jobs[first]});
  }
  return evidences;
}

}  // namespace

std::vector<std::array<Repetition, kTransitions>> EstimateRepetition(
    std::span<const GroupCount> groups) {
  std::vector<Evidences> evidences;
  Evidences site;
  for (const GroupCount& group : groups) {
    evidences.push_back(EvidenceOf(group));
    for (uint32_t i = 0; i < kTransitions; ++i) site[i].Add(evidences.back()[i]);
  }
  std::vector<std::array<Repetition, kTransitions>> chances(groups.size());
  for (uint32_t i = 0; i < kTransitions; ++i) {
    // Where the log never says otherwise, a job keeps what the last had.
    const Repetition prior = site[i].Chances({1, 1});
    for (size_t group = 0; group < groups.size(); ++group) {
      chances[group][i] = evidences[group][i].Chances(prior);
    }
  }
  return chances;
}

}  // namespace jobcast::attributes
