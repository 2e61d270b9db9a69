#include "core/models/families/clusters/partition.h"

#include <algorithm>
#include <utility>

#include "core/base/text.h"
#include "core/stats/clustering/clara.h"
#include "core/stats/clustering/dbscan.h"
#include "core/stats/clustering/gaussian_mixture.h"
#include "core/stats/clustering/tendency.h"

namespace jobcast {
namespace {

using Groups = std::vector<JobGroup>;
using Stored = v1::ClustersModel;

uint32_t Whole(const Options& options, const std::string& name, uint32_t otherwise = 0) {
  return static_cast<uint32_t>(options.Number(name).value_or(otherwise));
}

// The least and the most clusters to try.
std::pair<uint32_t, uint32_t> CountsToTry(const Options& options, uint32_t least) {
  return {Whole(options, "clusters", least),
          Whole(options, "clusters", Whole(options, "max_clusters"))};
}

// Labels from `clusters` on are noise, which becomes the last group.
Groups GroupByLabel(const JobPoints& jobs, std::span<const uint32_t> labels, size_t clusters) {
  Groups groups(clusters + 1);
  groups.back().origin = Stored::ORIGIN_NOISE;
  for (size_t i = 0; i < labels.size(); ++i) {
    groups[std::min<size_t>(labels[i], clusters)].jobs.push_back(jobs.jobs[i]);
  }
  std::stable_sort(groups.begin(), groups.end() - 1, [](const JobGroup& a, const JobGroup& b) {
    return a.jobs.size() > b.jobs.size();
  });
  return groups;
}

// The paper's reading of a silhouette coefficient.
const char* Structure(double silhouette) {
  if (silhouette > 0.7) return "strong";
  if (silhouette > 0.5) return "plausible";
  return silhouette > 0.25 ? "weak" : "no";
}

StatusOr<Groups> ByClara(const JobPoints& jobs, Fitting& fitting, Stored& stored) {
  const auto [least, most] = CountsToTry(fitting.options, 2);
  const std::vector<Point> scaled = Scaling::ToRange(jobs.points).Apply(jobs.points);
  ASSIGN_OR_RETURN(const Clara clara, FindClara(scaled, {least, most}, fitting.progress));
  for (const Clara::Trial& trial : clara.trials) {
    stored.add_trials()->set_clusters(trial.clusters);
    stored.mutable_trials()->rbegin()->set_silhouette(trial.silhouette);
  }
  fitting.notes.push_back(fmt::format("CLARA: k = {}, with a silhouette of {:.3f} ({} structure).",
                                      clara.medoids.size(), clara.silhouette,
                                      Structure(clara.silhouette)));
  Groups groups = GroupByLabel(jobs, clara.labels, clara.medoids.size());
  for (JobGroup& group : groups) {
    for (const uint32_t medoid : clara.medoids) {
      if (std::ranges::binary_search(group.jobs, jobs.jobs[medoid]))
        group.medoid = jobs.points[medoid];
    }
  }
  return groups;
}

StatusOr<Groups> ByMixture(const JobPoints& jobs, Fitting& fitting, Stored& stored) {
  const auto [least, most] = CountsToTry(fitting.options, 1);
  const Scaling scaling = Scaling::ToZScores(jobs.points);
  const MixtureOptions options{least, most, {1 / scaling.unit.x, 1 / scaling.unit.y}};
  ASSIGN_OR_RETURN(const GaussianMixture mixture,
                   FitGaussianMixture(scaling.Apply(jobs.points), options, fitting.progress));
  for (const GaussianMixture::Trial& trial : mixture.trials) {
    stored.add_trials()->set_clusters(trial.components);
    stored.mutable_trials()->rbegin()->set_bic(trial.bic);
  }
  const bool at_limit = least < most && mixture.components.size() == most;
  fitting.notes.push_back(fmt::format(
      "Gaussian mixture: k = {}{}, with a BIC of {:.1f} (larger is better).",
      mixture.components.size(), at_limit ? ", the most that were tried" : "", mixture.bic));
  if (mixture.narrowest_components > 0) {
    fitting.notes.push_back(fmt::format(
        "Of the components, {} would have collapsed onto tied values, and were held 0.4 s wide.",
        mixture.narrowest_components));
  }
  return GroupByLabel(jobs, mixture.labels, mixture.components.size());
}

StatusOr<Groups> ByDbscan(const JobPoints& jobs, Fitting& fitting) {
  DbscanOptions options{.min_points = Whole(fitting.options, "min_points")};
  options.epsilon = fitting.options.Number("epsilon").value_or(options.epsilon);
  const std::vector<Point> scaled = Scaling::ToZScores(jobs.points).Apply(jobs.points);
  ASSIGN_OR_RETURN(const Dbscan dbscan, FindDbscan(scaled, options, fitting.progress));
  fitting.notes.push_back(
      fmt::format("DBSCAN: k = {}, with {} noise points, which are kept as a group of their own.",
                  FormatCount(dbscan.clusters), FormatCount(dbscan.noise_points)));
  Groups groups = GroupByLabel(jobs, dbscan.labels, dbscan.clusters);
  if (dbscan.clusters == 0) {
    fitting.warnings.emplace_back("Every job is noise: raise epsilon or lower min_points.");
  } else if (dbscan.clusters > kMostClusters) {
    std::vector<size_t>& noise = groups.back().jobs;
    for (size_t i = kMostClusters; i < dbscan.clusters; ++i) {
      noise.insert(noise.end(), groups[i].jobs.begin(), groups[i].jobs.end());
      groups[i].jobs.clear();
    }
    fitting.warnings.push_back(fmt::format(
        "All but the {} largest clusters count as noise: raise epsilon or min_points for fewer.",
        FormatCount(kMostClusters)));
  }
  return groups;
}

StatusOr<Groups> ByMethod(const JobPoints& jobs, Fitting& fitting, Stored& stored) {
  if (jobs.points.empty()) return Groups();
  if (const auto hopkins = Hopkins(Scaling::ToRange(jobs.points).Apply(jobs.points))) {
    fitting.notes.push_back(
        fmt::format("Hopkins' statistic is {:.3f}: gaps and runtimes {} to cluster.", *hopkins,
                    *hopkins > 0.75 ? "tend" : "show little tendency"));
  }
  const std::string& method = fitting.options.Text("method");
  if (method == "clara") return ByClara(jobs, fitting, stored);
  return method == "mixture" ? ByMixture(jobs, fitting, stored) : ByDbscan(jobs, fitting);
}

}  // namespace

JobPoints::JobPoints(const Trace& trace) {
  for (size_t job = 0; job < trace.jobs(); ++job) {
    if (trace.runtime_s[job] == 0) continue;
    const int64_t gap_s =
        jobs.empty() ? 0 : trace.submit_time[job] - trace.submit_time[jobs.back()];
    points.push_back({1.0 * gap_s, 1.0 * trace.runtime_s[job]});
    jobs.push_back(job);
  }
}

StatusOr<Groups> PartitionJobs(Fitting& fitting, Stored& stored) {
  const Trace& trace = fitting.trace;
  ASSIGN_OR_RETURN(Groups groups, ByMethod(JobPoints(trace), fitting, stored));
  std::erase_if(groups, [](const JobGroup& group) { return group.jobs.empty(); });
  const std::optional<double> asked = fitting.options.Number("clusters");
  if (asked && groups.size() < *asked) {
    fitting.warnings.push_back(fmt::format(
        "The jobs are too alike for {} clusters: they fall into {}.", *asked, groups.size()));
  }

  JobGroup instant{.origin = Stored::ORIGIN_ZERO_RUNTIME};
  for (size_t job = 0; job < trace.jobs(); ++job) {
    if (trace.runtime_s[job] == 0) instant.jobs.push_back(job);
  }
  if (!instant.jobs.empty()) {
    fitting.notes.push_back(fmt::format(
        "Jobs of runtime 0 ({}) are left out of the clustering, and kept as a group of their own.",
        FormatCount(instant.jobs.size())));
    groups.push_back(std::move(instant));
  }
  return groups;
}

}  // namespace jobcast
