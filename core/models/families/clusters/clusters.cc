#include "core/models/families/clusters/clusters.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "core/models/families/clusters/clusters_model.h"
#include "core/models/families/clusters/histogram.h"
#include "core/models/families/clusters/partition.h"

namespace jobcast {
namespace {

using Stored = v1::ClustersModel;

// A gap or a runtime with this share of its cluster is a spike, such as a queue's limit.
constexpr double kSpikeShare = 0.005;

std::vector<OptionSpec> OptionSpecs() {
  using Range = OptionSpec::Range;
  return {
      {"method",
       "clara",
       "CLARA with the silhouette, Gaussian mixtures with BIC, or DBSCAN",
       {"clara", "mixture", "dbscan"}},
      {"clusters",
       "auto",
       "The number of clusters, for clara and mixture",
       {"auto"},
       Range{1, 30, true}},
      {"max_clusters", "11", "The most clusters that clusters=auto tries", {}, Range{2, 30, true}},
      {"epsilon", "0.1053428", "DBSCAN's radius, in standard deviations", {}, Range{1e-4, 100}},
      {"min_points",
       "5",
       "The fewest jobs within epsilon of a core point of DBSCAN",
       {},
       Range{1, 1000, true}},
      {"draws",
       "quantiles",
       "Gaps and runtimes from the cluster's quantiles, or exponential about its centroid as in "
       "the paper",
       {"quantiles", "exponential"}},
      {"centroid",
       "mean",
       "The cluster's mean, or CLARA's medoid as in the paper",
       {"mean", "medoid"}},
  };
}

// An option that would be ignored is refused.
Status CheckOptionsApply(const Options& given) {
  const std::string& method = given.Text("method");
  ASSIGN_OR_RETURN(const Options defaults, Options::Resolve(OptionSpecs(), {}));
  const auto needs = [&](const std::string& name, bool met, std::string_view condition) {
    if (met || given.Text(name) == defaults.Text(name)) return OkStatus();
    return InvalidArgument("option {}={} applies only with {}", name, given.Text(name), condition);
  };
  RETURN_IF_ERROR(needs("clusters", method != "dbscan", "method=clara or mixture"));
  RETURN_IF_ERROR(needs("max_clusters", method != "dbscan" && !given.Number("clusters"),
                        "method=clara or mixture, and clusters=auto"));
  RETURN_IF_ERROR(needs("epsilon", method == "dbscan", "method=dbscan"));
  RETURN_IF_ERROR(needs("min_points", method == "dbscan", "method=dbscan"));
  return needs("centroid", method == "clara", "method=clara");
}

void Summarise(std::vector<uint32_t> values, bool quantiles, Stored::Times& times) {
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double squares = 0;
  for (const uint32_t value : values) squares += (value - mean) * (value - mean);
  times.set_centroid_s(mean);
  times.set_deviation_s(count > 1 ? std::sqrt(squares / (count - 1)) : 0);
  if (quantiles) FillHistogram(std::move(values), kSpikeShare, *times.mutable_histogram_s());
}

void AddCluster(const Fitting& fitting, const JobGroup& group, Stored& stored) {
  const Trace& trace = fitting.trace;
  std::vector<uint32_t> gaps;
  std::vector<uint32_t> runtimes;
  std::array<std::vector<uint32_t>, kClasses> sizes;
  for (const size_t job : group.jobs) {
    const int64_t gap_s = job == 0 ? 0 : trace.submit_time[job] - trace.submit_time[job - 1];
    gaps.push_back(std::min<int64_t>(gap_s, kLargestValue));
    runtimes.push_back(trace.runtime_s[job]);
    sizes[ClassOf(trace.runtime_s[job])].push_back(trace.size[job]);
  }
  Stored::Cluster& cluster = *stored.add_clusters();
  cluster.set_origin(group.origin);
  const bool quantiles = fitting.options.Text("draws") == "quantiles";
  Summarise(std::move(gaps), quantiles, *cluster.mutable_gap());
  Summarise(std::move(runtimes), quantiles, *cluster.mutable_runtime());
  if (group.medoid && fitting.options.Text("centroid") == "medoid") {
    cluster.mutable_gap()->set_centroid_s(std::min<double>(group.medoid->x, kLargestValue));
    cluster.mutable_runtime()->set_centroid_s(group.medoid->y);
  }
  for (uint32_t runtime_class = 0; runtime_class < kClasses; ++runtime_class) {
    if (sizes[runtime_class].empty()) continue;
    Stored::Sizes& entry = *cluster.add_sizes();
    entry.set_runtime_class(runtime_class);
    FillHistogram(std::move(sizes[runtime_class]), 0, *entry.mutable_histogram());
  }
}

// Steps 4 and 5 of Algorithm 1. Jobs without a user count as those of one more.
void AddUsers(Fitting& fitting, const std::vector<JobGroup>& groups, Stored& stored) {
  struct User {
    std::string name;
    size_t jobs = 0;
    std::map<uint32_t, uint32_t> jobs_by_cluster;
  };
  const Trace& trace = fitting.trace;
  std::vector<User> users(trace.user_names.size() + 1);
  for (size_t i = 0; i < trace.user_names.size(); ++i) users[i].name = trace.user_names[i];
  for (uint32_t cluster = 0; cluster < groups.size(); ++cluster) {
    for (const size_t job : groups[cluster].jobs) {
      User& user = trace.user[job] == kUnknown ? users.back() : users[trace.user[job]];
      ++user.jobs;
      ++user.jobs_by_cluster[cluster];
    }
  }
  if (users.back().jobs == trace.jobs()) {
    fitting.notes.emplace_back("The log names no users, so one user submits every job.");
  }
  std::stable_sort(users.begin(), users.end(),
                   [](const User& a, const User& b) { return a.jobs > b.jobs; });
  for (const User& user : users) {
    if (user.jobs == 0) break;
    fitting.user_names.push_back(user.name);
    Stored::User& row = *stored.add_users();
    for (const auto& [cluster, jobs] : user.jobs_by_cluster) {
      row.add_clusters(cluster);
      row.add_jobs(jobs);
    }
  }
}

// The paper's form, exponentials about the medoids, keeps neither mean.
Status ReportOnMedoids(Fitting& fitting, const std::vector<JobGroup>& groups,
                       const Stored& stored) {
  const Trace& trace = fitting.trace;
  double span_s = 0;
  double runtimes_s = 0;
  for (size_t i = 0; i < groups.size(); ++i) {
    span_s += groups[i].jobs.size() * stored.clusters(i).gap().centroid_s();
    runtimes_s += groups[i].jobs.size() * stored.clusters(i).runtime().centroid_s();
  }
  if (span_s == 0) {
    return InvalidArgument(
        "option centroid=medoid: every medoid has a gap of 0, so time would stand still; use "
        "centroid=mean");
  }
  const double real_s = std::accumulate(trace.runtime_s.begin(), trace.runtime_s.end(), 0.0);
  fitting.warnings.push_back(fmt::format(
      "Medoids are not means: the mean gap is {:.0f}% of the log's, and the mean runtime {:.0f}%.",
      100 * span_s / trace.SpanS(), real_s > 0 ? 100 * runtimes_s / real_s : 100));
  return OkStatus();
}

Status Fit(Fitting& fitting, Stored& stored) {
  RETURN_IF_ERROR(CheckOptionsApply(fitting.options));
  ASSIGN_OR_RETURN(const std::vector<JobGroup> groups, PartitionJobs(fitting, stored));
  for (const JobGroup& group : groups) {
    RETURN_IF_ERROR(fitting.progress.Step("summarising clusters",
                                          1.0 * stored.clusters_size() / groups.size()));
    AddCluster(fitting, group, stored);
  }
  AddUsers(fitting, groups, stored);
  if (fitting.options.Text("draws") == "quantiles") {
    fitting.notes.emplace_back(
        "Draws follow each cluster's quantiles. The paper's exponentials about the medoids miss "
        "the "
        "means and the tails; draws=exponential with centroid=medoid gives them.");
  } else if (fitting.options.Text("centroid") == "medoid") {
    return ReportOnMedoids(fitting, groups, stored);
  }
  return OkStatus();
}

}  // namespace

Family ClustersFamily() {
  return {.name = "clusters",
          .summary = "Guazzone: clusters of gap and runtime, weighted by user",
          .options = OptionSpecs(),
          .targets =
              Always({Target::kSizes, Target::kRuntimes, Target::kSizeWithRuntime, Target::kGaps}),
          .fit = Fitter(Fit),
          .load = Loader(LoadClustersModel)};
}

}  // namespace jobcast
