#include "core/evaluate/simulate/starts_file.h"

#include <algorithm>

namespace jobcast {

Status StartsFile::Add(const JobColumns& jobs) {
  // A closed loop gives a job or two at a time, which would each be a message of their own.
  constexpr size_t kLeastBatchJobs = 1024;
  if (batches_.empty() || batches_.back().jobs.jobs() >= kLeastBatchJobs) {
    RETURN_IF_ERROR(Flush());
    batches_.push_back({.first_job = added_});
  }
  Trace& kept = batches_.back().jobs;
  added_ += jobs.submit_s.size();
  kept.submit_time.insert(kept.submit_time.end(), jobs.submit_s.begin(), jobs.submit_s.end());
  ForEachJobColumn([&]<typename Column>(Column) {
    if (Column::kId == JobColumn::wait_s) return;
    Column::In(kept).insert(Column::In(kept).end(), Column::In(jobs).begin(),
                            Column::In(jobs).end());
  });
  kept.ids.insert(kept.ids.end(), jobs.ids.begin(), jobs.ids.end());
  std::ranges::copy(jobs.recorded_wait_s, std::back_inserter(batches_.back().recorded_wait_s));
  kept.wait_s.resize(kept.submit_time.size(), kUnknown);
  kept_jobs_ += jobs.submit_s.size();
  return OkStatus();
}

StartsFile::Batch& StartsFile::BatchOf(uint64_t job) {
  return *--std::ranges::upper_bound(batches_, job, {}, &Batch::first_job);
}

void StartsFile::Expect(uint64_t job) { ++BatchOf(job).waiting; }

void StartsFile::Start(uint64_t job, int64_t start_s) {
  Batch& batch = BatchOf(job);
  const size_t index = job - batch.first_job;
  batch.jobs.wait_s[index] =
      std::min<int64_t>(start_s - batch.jobs.submit_time[index], kLargestValue);
  --batch.waiting;
}

void StartsFile::Drop(uint64_t job) { --BatchOf(job).waiting; }

Status StartsFile::Flush() {
  for (; !batches_.empty() && batches_.front().waiting == 0; batches_.pop_front()) {
    const Trace& complete = batches_.front().jobs;
    JobColumns jobs{.submit_s = complete.submit_time,
                    .ids = complete.ids,
                    .recorded_wait_s = batches_.front().recorded_wait_s};
    ForEachJobColumn([&]<typename Column>(Column) { Column::In(jobs) = Column::In(complete); });
    RETURN_IF_ERROR(sink_(writer_.Write(jobs)));
    kept_jobs_ -= complete.jobs();
  }
  return OkStatus();
}

Status StartsFile::End() {
  RETURN_IF_ERROR(Flush());
  return sink_(writer_.End());
}

}  // namespace jobcast
