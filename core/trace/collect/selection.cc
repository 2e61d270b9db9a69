#include "core/trace/collect/selection.h"

#include "core/base/text.h"
#include "core/trace/input/text_stream.h"
#include "core/trace/values/dates.h"
#include "jobcast/v1/log.pb.h"

namespace jobcast {
namespace {

StatusOr<uint32_t> StateBit(std::string_view name) {
  for (const JobState state :
       {JobState::kCompleted, JobState::kFailed, JobState::kCancelled, JobState::kTimeout}) {
    if (EqualsAnyCase(name, StateName(state))) return 1U << static_cast<int>(state);
  }
  return InvalidArgument("`state` {} is unknown: give completed, failed, cancelled or timeout",
                         Quoted(name));
}

}  // namespace

StatusOr<std::optional<Selection::Bound>> Selection::ParseBound(std::string_view option,
                                                                std::string_view text) {
  if (text.empty()) return std::nullopt;
  const StatusOr<Timestamp> timestamp = ParseTimeOption(text);
  if (!timestamp.ok()) return InvalidArgument("{} {}", option, MessageOf(timestamp.status()));
  return Bound{timestamp->time, timestamp->is_local, timestamp->time};
}

StatusOr<Selection> Selection::From(const v1::ReadOptions& options) {
  Selection selection;
  ASSIGN_OR_RETURN(selection.since_, ParseBound("`since`", options.since()));
  ASSIGN_OR_RETURN(selection.until_, ParseBound("`until`", options.until()));
  selection.queues_.insert(options.queues().begin(), options.queues().end());
  selection.partitions_.insert(options.partitions().begin(), options.partitions().end());
  selection.users_.insert(options.users().begin(), options.users().end());
  for (const std::string& name : options.states()) {
    ASSIGN_OR_RETURN(const uint32_t bit, StateBit(name));
    selection.states_ |= bit;
  }
  selection.min_runtime_s_ = options.min_runtime_s();
  if (options.has_procs()) {
    if (options.procs() == 0 || options.procs() > kLargestValue) {
      return InvalidArgument("`procs` {} must be from 1 to {}", options.procs(), kLargestValue);
    }
    selection.largest_size_ = options.procs();
  }
  return selection;
}

void Selection::UseCalendar(const Calendar& calendar) {
  has_calendar_ = true;
  if (since_ && since_->is_local) since_->time = calendar.UnixTime(since_->written);
  if (until_ && until_->is_local) until_->time = calendar.UnixTime(until_->written);
}

void Selection::AllowAlias(bool is_partition, std::string_view number, std::string_view name) {
  Names& names = is_partition ? partitions_ : queues_;
  if (names.contains(number)) names.emplace(name);
}

bool Selection::Precedes(int64_t time, const Record& record, const Bound& bound) const {
  // Until the zone is known, a job's own offset tells its local time.
  const bool by_offset = bound.is_local && !has_calendar_;
  return time + (by_offset ? record.offset_s : 0) < bound.time;
}

std::string_view Selection::ExcludesByTime(const Record& record) const {
  const int64_t time = record.job.submit_time;
  if (since_ && Precedes(time, record, *since_)) return "submitted before `since`";
  return until_ && !Precedes(time, record, *until_) ? "submitted from `until` on" : "";
}

bool Selection::IsCarriedOver(const Record& record) const {
  return since_ && Precedes(record.job.submit_time, record, *since_) &&
         !Precedes(record.job.EndTime(), record, *since_);
}

std::string_view Selection::ExcludesByKind(const Record& record) const {
  const auto lacks = [](const Names& names, std::string_view name) {
    return !names.empty() && !names.contains(ToUtf8(name));
  };
  const Job& job = record.job;
  // Most schedulers have only one of the two, so each stands in for the other.
  if (lacks(queues_, record.queue.empty() ? record.partition : record.queue)) {
    return "not in a chosen `queue`";
  }
  if (lacks(partitions_, record.partition.empty() ? record.queue : record.partition)) {
    return "not in a chosen `partition`";
  }
  if (lacks(users_, record.user)) return "not of a chosen `user`";
  if (states_ != 0 && (states_ >> static_cast<int>(job.state) & 1) == 0) {
    return "not in a chosen `state`";
  }
  if (job.runtime_s < min_runtime_s_) return "shorter than `min_runtime_s`";
  return job.size > largest_size_ ? "larger than `procs`" : "";
}

}  // namespace jobcast
