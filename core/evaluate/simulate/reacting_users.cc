#include "core/evaluate/simulate/reacting_users.h"

#include <algorithm>

namespace jobcast {

StatusOr<ReactingUsers::Second> ReactingUsers::Next(int64_t until_s, Progress& progress) {
  const StatusOr<ClosedLoop::Answer> answer = loop_.Step(finished_, until_s, progress);
  if (!answer.ok()) return answer.status();
  finished_.clear();
  const size_t count = std::min<uint64_t>(answer->jobs.jobs(), most_jobs_ - jobs_);
  Second second = {.time_s = answer->time_s, .last = answer->ended || jobs_ + count == most_jobs_};
  if (count == 0) return second;
  jobs_ += count;
  second.jobs.submit_s = answer->jobs.submit_time.first(count);
  ForEachJobColumn([&]<typename Column>(Column) {
    const auto column = Column::In(answer->jobs);
    if (!column.empty()) Column::In(second.jobs) = column.first(count);
  });
  return second;
}

}  // namespace jobcast
