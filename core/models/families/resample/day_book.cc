#include "core/models/families/resample/day_book.h"

#include <algorithm>

#include "core/base/text.h"
#include "jobcast/v1/resample.pb.h"

namespace jobcast {
namespace {

Status AddKind(const v1::ResampleModel::Kind& kind, uint32_t procs, DayBook& book) {
  const FamilyColumns& columns = book.columns;
  if (kind.size() < 1 || kind.size() > procs) {
    return InvalidArgument("size {} must be from 1 to the machine's {}", kind.size(), procs);
  }
  if (kind.has_requested_s() != columns.requested_s) {
    return InvalidArgument("either every kind has a request or none has");
  }
  if (kind.has_requested_s() && (kind.requested_s() < 1 || kind.requested_s() > kLargestValue)) {
    return InvalidArgument("requested_s {} must be from 1 to {}", kind.requested_s(),
                           kLargestValue);
  }
  if (kind.user() >= std::max(columns.users, 1U)) {
    return InvalidArgument("user {} is not one of the {} users", kind.user(), columns.users);
  }
  if (kind.queue() >= std::max<size_t>(columns.queue_names.size(), 1)) {
    return InvalidArgument("queue {} is not one of the {} queues", kind.queue(),
                           columns.queue_names.size());
  }
  book.kinds.push_back({kind.size(), kind.requested_s(), kind.user(), kind.queue()});
  return OkStatus();
}

Status AddDay(const v1::ResampleModel::Day& stored, DayBook& book) {
  if (std::ranges::count(book.group_of_weekday, stored.group()) == 0) {
    return InvalidArgument("group {} is drawn on no day of the week", stored.group());
  }
  if (stored.runtime_s_size() != stored.gap_s_size() || stored.kind_size() != stored.gap_s_size()) {
    return InvalidArgument("{} gaps, {} runtimes and {} kinds; each job needs one of each",
                           stored.gap_s_size(), stored.runtime_s_size(), stored.kind_size());
  }
  DayBook::Day day{.group = stored.group(), .first_job = static_cast<uint32_t>(book.jobs.size())};
  if (!book.days.empty()) {
    day.backlog = DayBook::BacklogAfter(book.days.back().backlog, book.days.back());
  }
  int64_t second = 0;
  for (int i = 0; i < stored.gap_s_size(); ++i) {
    second += stored.gap_s(i);
    if (second >= book.day_s) {
      return InvalidArgument("job {} comes at second {} of a day of {} s", i, second, book.day_s);
    }
    if (stored.kind(i) >= book.kinds.size()) {
      return InvalidArgument("kind {} is not one of the {} kinds", stored.kind(i),
                             book.kinds.size());
    }
    const DayBook::JobKind& kind = book.kinds[stored.kind(i)];
    const uint32_t most_s = book.columns.requested_s ? kind.requested_s : kLargestValue;
    if (stored.runtime_s(i) > most_s) {
      return InvalidArgument("job {} runs for {} s; its limit is {} s", i, stored.runtime_s(i),
                             most_s);
    }
    book.jobs.push_back({static_cast<uint32_t>(second), stored.runtime_s(i), stored.kind(i)});
    day.work += 1.0 * kind.size * stored.runtime_s(i);
  }
  day.end_job = book.jobs.size();
  book.days.push_back(day);
  return OkStatus();
}

Status ReadClock(const v1::ResampleModel& stored, const Site& site, DayBook& book) {
  if (stored.day_length_s() < 1 || stored.day_length_s() > kDayS) {
    return InvalidArgument("day_length_s {} must be from 1 to {}", stored.day_length_s(), kDayS);
  }
  book.day_s = stored.day_length_s();
  if (book.day_s == kDayS) book.calendar = site.calendar;
  if (stored.group_of_weekday_size() != DayBook::kWeekdays) {
    return InvalidArgument("group_of_weekday has {} days; a week has 7",
                           stored.group_of_weekday_size());
  }
  const uint32_t last_group = book.day_s == kDayS ? DayBook::kWeekdays - 1 : 0;
  for (size_t weekday = 0; weekday < DayBook::kWeekdays; ++weekday) {
    book.group_of_weekday[weekday] = stored.group_of_weekday(weekday);
    if (book.group_of_weekday[weekday] > last_group) {
      return InvalidArgument("group_of_weekday[{}]: group {} must be at most {}", weekday,
                             book.group_of_weekday[weekday], last_group);
    }
  }
  return OkStatus();
}

Status ReadKinds(const v1::ResampleModel& stored, const Site& site, DayBook& book) {
  if (stored.users() > static_cast<uint32_t>(stored.kinds_size())) {
    return InvalidArgument("{} users cannot all have one of {} kinds of job", stored.users(),
                           stored.kinds_size());
  }
  book.columns.users = stored.users();
  book.columns.requested_s = !stored.kinds().empty() && stored.kinds(0).has_requested_s();
  for (const std::string& name : stored.queue_names()) {
    if (Printable(name) != name) return InvalidArgument("queue {} is not printable", Quoted(name));
    book.columns.queue_names.push_back(name);
  }
  for (const v1::ResampleModel::Kind& kind : stored.kinds()) {
    if (const Status status = AddKind(kind, site.procs, book); !status.ok()) {
      return At(fmt::format("kinds[{}]", book.kinds.size()), status);
    }
  }
  return OkStatus();
}

}  // namespace

StatusOr<DayBook> DayBook::Load(const v1::ResampleModel& stored, const Site& site) {
  DayBook book;
  RETURN_IF_ERROR(ReadClock(stored, site, book));
  RETURN_IF_ERROR(ReadKinds(stored, site, book));
  for (const v1::ResampleModel::Day& day : stored.days()) {
    if (const Status status = AddDay(day, book); !status.ok()) {
      return At(fmt::format("days[{}]", book.days.size()), status);
    }
  }
  if (book.days.size() > std::min(kMostDays, kMostDaysPerJob * book.jobs.size())) {
    return InvalidArgument("{} days for {} jobs; at most {} are allowed, and {} for each job",
                           book.days.size(), book.jobs.size(), kMostDays, kMostDaysPerJob);
  }
  std::stable_sort(book.days.begin(), book.days.end(),
                   [](const Day& a, const Day& b) { return a.backlog < b.backlog; });
  for (size_t i = 0; i < book.days.size(); ++i) book.groups[book.days[i].group].push_back(i);
  for (const uint32_t group : book.group_of_weekday) {
    if (book.groups[group].empty()) return InvalidArgument("group {} has no days", group);
  }
  return book;
}

}  // namespace jobcast
