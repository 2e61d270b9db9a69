#include "core/models/families/clusters/clusters_model.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "core/models/families/clusters/histogram.h"
#include "core/models/families/clusters/partition.h"
#include "core/stats/portable_math.h"

namespace jobcast {
namespace {

using Stored = v1::ClustersModel;

constexpr size_t kUsersShown = 10;
constexpr size_t kClustersShownForAUser = 8;
// No log that can be read has closer arrivals.
constexpr double kLeastMeanGapS = 1e-9;

struct Times {
  HistogramPool::Handle histogram;  // Without bins for exponential draws.
  double mean_s = 0;
};

struct Cluster {
  Times gap;
  Times runtime;
  std::array<HistogramPool::Handle, kClasses> sizes;  // By the class of the runtime.
};

struct Tables {
  struct Source {
    uint32_t user = 0;
    uint32_t cluster = 0;
  };

  // A user by u and then a cluster by W is one draw of the pair, by u x W.
  AliasTable source_table;
  std::vector<Source> sources;
  std::vector<Cluster> clusters;
  HistogramPool pool;
};

class ClustersGenerator final : public Generator {
 public:
  ClustersGenerator(const Tables& tables, const StreamStart& start)
      : tables_(tables), random_(start.seed), time_(start.start_time) {}

  void Fill(const JobBatch& batch) override {
    for (size_t i = 0; i < batch.jobs(); ++i) {
      const Tables::Source source =
          tables_.sources[tables_.source_table.Draw(random_.Bits() >> 32)];
      const Cluster& cluster = tables_.clusters[source.cluster];
      time_ += Draw(cluster.gap);
      const uint32_t runtime_s = Draw(cluster.runtime);
      batch.submit_time[i] = time_;
      batch.runtime_s[i] = runtime_s;
      batch.size[i] = tables_.pool.Draw(cluster.sizes[ClassOf(runtime_s)], random_.Bits());
      batch.user[i] = source.user;
    }
  }

  void Sync(Checkpoint& checkpoint) override {
    checkpoint.Position(random_);
    checkpoint.Time(time_);
  }

 private:
  uint32_t Draw(const Times& times) {
    if (times.histogram.bins > 0) return tables_.pool.Draw(times.histogram, random_.Bits());
    const double exact_s = -times.mean_s * portable::Log(random_.Uniform());
    // Rounding up or down at random keeps a mean of a fraction of a second.
    return static_cast<uint32_t>(std::min<double>(exact_s + random_.Uniform(), kLargestValue));
  }

  const Tables& tables_;
  Random random_;
  int64_t time_;
};

struct Clusters final : FamilyModel {
  FamilyColumns Columns() const override { return {.users = users}; }
  std::unique_ptr<Generator> NewGenerator(const StreamStart& start) const override {
    return std::make_unique<ClustersGenerator>(tables, start);
  }
  std::vector<ParameterTable> Parameters() const override { return parameters; }

