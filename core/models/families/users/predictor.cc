#include "core/models/families/users/predictor.h"

#include <algorithm>

#include "core/models/streams/job_buffer.h"
#include "core/models/streams/pilot.h"

namespace jobcast::users {
namespace {

constexpr uint32_t kJobs = 1 << 19;
// With fewer like jobs, the gap and then the runtime are left out of account.
constexpr size_t kFewestAlike = 200;
// Bounds a prediction's time. A probability's standard error is then under 0.008.
constexpr size_t kMostAlike = 4096;

uint32_t KeyOf(uint32_t size, uint32_t runtime_s, uint32_t gap_s) {
  return (ClassOf(size) * kClasses + ClassOf(runtime_s)) * kClasses + ClassOf(gap_s);
}

}  // namespace

Predictor::Predictor(Generator& stream, const FamilyColumns& columns) {
  const JobBuffer buffer(columns, kJobs);
  const JobBatch& made = buffer.batch();
  stream.Fill(made);
  for (uint32_t i = 1; i < kJobs; ++i) {
    const auto gap_s = static_cast<uint32_t>(
        std::min<int64_t>(made.submit_time[i] - made.submit_time[i - 1], kLargestValue));
    places_.push_back({KeyOf(made.size[i], made.runtime_s[i], gap_s), i - 1});
    jobs_.push_back({made.size[i], made.runtime_s[i], gap_s});
  }
  std::ranges::stable_sort(places_, {}, &Place::key);
}

NextJob Predictor::Predict(const LastJob& last, uint32_t ahead) const {
  const uint32_t key = KeyOf(last.size, last.runtime_s.value_or(0), last.gap_s.value_or(0));
  std::span<const Place> alike;
  for (uint32_t keys = !last.runtime_s ? kClasses * kClasses
                       : !last.gap_s   ? kClasses
                                       : 1;
       alike.size() < kFewestAlike; keys *= kClasses) {
    const uint32_t first = key / keys * keys;
    alike = {std::ranges::lower_bound(places_, first, {}, &Place::key),
             std::ranges::lower_bound(places_, first + keys, {}, &Place::key)};
  }
  JobTally tally;
  const size_t count = std::min(alike.size(), kMostAlike);
  for (size_t i = 0; i < count; ++i) {
    const Job& job = jobs_[(alike[i * alike.size() / count].job + ahead) % jobs_.size()];
    tally.Add(job.size, job.runtime_s, job.gap_s);
  }
  NextJob next = tally.Shares();
  next.sampled = true;
  return next;
}

}  // namespace jobcast::users
