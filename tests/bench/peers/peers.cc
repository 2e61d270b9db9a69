// Our side of the comparisons with R that peers.py runs:
//   jobcast_bench_peers dbscan|mixtures|hypergamma LOG R_INPUT
// Writes the data for R's script to R_INPUT, then prints what that script prints, with the CPU
// times of several runs. On both sides, reading and scaling the data are not timed.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <ctime>
#include <fstream>
#include <string>
#include <vector>

#include "core/models/families/clusters/partition.h"
#include "core/stats/clustering/dbscan.h"
#include "core/stats/clustering/gaussian_mixture.h"
#include "core/stats/distributions/hyper_gamma.h"
#include "core/trace/read.h"

namespace jobcast {
namespace {

template <typename Work>
auto Timed(Work work) {
  constexpr size_t kRuns = 5;
  std::vector<double> cpu_s;
  while (true) {
    const std::clock_t start = std::clock();
    auto result = work();
    cpu_s.push_back(static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
    if (cpu_s.size() < kRuns) continue;
    fmt::print("cpu_s {}\n", fmt::join(cpu_s, " "));
    return result;
  }
}

Status Cluster(const std::string& row, const Trace& trace, std::ostream& r_input) {
  const std::vector<Point> points = JobPoints(trace).points;
  if (points.empty()) return InvalidArgument("no job has a runtime above 0");
  for (const Point point : points) r_input << fmt::format("{} {}\n", point.x, point.y);
  const Scaling scaling = Scaling::ToZScores(points);
  const std::vector<Point> scores = scaling.Apply(points);
  Progress progress;
  if (row == "dbscan") {
    ASSIGN_OR_RETURN(Dbscan found, Timed([&] { return FindDbscan(scores, {}, progress); }));
    for (uint32_t& label : found.labels) label = label == Dbscan::kNoise ? 0 : label + 1;
    fmt::print("labels {}\n", fmt::join(found.labels, " "));
    return OkStatus();
  }
  const MixtureOptions options{1, 9, {1 / scaling.unit.x, 1 / scaling.unit.y}};
  ASSIGN_OR_RETURN(const GaussianMixture found,
                   Timed([&] { return FitGaussianMixture(scores, options, progress); }));
  fmt::print("components {}\nbic {:.3f}\n", found.components.size(), found.bic);
  return OkStatus();
}

Status FitHyperGamma(const Trace& trace, std::ostream& r_input) {
  std::vector<double> logarithms;
  for (const uint32_t runtime_s : trace.runtime_s) {
    if (runtime_s <= 1) continue;
    r_input << runtime_s << '\n';
    logarithms.push_back(std::log(runtime_s));
  }
  if (logarithms.empty()) return InvalidArgument("no job has a runtime above 1 s");
  const MixtureFit found = Timed(
      [&] { return FitMixture(WeightedSample::Of(logarithms), HyperGamma::Shapes::kFree, 2); });
  double log_likelihood = 0;
  for (const double value : logarithms) log_likelihood += found.mixture.LogDensity(value);
  fmt::print("log_likelihood {:.3f}\n", log_likelihood);
  return OkStatus();
}

Status Run(const std::vector<std::string>& args) {
  if (args.size() != 3 ||
      (args[0] != "dbscan" && args[0] != "mixtures" && args[0] != "hypergamma")) {
    return InvalidArgument("usage: jobcast_bench_peers dbscan|mixtures|hypergamma LOG R_INPUT");
  }
  ASSIGN_OR_RETURN(const Trace trace, ReadLogFile(args[1]));
  std::ofstream r_input(args[2]);
  RETURN_IF_ERROR(args[0] == "hypergamma" ? FitHyperGamma(trace, r_input)
                                          : Cluster(args[0], trace, r_input));
  return r_input.flush() ? OkStatus() : FailedPrecondition("cannot write {}", args[2]);
}

}  // namespace
}  // namespace jobcast

int main(int argc, char** argv) {
  const absl::Status status = jobcast::Run({argv + 1, argv + argc});
  if (!status.ok()) fmt::print(stderr, "{}\n", jobcast::MessageOf(status));
  return status.ok() ? 0 : 1;
}
