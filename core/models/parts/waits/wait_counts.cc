#include "core/models/parts/waits/wait_counts.h"

#include "core/base/range.h"
#include "core/trace/trace.h"
#include "jobcast/v1/stored_model.pb.h"

namespace jobcast {

WaitCounts WaitCounts::Of(const Trace& trace) {
  WaitCounts counts;
  const auto waited = [](uint32_t wait_s) { return wait_s > 0 && wait_s != kUnknown; };
  if (std::ranges::none_of(trace.wait_s, waited)) return counts;
  for (size_t i = 0; i < trace.jobs(); ++i) {
    if (trace.wait_s[i] == kUnknown) continue;
    const uint32_t requested_s = trace.requested_s[i] == kUnknown ? 0 : trace.requested_s[i];
    ++counts.jobs[ClassesOf(trace.size[i], requested_s)][WaitBinOf(trace.times(i).QueuedS())];
  }
  return counts;
}

StatusOr<WaitCounts> WaitCounts::Load(const v1::WaitTable& stored) {
  WaitCounts counts;
  for (const v1::WaitTable::Row& row : stored.rows()) {
    RETURN_IF_ERROR(CheckRange("size_class", row.size_class(), 0, kClasses - 1));
    RETURN_IF_ERROR(CheckRange("request_class", row.request_class(), 0, kClasses - 1));
    RETURN_IF_ERROR(CheckRange("the number of bins", row.jobs_size(), kWaitBins, kWaitBins));
    std::ranges::copy(row.jobs(), counts.jobs[{row.size_class(), row.request_class()}].begin());
  }
  return counts;
}

void WaitCounts::Save(v1::WaitTable& stored) const {
  for (const auto& [classes, bins] : jobs) {
    v1::WaitTable::Row& row = *stored.add_rows();
    row.set_size_class(classes.first);
    row.set_request_class(classes.second);
    row.mutable_jobs()->Assign(bins.begin(), bins.end());
  }
}

}  // namespace jobcast
