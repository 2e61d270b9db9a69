#include "core/evaluate/simulate/group_tally.h"

#include <algorithm>
#include <map>

#include "core/base/text.h"
#include "core/stats/classes.h"

namespace jobcast {

// Groups stand in the order of their numbers, or of their names if the numbers index `names`.
struct GroupTally::Grouping {
  std::string_view name;
  int64_t (*number_of)(const Job& job, const JobContext& context);
  site::Names JobContext::*names = nullptr;
  std::string (*name_of)(int64_t number) = nullptr;
};

namespace {

// The time limits that sites commonly set.
constexpr int64_t kRequestBoundsS[] = {600,   kHourS,    4 * kHourS, 12 * kHourS,
                                       kDayS, 3 * kDayS, kWeekS};

template <uint32_t Job::*kField>
int64_t FieldOf(const Job& job, const JobContext& /*context*/) {
  return job.*kField;
}

// The local time at which the job's week began in the log.
int64_t WeekOf(const Job& job, const JobContext& context) {
  const int64_t local_time = context.LocalTimeAt(job.submit_time);
  return local_time - SecondOfWeek(local_time);
}

int64_t RequestClassOf(const Job& job, const JobContext& /*context*/) {
  if (job.requested_s == kUnknown) return kUnknown;
  return std::ranges::lower_bound(kRequestBoundsS, job.requested_s) - std::begin(kRequestBoundsS);
}

std::string RequestClassName(int64_t number) {
  if (number == kUnknown) return "";
  return number == std::ssize(kRequestBoundsS)
             ? "over " + FormatDuration(kWeekS)
             : "up to " + FormatDuration(static_cast<double>(kRequestBoundsS[number]));
}

std::string SizeClassName(int64_t number) {
  const int64_t least = int64_t{1} << number;
  return number == 0 ? "1" : fmt::format("{}-{}", least, 2 * least - 1);
}

constexpr GroupTally::Grouping kGroupings[] = {
    {"partition", FieldOf<&Job::queue>, &JobContext::queues},
    {"user", FieldOf<&Job::user>, &JobContext::users},
    {"account", FieldOf<&Job::account>, &JobContext::accounts},
    {"qos", FieldOf<&Job::qos>, &JobContext::qos},
    {"week", WeekOf, nullptr,
     [](int64_t monday) { return FormatUtc(monday).substr(0, FormatUtc(monday).find('T')); }},
    {"size", [](const Job& job, const JobContext&) -> int64_t { return ClassOf(job.size); },
     nullptr, SizeClassName},
    {"request", RequestClassOf, nullptr, RequestClassName}};

}  // namespace

Status CheckGroupings(const v1::SimulateOptions& options) {
  for (const std::string& name : options.groupings()) {
    if (site::Find(kGroupings, name) != nullptr) continue;
    std::vector<std::string> known;
    for (const GroupTally::Grouping& grouping : kGroupings) known.emplace_back(grouping.name);
    return InvalidArgument("`groupings` {} is unknown: give {}", Quoted(name), ListOf(known));
  }
  return OkStatus();
}

GroupTally::GroupTally(const v1::SimulateOptions& options, const JobContext& context)
    : context_(context) {
  for (const std::string& name : options.groupings()) {
    const Grouping* grouping = site::Find(kGroupings, name);
    if (std::ranges::count(tallies_, grouping, &Tally::grouping) == 0)
      tallies_.push_back({grouping});
  }
}

void GroupTally::Add(const Job& job, int64_t wait_s) {
  for (Tally& tally : tallies_) {
    Sum& sum = tally.sums[tally.grouping->number_of(job, context_)];
    ++sum.jobs;
    sum.wait_s += static_cast<double>(wait_s);
  }
}

void GroupTally::LeaveOut(const Job& job) {
  for (Tally& tally : tallies_) ++tally.sums[tally.grouping->number_of(job, context_)].left_out;
}

void GroupTally::Write(v1::SimulationRow& row) const {
  for (const auto& [grouping, sums] : tallies_) {
    // Numbers count from 1, as in files. Users who share a name make one group.
    const bool hidden =
        context_.hides_people && (grouping->name == "user" || grouping->name == "account");
    std::map<std::pair<int64_t, std::string>, Sum> groups;
    for (const auto& [number, sum] : std::map(sums.begin(), sums.end())) {
      std::pair<int64_t, std::string> place = {number, ""};
      if (grouping->names == nullptr) {
        place.second = grouping->name_of(number);
      } else if (const site::Names& names = context_.*grouping->names;
                 number < std::ssize(names) && !hidden) {
        place = {0, Printable(names[number])};
      } else if (number != kUnknown) {
        place.second = std::to_string(number + 1);
      }
      Sum& total = groups[place];
      total = {total.jobs + sum.jobs, total.wait_s + sum.wait_s, total.left_out + sum.left_out};
    }
    for (const auto& [place, sum] : groups) {
      v1::SimulationRow::Group& group = *row.add_groups();
      group.set_by(std::string(grouping->name));
      group.set_name(place.second);
      group.set_jobs(sum.jobs);
      group.set_too_large_jobs(sum.left_out);
      if (sum.jobs > 0) group.set_mean_wait_s(sum.wait_s / sum.jobs);
    }
  }
}

}  // namespace jobcast
