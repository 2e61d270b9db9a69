#include "core/models/families/clusters/histogram.h"

#include <algorithm>

namespace jobcast {

void FillHistogram(std::vector<uint32_t> values, double own_bin_share, Histogram& histogram) {
  std::sort(values.begin(), values.end());
  bool last_is_shared = false;
  for (auto run = values.begin(); run != values.end();) {
    const uint32_t value = *run;
    const auto end = std::upper_bound(run, values.end(), value);
    const auto jobs = static_cast<uint32_t>(end - run);
    const bool shares = jobs < own_bin_share * static_cast<double>(values.size());
    const int last = histogram.jobs_size() - 1;
    if (shares && last_is_shared && value - histogram.least(last) <= histogram.least(last) / 16) {
      histogram.set_most(last, value);
      histogram.set_jobs(last, histogram.jobs(last) + jobs);
    } else {
      histogram.add_least(value);
      histogram.add_most(value);
      histogram.add_jobs(jobs);
    }
    last_is_shared = shares;
    run = end;
  }
}

StatusOr<HistogramPool::Handle> HistogramPool::Add(const Histogram& histogram, uint32_t least,
                                                   uint32_t most) {
  const int bins = histogram.jobs_size();
  if (histogram.least_size() != bins || histogram.most_size() != bins) {
    return InvalidArgument("{} least values, {} largest and {} counts; each bin needs one of each",
                           histogram.least_size(), histogram.most_size(), bins);
  }
  const std::vector<double> weights(histogram.jobs().begin(), histogram.jobs().end());
  RETURN_IF_ERROR(CheckWeights("jobs", weights));
  for (int i = 0; i < bins; ++i) {
    if (histogram.least(i) < least || histogram.most(i) < histogram.least(i) ||
        histogram.most(i) > most) {
      return InvalidArgument("bin {} runs from {} to {}; it must ascend, within {} to {}", i,
                             histogram.least(i), histogram.most(i), least, most);
    }
  }
  const Handle handle{static_cast<uint32_t>(bins_.size()), static_cast<uint32_t>(bins)};
  AppendAliasCells(weights, cells_);
  for (int i = 0; i < bins; ++i) {
    bins_.push_back({histogram.least(i), histogram.most(i) - histogram.least(i) + 1});
  }
  return handle;
}

double MeanOf(const Histogram& histogram) {
  double jobs = 0;
  double sum = 0;
  for (int i = 0; i < histogram.jobs_size(); ++i) {
    jobs += histogram.jobs(i);
    sum += histogram.jobs(i) * (0.5 * histogram.least(i) + 0.5 * histogram.most(i));
  }
  return sum / jobs;
}

}  // namespace jobcast
