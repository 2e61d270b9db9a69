#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "core/stats/clustering/clara.h"
#include "core/stats/clustering/dbscan.h"
#include "core/stats/clustering/gaussian_mixture.h"
#include "core/stats/clustering/tendency.h"
#include "tests/support/real_logs.h"
#include "tests/support/testing.h"

namespace jobcast {
namespace {

using testing::Each;
using testing::ElementsAre;

constexpr double kTwoPi = 2 * std::numbers::pi;

void AddSample(const Gaussian& from, size_t count, Random& random, std::vector<Point>& points) {
  for (size_t i = 0; i < count; ++i) {
    const double radius = std::sqrt(-2 * std::log(random.Uniform()));
    const double angle = kTwoPi * random.Uniform();
    const double dx = std::sqrt(from.xx) * radius * std::cos(angle);
    const double rest = std::sqrt(from.yy - from.xy * from.xy / from.xx) * radius * std::sin(angle);
    points.push_back({from.mean.x + dx, from.mean.y + from.xy / from.xx * dx + rest});
  }
}

// Three round blobs far apart, one after another.
std::vector<Point> Blobs(size_t each) {
  Random random(1);
  std::vector<Point> points;
  for (const Point mean : {Point{0, 0}, Point{20, 0}, Point{0, 20}}) {
    AddSample({.mean = mean, .xx = 1, .yy = 1}, each, random, points);
  }
  return points;
}

// Gaps and runtimes without the runtimes of 0, as in Guazzone's paper.
std::vector<Point> LcgPoints() {
  const Trace log = RealLog("lcg.swf.gz");
  std::vector<Point> points;
  int64_t before = 0;
  for (size_t i = 0; i < log.jobs(); ++i) {
    if (log.runtime_s[i] == 0) continue;
    points.push_back({points.empty() ? 0.0 : log.submit_time[i] - before, 1.0 * log.runtime_s[i]});
    before = log.submit_time[i];
  }
  return points;
}

class Clustering : public testing::Test {
 protected:
  Progress progress_;
};

TEST_F(Clustering, SilhouetteMatchesAWorkedExample) {
  const std::vector<Point> points = {{0, 0}, {2, 0}, {10, 0}};
  EXPECT_DOUBLE_EQ(Silhouette(points, std::vector<uint32_t>{0, 0, 1}), (0.8 + 0.75 + 0) / 3);
  EXPECT_EQ(Silhouette(points, std::vector<uint32_t>{0, 0, 0}), 0);
}

TEST_F(Clustering, ClaraFindsSeparateBlobs) {
  const std::vector<Point> points = Blobs(300);
  const Clara clara = FindClara(points, {}, progress_).value();
  ASSERT_EQ(clara.medoids.size(), 3);
  EXPECT_EQ(clara.trials.size(), 10);
  for (size_t i = 0; i < points.size(); ++i) {
    ASSERT_EQ(clara.medoids[clara.labels[i]] / 300, i / 300);
  }
}

TEST_F(Clustering, ClaraLeavesNoSwapThatHelpsOnFewPoints) {
  const std::vector<Point> points = Blobs(10);
  const auto cost = [&](const std::vector<uint32_t>& medoids) {
    double sum = 0;
    for (const Point point : points) {
      double least = 1e300;
      for (const uint32_t i : medoids) least = std::min(least, SquaredDistance(point, points[i]));
      sum += std::sqrt(least);
    }
    return sum;
  };
  const std::vector<uint32_t> medoids = FindClara(points, {5, 5}, progress_).value().medoids;
  ASSERT_EQ(medoids.size(), 5);
  for (size_t slot = 0; slot < medoids.size(); ++slot) {
    std::vector<uint32_t> swapped = medoids;
    for (swapped[slot] = 0; swapped[slot] < points.size(); ++swapped[slot]) {
      EXPECT_GE(cost(swapped), cost(medoids) - 1e-9);
    }
  }
}

// The textbook algorithm, with every neighbourhood listed.
std::vector<uint32_t> PlainDbscan(const std::vector<Point>& points, const DbscanOptions& options) {
  std::vector<std::vector<size_t>> near(points.size());
  for (size_t a = 0; a < points.size(); ++a) {
    for (size_t b = 0; b < points.size(); ++b) {
      if (SquaredDistance(points[a], points[b]) <= options.epsilon * options.epsilon) {
        near[a].push_back(b);
      }
    }
  }
  std::vector<uint32_t> labels(points.size(), Dbscan::kNoise);
  uint32_t cluster = 0;
  for (size_t first = 0; first < points.size(); ++first) {
    if (labels[first] != Dbscan::kNoise || near[first].size() < options.min_points) continue;
    for (std::vector<size_t> pending = {first}; !pending.empty();) {
      const size_t i = pending.back();
      pending.pop_back();
      if (labels[i] != Dbscan::kNoise) continue;
      labels[i] = cluster;
      if (near[i].size() >= options.min_points) {
        pending.insert(pending.end(), near[i].begin(), near[i].end());
      }
    }
    ++cluster;
  }
  return labels;
}

TEST_F(Clustering, DbscanEqualsItsBruteForceTwin) {
  Random random(1);
  for (int round = 0; round < 150; ++round) {
    // On a lattice, points are tied and distances fall exactly on epsilon.
    const auto coordinate = [&] {
      return round % 2 == 0 ? random.Below(16) - 8.0 : 16 * random.Uniform() - 8;
    };
    std::vector<Point> points(1 + random.Below(250));
    for (Point& point : points) point = {coordinate(), coordinate()};
    const DbscanOptions options{0.5 + 0.5 * random.Below(4),
                                static_cast<uint32_t>(1 + random.Below(8))};
    ASSERT_EQ(FindDbscan(points, options, progress_).value().labels, PlainDbscan(points, options))
        << "round " << round;
  }
}

double LogLikelihood(const std::vector<Point>& points, const std::vector<Gaussian>& components) {
  double sum = 0;
  for (const Point point : points) {
    double density = 0;
    for (const Gaussian& c : components) {
      const double dx = point.x - c.mean.x;
      const double rest = point.y - c.mean.y - c.xy / c.xx * dx;
      const double variance = c.yy - c.xy * c.xy / c.xx;
      density += c.weight * std::exp(-dx * dx / c.xx / 2 - rest * rest / variance / 2) /
                 (kTwoPi * std::sqrt(c.xx * variance));
    }
    sum += std::log(density);
  }
  return sum;
}

TEST_F(Clustering, MixtureGivesBackKnownParameters) {
  constexpr double kPoints = 30'000;
  const std::vector<Gaussian> truth = {
      {0.5, {0, 0}, 1, 0.6, 1}, {0.3, {3, -2}, 2, -0.5, 0.5}, {0.2, {6, 4}, 0.3, 0, 4}};
  Random random(1);
  std::vector<Point> points;
  for (const Gaussian& from : truth) AddSample(from, from.weight * kPoints, random, points);
  GaussianMixture mixture = FitGaussianMixture(points, {.most_components = 6}, progress_).value();
  ASSERT_EQ(mixture.components.size(), 3);
  EXPECT_NEAR(mixture.log_likelihood, LogLikelihood(points, mixture.components), 1e-4);
  EXPECT_GT(mixture.log_likelihood, LogLikelihood(points, truth));
  EXPECT_NEAR(mixture.bic, 2 * mixture.log_likelihood - 17 * std::log(kPoints), 1e-6);
  std::ranges::sort(mixture.components, std::greater(), &Gaussian::weight);
  for (size_t k = 0; k < truth.size(); ++k) {
    const Gaussian& got = mixture.components[k];
    const Gaussian& want = truth[k];
    const double error = 5 / std::sqrt(want.weight * kPoints);
    EXPECT_NEAR(got.weight, want.weight, error * want.weight);
    EXPECT_NEAR(got.mean.x, want.mean.x, error * std::sqrt(want.xx));
    EXPECT_NEAR(got.mean.y, want.mean.y, error * std::sqrt(want.yy));
    EXPECT_NEAR(got.xx, want.xx, 1.5 * error * want.xx);
    EXPECT_NEAR(got.xy, want.xy, 1.5 * error * std::sqrt(want.xx * want.yy));
    EXPECT_NEAR(got.yy, want.yy, 1.5 * error * want.yy);
  }
}

TEST_F(Clustering, MixtureDoesNotCollapseOnTiedPoints) {
  std::vector<Point> points(300, Point{5, 5});
  points.insert(points.end(), 100, Point{900, 60});
  const GaussianMixture mixture =
      FitGaussianMixture(points, {.resolution = {1, 1}}, progress_).value();
  EXPECT_EQ(mixture.narrowest_components, 2);
  // Each value has the probability of its share, and no more.
  EXPECT_NEAR(mixture.log_likelihood, 300 * std::log(0.75) + 100 * std::log(0.25), 1e-3);
}

TEST_F(Clustering, MixtureStaysFiniteOnALongSlantedLine) {
  std::vector<Point> points(500);
  for (size_t i = 0; i < points.size(); ++i) points[i] = {4e6 * i, 3e6 * i};
  const GaussianMixture mixture =
      FitGaussianMixture(points, {.resolution = {1, 1}}, progress_).value();
  for (const GaussianMixture::Trial& trial : mixture.trials) EXPECT_TRUE(std::isfinite(trial.bic));
}

TEST_F(Clustering, EqualPointsMakeOneCluster) {
  const std::vector<Point> points(60, Point{0.1, 7});
  EXPECT_THAT(Scaling::ToRange(points).Apply(points), Each(Point{0, 0}));
  EXPECT_THAT(Scaling::ToZScores(points).Apply(points), Each(Point{0, 0}));
  EXPECT_EQ(FindClara(points, {}, progress_).value().medoids.size(), 1);
  EXPECT_EQ(FindDbscan(points, {}, progress_).value().clusters, 1);
  EXPECT_EQ(FitGaussianMixture(points, {3, 3}, progress_).value().components.size(), 1);
  EXPECT_EQ(Hopkins(points), std::nullopt);
  EXPECT_THAT(AssessTendency(points, 10).distances, Each(0));
}

TEST_F(Clustering, HopkinsTellsClustersFromUniformPoints) {
  Random random(1);
  std::vector<Point> uniform(20'000);
  for (Point& point : uniform) point = {random.Uniform(), random.Uniform()};
  // Each sum has 2,000 exponential terms, which gives a deviation of 0.008.
  EXPECT_NEAR(Hopkins(uniform).value_or(0), 0.5, 0.035);
  for (Point& point : uniform) point.y = 3;
  EXPECT_NEAR(Hopkins(uniform).value_or(0), 0.5, 0.035);
  EXPECT_GT(Hopkins(Blobs(1000)).value_or(0), 0.95);
}

TEST_F(Clustering, VatPutsEachClusterInOneBlock) {
  const std::vector<Point> points = {{10, 0}, {0, 0}, {12, 0}, {1, 0}, {20, 0}};
  const Vat vat = AssessTendency(points, 100);
  EXPECT_THAT(vat.order, ElementsAre(1, 3, 0, 2, 4));
  ASSERT_EQ(vat.distances.size(), 25);
  EXPECT_THAT(std::vector(vat.distances.begin(), vat.distances.begin() + 5),
              ElementsAre(0, 0.05F, 0.5F, 0.6F, 1));
  EXPECT_EQ(AssessTendency(Blobs(100), 40).order.size(), 40);
}

TEST_F(Clustering, StopsWhenCancelled) {
  struct Cancelled : Progress {
    Status Step(std::string_view, double) override { return absl::CancelledError(); }
  } cancelled;
  const std::vector<Point> points = Blobs(20);
  EXPECT_TRUE(absl::IsCancelled(FindClara(points, {}, cancelled).status()));
  EXPECT_TRUE(absl::IsCancelled(FindDbscan(points, {}, cancelled).status()));
  EXPECT_TRUE(absl::IsCancelled(FitGaussianMixture(points, {}, cancelled).status()));
}

TEST_F(Clustering, AgreesWithROnLcg) {
  SKIP_WITHOUT_REAL_LOGS();
  const std::vector<Point> points = LcgPoints();
  ASSERT_EQ(points.size(), 187'520);

  // R's clara gives 0.908 on its sample of 44 points, and 0.85 to 0.94 with other seeds.
  const std::vector<Point> ranged = Scaling::ToRange(points).Apply(points);
  const Clara clara = FindClara(ranged, {}, progress_).value();
  EXPECT_EQ(clara.medoids.size(), 2);
  double distance = 0;
  for (size_t i = 0; i < ranged.size(); ++i) {
    distance += std::sqrt(SquaredDistance(ranged[i], ranged[clara.medoids[clara.labels[i]]]));
  }
  EXPECT_LT(distance / ranged.size(), 0.05500642);  // To R's medoids.
  EXPECT_NEAR(clara.silhouette, 0.908, 0.02);

  const Scaling scaling = Scaling::ToZScores(points);
  const std::vector<Point> scores = scaling.Apply(points);
  const Dbscan dbscan = FindDbscan(scores, {}, progress_).value();
  EXPECT_EQ(dbscan.clusters, 120);
  EXPECT_EQ(dbscan.noise_points, 459);

  const MixtureOptions options{1, 9, {1 / scaling.unit.x, 1 / scaling.unit.y}};
  const GaussianMixture mixture = FitGaussianMixture(scores, options, progress_).value();
  EXPECT_NEAR(mixture.trials[0].bic, -1063782.540, 0.01);  // Mclust's, for one component.
  EXPECT_GT(mixture.bic, 235150.808);                      // Its best.
  EXPECT_GT(Hopkins(scores).value_or(0), 0.95);
}

}  // namespace
}  // namespace jobcast
