#include "core/evaluate/report/sketch.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <span>

#include "core/evaluate/describe/cycles.h"
#include "core/evaluate/describe/job_clusters.h"
#include "core/evaluate/habits/habits.h"
#include "core/evaluate/habits/reaction.h"
#include "core/evaluate/report/bins.h"
#include "core/evaluate/report/json.h"
#include "core/evaluate/usage.h"
#include "core/models/families/clusters/partition.h"
#include "core/simulation/simulator.h"
#include "core/stats/clustering/tendency.h"

namespace jobcast {
namespace {

// The shortest round length of which the span holds at most 100.
int64_t BinLength(int64_t span_s) {
  constexpr int64_t kMostBins = 100;
  constexpr std::array<int64_t, 9> kLengthsS = {1,          10,         60,    600,   kHourS,
                                                3 * kHourS, 6 * kHourS, kDayS, kWeekS};
  for (const int64_t length_s : kLengthsS) {
    if (span_s <= kMostBins * length_s) return length_s;
  }
  return (span_s / (kMostBins * kWeekS) + 1) * kWeekS;
}

// Of the jobs that have any.
std::string BinnedAmounts(std::span<const uint32_t> column) {
  std::vector<uint32_t> amounts = KnownValues(column);
  std::erase(amounts, 0);
  return BinnedColumn(amounts);
}

// By JobState.
std::string StateShares(const Trace& workload) {
  std::vector<double> shares;
  for (const Outcome& outcome : OutcomesOf(workload).of_state) {
    shares.push_back(1.0 * outcome.jobs / workload.jobs());
  }
  return json::Numbers(shares);
}

std::string FailedRuntimes(const Trace& workload) {
  std::vector<uint32_t> runtimes_s;
  for (size_t i = 0; i < workload.jobs(); ++i) {
    if (workload.state[i] == JobState::kFailed) runtimes_s.push_back(workload.runtime_s[i]);
  }
  return BinnedColumn(runtimes_s);
}

// By kResponseClasses, with null for a class without cases; null without users.
std::string ResubmittedShares(const std::optional<Reaction>& reaction) {
  if (!reaction) return json::kNull;
  std::vector<double> shares;
  for (const Reaction::LastEnds& ends : reaction->by_response) {
    shares.push_back(ends.ResubmittedShare().value_or(std::nan("")));
  }
  return json::Numbers(shares);
}

std::string BinnedHalves(std::span<const uint32_t> values) {
  const size_t middle = values.size() / 2;
  return json::Array({BinnedColumn(values.first(middle)), BinnedColumn(values.subspan(middle))});
}

}  // namespace

Sketcher::Sketcher(const Trace& log, const v1::Description& description)
    : machine_(MachineOf(log)),
      start_time_(log.submit_time.front()),
      bin_s_(BinLength(log.SpanS())),
      bins_(log.SpanS() / bin_s_) {
  std::string clusters = json::kNull;
  if (description.has_logarithmic_clustering()) {
    const std::vector<Point> points = LogarithmicPoints(JobPoints(log).points);
    for (const auto& cluster : description.logarithmic_clustering().clusters()) {
      medoids_.push_back({1.0 * cluster.gap_s(), 1.0 * cluster.runtime_s()});
    }
    scaling_ = Scaling::ToRange(points);
    medoids_ = scaling_.Apply(LogarithmicPoints(medoids_));
    clusters = ClusterPicture(points);
  }
  std::vector<double> bin_times(bins_);
  for (size_t bin = 0; bin < bin_times.size(); ++bin) {
    bin_times[bin] = log.LoggedTime(start_time_ + bin * bin_s_) - start_time_;
  }
  frame_ = json::Object({{"bin_s", json::Number(bin_s_)},
                         {"bin_begins_s", json::Numbers(bin_times)},
                         {"offset_s", json::Number(log.calendar.PeriodAt(start_time_).offset_s)},
                         {"halves", json::Object({{"gap_s", BinnedHalves(log.GapsS())},
                                                  {"runtime_s", BinnedHalves(log.runtime_s)},
                                                  {"size", BinnedHalves(log.size)}})},
                         {"recorded_waits", BinnedColumn(KnownValues(log.QueuedS()))},
                         {"clusters", clusters}});
}

std::string Sketcher::Sketch(const Trace& workload) const {
  const std::vector<uint32_t> gaps_s = workload.GapsS();
  const std::span<const uint32_t> sizes = workload.size;
  const std::span<const uint32_t> runtimes_s = workload.runtime_s;
  const Cycles cycles = CyclesOf(workload);
  const Habits habits = HabitsOf(workload);
  return json::Object({
      {"gap_s", BinnedColumn(gaps_s)},
      {"runtime_s", BinnedColumn(runtimes_s)},
      {"size", BinnedColumn(sizes)},
      {"requested_s", BinnedColumn(KnownValues(workload.requested_s))},
      {"nodes", BinnedAmounts(workload.nodes)},
      {"gpus", BinnedAmounts(workload.gpus)},
      {"memory_mib", BinnedAmounts(workload.memory_mib)},
      {"state_shares", StateShares(workload)},
      {"failed_runtime_s", FailedRuntimes(workload)},
      {"user_gap_s", BinnedColumn(habits.user_gaps_s)},
      {"session_jobs", BinnedColumn(habits.session_jobs)},
      {"resubmitted_shares", ResubmittedShares(ReactionOnMachine(workload, machine_.procs))},
      {"size_histogram", SizeHistogram(sizes)},
      {"size_runtime", ClassPairs(sizes, runtimes_s)},
      {"size_gap", ClassPairs(sizes.subspan(1), gaps_s)},
      {"runtime_gap", ClassPairs(runtimes_s.subspan(1), gaps_s)},
      {"size_steps", ClassPairs(sizes, sizes.subspan(1))},
      {"runtime_steps", ClassPairs(runtimes_s, runtimes_s.subspan(1))},
      {"daily_cycle", json::Numbers(cycles.daily)},
      {"weekly_cycle", json::Numbers(cycles.weekly)},
      {"timeline", Timeline(workload)},
      {"waits", SimulatedWaits(workload)},
      {"cluster_shares", ClusterShares(workload)},
  });
}

// Only bins that the workload fills to their end: a part of one would look like a slump.
std::string Sketcher::Timeline(const Trace& workload) const {
  const size_t bins = std::min<size_t>(bins_, (workload.submit_time.back() - start_time_) / bin_s_);
  std::vector<double> jobs(bins);
  std::vector<double> load(bins);
  for (size_t i = 0; i < workload.jobs(); ++i) {
    const size_t bin = (workload.submit_time[i] - start_time_) / bin_s_;
    if (bin >= bins) break;
    ++jobs[bin];
    load[bin] += 1.0 * workload.size[i] * workload.runtime_s[i] / machine_.procs / bin_s_;
  }
  return json::Object({{"jobs", json::Numbers(jobs)}, {"load", json::Numbers(load)}});
}

std::string Sketcher::SimulatedWaits(const Trace& workload) const {
  std::vector<std::string> columns;
  for (const Policy& policy : BasicPolicies()) {
    std::vector<uint32_t> waits_s;
    for (const int64_t wait_s : SimulateWaits(workload, machine_, policy)) {
      waits_s.push_back(std::min<int64_t>(wait_s, kLargestValue));
    }
    columns.push_back(BinnedColumn(waits_s));
  }
  return json::Array(columns);
}

size_t Sketcher::NearestCluster(Point logarithmic) const {
  const Point scaled = scaling_.Apply({&logarithmic, 1}).front();
  const auto nearer = [scaled](Point a, Point b) {
    return SquaredDistance(scaled, a) < SquaredDistance(scaled, b);
  };
  return std::min_element(medoids_.begin(), medoids_.end(), nearer) - medoids_.begin();
}

std::string Sketcher::ClusterShares(const Trace& workload) const {
  std::vector<double> shares(medoids_.size());
  if (!medoids_.empty()) {
    const std::vector<Point> points = LogarithmicPoints(JobPoints(workload).points);
    for (const Point point : points) shares[NearestCluster(point)] += 1.0 / points.size();
  }
  return json::Numbers(shares);
}

// "cells" has [gap, runtime, cluster, share], on a grid of ln(1 + seconds). "vat" has the rows of
// the VAT image, with distances from 0 to 99.
std::string Sketcher::ClusterPicture(const std::vector<Point>& points) const {
  constexpr double kCellWidth = 0.4;
  constexpr size_t kVatPoints = 160;
  std::map<std::pair<double, double>, double> shares;
  for (const Point point : points) {
    shares[{std::round(point.x / kCellWidth), std::round(point.y / kCellWidth)}] +=
        1.0 / points.size();
  }
  std::vector<std::string> cells;
  for (const auto& [cell, share] : shares) {
    const Point centre{cell.first * kCellWidth, cell.second * kCellWidth};
    cells.push_back(json::Numbers(std::array{std::expm1(centre.x), std::expm1(centre.y),
                                             1.0 * NearestCluster(centre), share}));
  }
  std::vector<float> distances = AssessTendency(scaling_.Apply(points), kVatPoints).distances;
  for (float& distance : distances) distance = std::round(99 * distance);
  return json::Object({{"cells", json::Array(cells)}, {"vat", json::Numbers(distances)}});
}

}  // namespace jobcast
