#include "core/simulation/site/expected_releases.h"

#include <algorithm>
#include <span>

namespace jobcast {
namespace {

constexpr size_t kJobsInSum = 8;  // Affects only the speed.

}  // namespace

void ExpectedReleases::Reset(int64_t now_s, uint32_t idle_cpus) {
  free_.assign(1, {now_s, idle_cpus});
  uncounted_ = unsummed_ = running_.begin();
  if (summed_jobs_ > 0) released_.Clear();
  sum_count_ = summed_jobs_ = 0;
  shared_parts_.clear();
}

void ExpectedReleases::CountNext() {
  free_.push_back({uncounted_->end_s, free_.back().cpus + uncounted_->cpus});
  ++uncounted_;
}

int64_t ExpectedReleases::EnoughCpusS(uint32_t cpus) {
  while (free_.back().cpus < cpus) CountNext();
  return std::ranges::lower_bound(free_, cpus, {}, &Free::cpus)->from_s;
}

uint32_t ExpectedReleases::CpusBefore(int64_t time_s) {
  while (uncounted_ != running_.end() && uncounted_->end_s < time_s) CountNext();
  return std::ranges::lower_bound(free_, time_s, {}, &Free::from_s)[-1].cpus;
}

RunningJobs::Iterator ExpectedReleases::ReleaseUntil(int64_t time_s, Nodes& nodes) {
  const auto last = running_.end();
  while (unsummed_ != last && unsummed_->end_s <= time_s) {
    for (const NodePart& part : unsummed_->job->placement)
      part.exclusive ? released_.Add(part.range) : shared_parts_.push_back(part);
    const int64_t end_s = unsummed_++->end_s;
    if (++summed_jobs_ % kJobsInSum != 0) continue;
    if (sums_.size() == sum_count_) sums_.emplace_back();
    Sum& sum = sums_[sum_count_++];
    sum.until_s = end_s;
    sum.exclusive = released_;
    sum.shared_parts = shared_parts_.size();
    sum.next = unsummed_;
  }
  const std::span sums(sums_.data(), sum_count_);
  auto next = running_.begin();
  if (const auto after = std::ranges::upper_bound(sums, time_s, {}, &Sum::until_s);
      after != sums.begin()) {
    nodes.ReleaseExclusive(after[-1].exclusive);
    nodes.Release(std::span(shared_parts_).first(after[-1].shared_parts));
    next = after[-1].next;
  }
  for (; next != last && next->end_s <= time_s; ++next) nodes.Release(next->job->placement);
  return next;
}

}  // namespace jobcast
