// Counts the runtimes of each kind into bins that all kinds share. A kind with few jobs pools them
// with like kinds. Within a run, a job stays in the last job's bin with some probability and
// otherwise draws anew, which gives successive runtimes the correlation that they have in the log.

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "core/base/repeated_field.h"
#include "core/models/families/context/estimate.h"
#include "core/models/fitting/runtime_bins.h"
#include "core/stats/classes.h"
#include "core/stats/descriptive/sample.h"
#include "core/stats/portable_math.h"
#include "jobcast/v1/context.pb.h"

namespace jobcast::context {
namespace {

using Stored = v1::ContextModel;

// These trade the detail of the runtimes against the model's size. By hand.
constexpr size_t kQuantiles = 128;
constexpr size_t kRoundRequests = 96;
constexpr size_t kFewestJobsOfRow = 24;
constexpr size_t kMostFullRows = 2048;
// At this many repeats, a row's own correlation counts as much as that of all rows. By hand.
constexpr double kPriorRepeats = 16;

// The least runtime of each bin. Bins are narrow both in their share of the jobs and in their
// ratio; a very common runtime has its own; and none lies across a common request.
std::set<uint32_t> Edges(std::span<const uint32_t> sorted_s, std::span<const uint32_t> requests_s) {
  std::set<uint32_t> edges = {0, 1};
  for (uint32_t octave = 1; octave < kClasses - 1; ++octave) {
    for (uint64_t quarter = 4; quarter < 8; ++quarter) edges.insert((quarter << octave) / 4);
  }
  const size_t step = std::max(sorted_s.size() / kQuantiles, kFewestJobsOfRow / 2);
  for (size_t i = step; i < sorted_s.size(); i += step) {
    edges.insert(sorted_s[i]);
    const auto [first, last] = std::equal_range(sorted_s.begin(), sorted_s.end(), sorted_s[i]);
    if (static_cast<size_t>(last - first) > step / 2) {
      edges.insert(sorted_s[i] + 1);
    }
  }
  for (const uint32_t request_s : requests_s) edges.insert(request_s + 1);
  return edges;
}

std::vector<RuntimeBin> FillBins(const Trace& trace, Stored::Runtimes& runtimes) {
  const std::vector<uint32_t> sorted_s = Sorted(trace.runtime_s);
  const std::vector<uint32_t> requests_s = CommonValues(trace.requested_s, kRoundRequests);
  const std::set<uint32_t> edges = Edges(sorted_s, requests_s);
  std::vector<RuntimeBin> bins =
      CutIntoBins(sorted_s, [&](uint32_t low_s, uint32_t high_s, size_t /*jobs*/) {
        return edges.upper_bound(low_s) == edges.upper_bound(high_s);
      });
  for (const auto [low_s, high_s] : bins) {
    const auto request = std::ranges::lower_bound(requests_s, high_s);
    const auto whole_hours_s = std::min<int64_t>((high_s / kHourS + 1) * kHourS, kLargestValue);
    runtimes.add_low_s(low_s);
    runtimes.add_high_s(high_s);
    runtimes.add_covering_request_s(request == requests_s.end() ? whole_hours_s : *request);
  }
  return bins;
}

// A kind with enough jobs has a row to itself. The others back off to rows that ever more kinds
// share: those of one cell with one request, with a like request, and with any.
uint32_t AssignRows(size_t log_jobs, Stored::Kinds& kinds) {
  constexpr uint32_t kSteps = 4;
  const size_t fewest_jobs = std::max(kFewestJobsOfRow, log_jobs / kMostFullRows);
  Resize(*kinds.mutable_runtime_row(), kinds.size_size(), kUnknown);
  uint32_t rows = 0;
  for (uint32_t step = 0; step < kSteps; ++step) {
    std::map<std::array<uint32_t, 2>, std::vector<uint32_t>> pools;
    for (int kind = 0; kind < kinds.size_size(); ++kind) {
      if (kinds.runtime_row(kind) != kUnknown) continue;
      const uint32_t request_s = kinds.requested_s().empty() ? 0 : kinds.requested_s(kind);
      const std::array<uint32_t, kSteps> keys = {static_cast<uint32_t>(kind), request_s,
                                                 ClassOf(request_s), 0};
      pools[{kinds.cell(kind), keys[step]}].push_back(kind);
    }
    for (const auto& [key, members] : pools) {
      size_t jobs = 0;
      for (const uint32_t kind : members) jobs += size_t{kinds.runs(kind)} * kinds.run_jobs(kind);
      if (step + 1 < kSteps && jobs < (step == 0 ? fewest_jobs : fewest_jobs / 3)) continue;
      for (const uint32_t kind : members) kinds.set_runtime_row(kind, rows);
      ++rows;
    }
  }
  return rows;
}

// Of the logarithms of a row's runtimes.
struct Moments {
  double sum = 0;
  double repeats = 0;
  double products = 0;  // Of the deviations of two jobs that follow each other in a run.
  double squares = 0;
};

}  // namespace

void EstimateRuntimes(const Trace& trace, std::span<const Run> runs, v1::ContextModel& model) {
  Stored::Runtimes& runtimes = *model.mutable_runtimes();
  const std::vector<RuntimeBin> ranges = FillBins(trace, runtimes);
  const uint32_t rows = AssignRows(trace.jobs(), *model.mutable_kinds());

  const auto log_runtime = [&](size_t job) { return portable::Log(1.0 + trace.runtime_s[job]); };
  std::vector<std::vector<uint32_t>> bins(rows);
  std::vector<Moments> moments(rows);
  for (const Run& run : runs) {
    const uint32_t row = model.kinds().runtime_row(run.kind);
    for (size_t job = run.first; job < run.end(); ++job) {
      bins[row].push_back(BinOf(ranges, trace.runtime_s[job]));
      moments[row].sum += log_runtime(job);
    }
  }

  // A job that keeps its bin with probability p has a correlation of p with the job before it.
  Moments all;
  for (const Run& run : runs) {
    const uint32_t row = model.kinds().runtime_row(run.kind);
    const double mean = moments[row].sum / bins[row].size();
    for (size_t job = run.first + 1; job < run.end(); ++job) {
      const double before = log_runtime(job - 1) - mean;
      const double after = log_runtime(job) - mean;
      for (Moments* sums : {&moments[row], &all}) {
        sums->repeats += 1;
        sums->products += before * after;
        sums->squares += (before * before + after * after) / 2;
      }
    }
  }
  const auto correlation = [](const Moments& sums) {
    return sums.squares > 0 ? std::clamp(sums.products / sums.squares, 0.0, 1.0) : 0;
  };
  for (uint32_t row = 0; row < rows; ++row) {
    const double trust = moments[row].repeats / (moments[row].repeats + kPriorRepeats);
    runtimes.add_stay_probability(trust * correlation(moments[row]) +
                                  (1 - trust) * correlation(all));
    AppendCountedRow(std::move(bins[row]), *runtimes.mutable_rows());
  }
}

}  // namespace jobcast::context
