#include "core/trace/trace.h"

#include <algorithm>

namespace jobcast {

Job Trace::job(size_t index) const {
  Job row;
  ForEachColumn([&](auto column, auto field) {
    if (!(this->*column).empty()) row.*field = (this->*column)[index];
  });
  return row;
}

void Trace::Append(const Job& job) {
  ForEachJobColumn([&]<typename Column>(Column) {
    auto& column = Column::In(*this);
    if (Column::kMayBeEmpty && column.empty()) {
      if (Column::In(job) == Column::kDefault) return;
      column.resize(jobs(), Column::kDefault);
    }
    column.push_back(Column::In(job));
  });
  submit_time.push_back(job.submit_time);
}

Trace Trace::Slice(size_t begin, size_t end) const {
  Trace slice{.user_names = user_names,
              .queue_names = queue_names,
              .account_names = account_names,
              .application_names = application_names,
              .interactive_queue = interactive_queue,
              .procs = procs,
              .calendar = calendar,
              .seams = seams,
              .overload_cause = overload_cause};
  ForEachColumn([&](auto column, auto /*field*/) {
    if ((this->*column).empty()) return;
    (slice.*column).assign((this->*column).data() + begin, (this->*column).data() + end);
  });
  return slice;
}

int64_t Trace::LoggedTime(int64_t time) const {
  const auto after = std::ranges::upper_bound(seams, time, {}, &Seam::time);
  if (after == seams.begin()) return time;
  return calendar.UnixTime(calendar.LocalTime(time) + after[-1].moved_s);
}

std::vector<uint32_t> Trace::GapsS() const {
  std::vector<uint32_t> gaps(std::max<size_t>(jobs(), 1) - 1);
  for (size_t i = 0; i < gaps.size(); ++i) {
    gaps[i] = std::min<int64_t>(submit_time[i + 1] - submit_time[i], kLargestValue);
  }
  return gaps;
}

double Trace::Work() const {
  double work = 0;
  for (size_t i = 0; i < jobs(); ++i) work += static_cast<double>(size[i]) * runtime_s[i];
  return work;
}

double Trace::Load() const {
  return SpanS() == 0 ? 0 : Work() / procs / static_cast<double>(SpanS());
}

size_t Trace::UnknownWaits() const { return std::ranges::count(wait_s, kUnknown); }

bool Trace::RecordsWaits() const {
  return 2 * UnknownWaits() <= jobs() &&
         std::ranges::any_of(wait_s, [](uint32_t s) { return s != 0 && s != kUnknown; });
}

}  // namespace jobcast