  Tables tables;
  uint32_t users = 0;
  std::vector<ParameterTable> parameters;
};

Status ReadTimes(const Stored::Times& stored, HistogramPool& pool, Times& times) {
  if (stored.centroid_s() < 0 || stored.centroid_s() > kLargestValue) {
    return InvalidArgument("centroid_s {} must be from 0 to {}", stored.centroid_s(),
                           kLargestValue);
  }
  times.mean_s = stored.centroid_s();
  if (!stored.has_histogram_s()) return OkStatus();
  ASSIGN_OR_RETURN(times.histogram, pool.Add(stored.histogram_s(), 0, kLargestValue));
  times.mean_s = MeanOf(stored.histogram_s());
  return OkStatus();
}

Status LoadCluster(const Stored::Cluster& stored, uint32_t procs, Tables& tables) {
  if (stored.origin() == Stored::ORIGIN_UNSPECIFIED || !Stored::Origin_IsValid(stored.origin())) {
    return InvalidArgument("origin {} is unknown", static_cast<int>(stored.origin()));
  }
  Cluster cluster;
  RETURN_IF_ERROR(ReadTimes(stored.gap(), tables.pool, cluster.gap));
  RETURN_IF_ERROR(ReadTimes(stored.runtime(), tables.pool, cluster.runtime));
  if (stored.sizes().empty()) return InvalidArgument("it has no sizes");
  uint32_t least_class = 0;
  for (const Stored::Sizes& sizes : stored.sizes()) {
    const uint32_t own = sizes.runtime_class();
    if (own < least_class || own >= kClasses) {
      return InvalidArgument("runtime_class {} must be from {} to {}", own, least_class,
                             kClasses - 1);
    }
    ASSIGN_OR_RETURN(const HistogramPool::Handle handle,
                     tables.pool.Add(sizes.histogram(), 1, procs));
    // It takes over from halfway between the class before and its own.
    const uint32_t from = least_class == 0 ? 0 : (least_class + own + 1) / 2;
    std::fill(cluster.sizes.begin() + from, cluster.sizes.end(), handle);
    least_class = own + 1;
  }
  tables.clusters.push_back(cluster);
  return OkStatus();
}

// Returns the jobs of each cluster.
StatusOr<std::vector<double>> LoadUsers(const Stored& stored, Tables& tables) {
  std::vector<double> weights;
  std::vector<double> jobs(tables.clusters.size());
  for (int user = 0; user < stored.users_size(); ++user) {
    const Stored::User& row = stored.users(user);
    if (row.clusters().empty() || row.clusters_size() != row.jobs_size()) {
      return InvalidArgument("users[{}]: {} clusters and {} counts; it needs as many, and some",
                             user, row.clusters_size(), row.jobs_size());
    }
    for (int i = 0; i < row.clusters_size(); ++i) {
      if (row.clusters(i) >= jobs.size() || row.jobs(i) == 0) {
        return InvalidArgument(
            "users[{}]: {} jobs in cluster {}; it needs some, in a cluster below {}", user,
            row.jobs(i), row.clusters(i), jobs.size());
      }
      tables.sources.push_back({static_cast<uint32_t>(user), row.clusters(i)});
      weights.push_back(row.jobs(i));
      jobs[row.clusters(i)] += row.jobs(i);
    }
  }
  RETURN_IF_ERROR(CheckWeights("users", weights));
  tables.source_table = AliasTable(weights);
  return jobs;
}

std::string NameOf(const Stored& stored, size_t cluster) {
  const Stored::Origin origin = stored.clusters(cluster).origin();
  if (origin == Stored::ORIGIN_CLUSTERED) return fmt::format("C{}", cluster + 1);
  return origin == Stored::ORIGIN_NOISE ? "noise" : "runtime 0";
}

ParameterTable ClusterTable(const Stored& stored, std::span<const double> jobs) {
  ParameterTable table{.title = "Clusters C, with centroids (a, r) and deviations S, in seconds",
                       .columns = {"cluster", "jobs", "a", "r", "S of a", "S of r"}};
  for (size_t i = 0; i < jobs.size(); ++i) {
    const Stored::Cluster& cluster = stored.clusters(i);
    table.rows.push_back({NameOf(stored, i), jobs[i], cluster.gap().centroid_s(),
                          cluster.runtime().centroid_s(), cluster.gap().deviation_s(),
                          cluster.runtime().deviation_s()});
  }
  return table;
}

ParameterTable UserTable(const Stored& stored, double all_jobs) {
  const size_t users = std::min<size_t>(stored.users_size(), kUsersShown);
  const size_t clusters = std::min<size_t>(stored.clusters_size(), kClustersShownForAUser);
  ParameterTable table{.title = fmt::format("User weights u and W: the busiest {} of {}", users,
                                            stored.users_size()),
                       .columns = {"user", "u"}};
  for (size_t i = 0; i < clusters; ++i) table.columns.push_back("w " + NameOf(stored, i));
  for (size_t user = 0; user < users; ++user) {
    const Stored::User& row = stored.users(user);
    const double jobs = std::accumulate(row.jobs().begin(), row.jobs().end(), 0.0);
    std::vector<ParameterTable::Cell> cells(2 + clusters, 0.0);
    cells[0] = 1.0 * user;
    cells[1] = jobs / all_jobs;
    for (int i = 0; i < row.clusters_size(); ++i) {
      if (row.clusters(i) < clusters) cells[2 + row.clusters(i)] = row.jobs(i) / jobs;
    }
    table.rows.push_back(std::move(cells));
  }
  return table;
}

ParameterTable TrialTable(const Stored& stored) {
  const bool by_bic = stored.trials(0).has_bic();
  ParameterTable table{.title = "Numbers of clusters tried",
                       .columns = {"k", by_bic ? "BIC" : "silhouette"}};
  for (const Stored::Trial& trial : stored.trials()) {
    table.rows.push_back({1.0 * trial.clusters(), by_bic ? trial.bic() : trial.silhouette()});
  }
  return table;
}

}  // namespace

LoadedFamily LoadClustersModel(const Stored& stored, const Site& site) {
  constexpr size_t kMostGroups = kMostClusters + 2;  // With the noise and the jobs of runtime 0.
  if (static_cast<size_t>(stored.clusters_size()) > kMostGroups) {
    return InvalidArgument("{} clusters; at most {} are allowed", stored.clusters_size(),
                           kMostGroups);
  }
  auto model = std::make_unique<Clusters>();
  Tables& tables = model->tables;
  for (const Stored::Cluster& cluster : stored.clusters()) {
    if (const Status status = LoadCluster(cluster, site.procs, tables); !status.ok()) {
      return At(fmt::format("clusters[{}]", tables.clusters.size()), status);
    }
  }
  ASSIGN_OR_RETURN(const std::vector<double> jobs, LoadUsers(stored, tables));
  const double all_jobs = std::accumulate(jobs.begin(), jobs.end(), 0.0);
  double mean_gap_s = 0;
  for (size_t i = 0; i < jobs.size(); ++i)
    mean_gap_s += jobs[i] / all_jobs * tables.clusters[i].gap.mean_s;
  if (mean_gap_s < kLeastMeanGapS) {
    return InvalidArgument("the mean gap is {} s, so time would stand still", mean_gap_s);
  }
  model->users = stored.users_size();
  model->parameters = {ClusterTable(stored, jobs), UserTable(stored, all_jobs)};
  if (!stored.trials().empty()) model->parameters.push_back(TrialTable(stored));
  return std::unique_ptr<FamilyModel>(std::move(model));
}

}  // namespace jobcast
