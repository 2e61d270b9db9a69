#include "core/models/families/renewal/group_streams.h"

#include <fmt/core.h>

#include <utility>

#include "core/base/range.h"
#include "core/models/families/renewal/correction.h"
#include "jobcast/v1/renewal.pb.h"

namespace jobcast {
namespace {

Status CheckMixture(const v1::TimeMixture& stored, int most_branches) {
  RETURN_IF_ERROR(CheckRange("the number of branches", stored.branches_size(), 1, most_branches));
  double total = 0;
  for (const v1::TimeMixture::Branch& branch : stored.branches()) {
    RETURN_IF_ERROR(CheckRange("share", branch.share(), 0, 1));
    RETURN_IF_ERROR(CheckRange("shape", branch.shape(), 1e-9, 2 * kMaxGammaShape));
    RETURN_IF_ERROR(CheckRange("rate_per_s", branch.rate_per_s(), 1e-40, 1e40));
    total += branch.share();
  }
  RETURN_IF_ERROR(CheckRange("the sum of the shares", total, 0.999999, 1.000001));
  RETURN_IF_ERROR(CheckRange("zero_share", stored.zero_share(), 0, 1));
  return CheckCorrection(stored.correction());
}

TimeTable TableOf(const v1::TimeMixture& stored) {
  constexpr double kMostWorkS = 0x1p62;
  std::vector<HyperGamma::Branch> branches;
  for (const v1::TimeMixture::Branch& branch : stored.branches()) {
    branches.push_back({branch.share(), Gamma(branch.shape(), 1 / branch.rate_per_s())});
  }
  const HyperGamma mixture(HyperGamma::Shapes::kFree, std::move(branches));
  return {[&](double time_s) { return mixture.Cdf(time_s); }, kMostWorkS, stored.zero_share()};
}

std::vector<SizeRange> RangesOf(const v1::SizeGroup& stored) {
  if (stored.sizes().empty()) return NarrowRanges(stored.least_size(), stored.most_size());
  std::vector<SizeRange> ranges;
  ranges.reserve(stored.sizes_size());
  for (int index = 0; index < stored.sizes_size(); ++index) {
    ranges.push_back({stored.sizes(index), 1, static_cast<double>(stored.size_jobs(index))});
  }
  return ranges;
}

}  // namespace

std::vector<JobsOfSize> GroupsToFit(Fitting& fitting, ClassScheme scheme) {
  const Trace& trace = fitting.trace;
  std::vector<JobsOfSize> groups = GroupBySize(trace, scheme, 1.0 / kMostGroups);
  for (JobsOfSize& group : groups) {
    const SizeClass own = scheme(group.sizes.least);
    if (own.most < group.sizes.most) {
      fitting.notes.push_back(fmt::format(
          "Sizes {} are fitted together, since a class needs 1% of the jobs and at least {}.",
          SizesText(group.sizes.least, group.sizes.most), kFewestJobsInGroup));
    }
    if (group.jobs.SpanS() > 0) continue;
    const auto gaps = static_cast<double>(group.jobs.jobs() - 1);
    for (size_t job = 0; job < group.jobs.jobs(); ++job) {
      const double offset_s = static_cast<double>(job) / gaps * static_cast<double>(trace.SpanS());
      group.jobs.submit_time[job] = trace.submit_time.front() + static_cast<int64_t>(offset_s);
    }
    fitting.warnings.push_back(fmt::format(
        "The jobs of size {} were all submitted at once; the model spreads them evenly in time.",
        SizesText(group.sizes.least, group.sizes.most)));
  }
  return groups;
}

std::string SizesText(uint32_t least, uint32_t most) {
  return least == most ? fmt::format("{}", least) : fmt::format("{}-{}", least, most);
}

void StoreGroup(const JobsOfSize& group, const Trace& trace, v1::SizeGroup& stored) {
  stored.set_least_size(group.sizes.least);
  stored.set_most_size(group.sizes.most);
  stored.set_job_share(static_cast<double>(group.jobs.jobs()) / static_cast<double>(trace.jobs()));
}

void StoreSizes(const JobsOfSize& group, v1::SizeGroup& stored) {
  const WeightedSample sizes = SampleOf(group.jobs.size);
  for (const auto& [size, jobs] : sizes.points()) {
    stored.add_sizes(static_cast<uint32_t>(size));
    stored.add_size_jobs(static_cast<uint64_t>(jobs));
  }
}

void StoreMixture(const HyperGamma& mixture, v1::TimeMixture& stored) {
  for (const auto& [share, gamma] : mixture.branches()) {
    v1::TimeMixture::Branch& branch = *stored.add_branches();
    branch.set_share(share);
    branch.set_shape(gamma.shape());
    branch.set_rate_per_s(1 / gamma.scale());
  }
}

void StoreAllZero(v1::TimeMixture& stored) {
  StoreMixture(HyperGamma(HyperGamma::Shapes::kExponential, {{1, Gamma(1, 1)}}), stored);
  stored.set_zero_share(1);
}

void CorrectGroup(const JobsOfSize& group, const Trace& trace, const RenewalStream& stream,
                  v1::SizeGroup& stored) {
  CorrectGaps(stream.gaps, VirtualGaps(group.jobs, stream.cycle),
              TargetGapS(trace, group.jobs.jobs()), *stored.mutable_gap()->mutable_correction());
  StreamJobs jobs = stream.jobs;
  jobs.sizes = RangesOf(stored);
  CorrectRuntimes(std::move(jobs), SampleOf(group.jobs.runtime_s),
                  *stored.mutable_service()->mutable_correction());
}

Status CheckGroup(const v1::SizeGroup& stored, uint32_t procs, int most_branches) {
  RETURN_IF_ERROR(CheckRange("least_size", stored.least_size(), 1, procs));
  RETURN_IF_ERROR(CheckRange("most_size", stored.most_size(), stored.least_size(), procs));
  if (stored.sizes_size() != stored.size_jobs_size()) {
    return InvalidArgument("size_jobs: {} counts for {} sizes; there must be one for each",
                           stored.size_jobs_size(), stored.sizes_size());
  }
  for (int index = 0; index < stored.sizes_size(); ++index) {
    RETURN_IF_ERROR(
        CheckRange("sizes", stored.sizes(index), stored.least_size(), stored.most_size()));
    RETURN_IF_ERROR(CheckRange("size_jobs", static_cast<double>(stored.size_jobs(index)), 1, 1e15));
  }
  RETURN_IF_ERROR(At("gap", CheckMixture(stored.gap(), most_branches)));
  return At("service", CheckMixture(stored.service(), most_branches));
}

RenewalStream TabulateGroup(const v1::SizeGroup& stored, std::optional<double> service_size,
                            const WeeklyCycle& cycle) {
  return {.gaps = {TableOf(stored.gap()), CorrectionOf(stored.gap().correction())},
          .jobs = {.sizes = RangesOf(stored),
                   .service = {TableOf(stored.service())},
                   .service_size = service_size,
                   .correction = CorrectionOf(stored.service().correction())},
          .cycle = cycle};
}

void AddQualityColumns(ParameterTable& table) {
  table.columns.insert(table.columns.end(), {"KS", "factor", "most (s)"});
}

void AddQualityCells(const v1::TimeMixture& stored, std::vector<ParameterTable::Cell>& row) {
  row.push_back(CellIf(stored.has_ks(), stored.ks()));
  row.push_back(CellIf(stored.has_correction(), stored.correction().factor()));
  row.push_back(CellIf(stored.has_correction(), stored.correction().most_s()));
}

}  // namespace jobcast
