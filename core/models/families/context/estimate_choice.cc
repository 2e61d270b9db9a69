// Counts how one run leads to the next. After a run, the same user goes on with the share that the
// log shows for that user and class of size. Otherwise the chain switches to a cell. The weight of
// a switch is the count from the last cell, backed off to the cells' overall shares, times a factor
// for the part of the week. Kinds with long runs are listed apart, in order of likeness, so that a
// stream can draw them as a stratified sample and no stream gets far too many or too few.

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

#include "core/base/repeated_field.h"
#include "core/models/families/context/estimate.h"
#include "core/models/families/context/tables.h"
#include "core/stats/classes.h"
#include "jobcast/v1/context.pb.h"

namespace jobcast::context {
namespace {

using Stored = v1::ContextModel;

// With fewer follow-ons from a class of size, a user's classes are pooled. By hand.
constexpr size_t kFewestFollows = 8;
// The overall shares of the cells weigh as much as this many switches. By hand.
constexpr double kPriorSwitches = 16;
// A run that is this long, and this share of the log, moves a whole stream's statistics. By hand.
constexpr uint32_t kFewestStratifiedJobs = 8;
constexpr double kLeastStratifiedShare = 1.0 / 16384;

enum Part : uint8_t { kNight, kOffice, kLeisure, kParts };

Part PartOf(uint32_t hour_of_week) {
  const uint32_t hour = hour_of_week % kDayHours;
  if (hour < 8) return kNight;
  return hour < 18 && hour_of_week < 5 * kDayHours ? kOffice : kLeisure;
}

// A cell lists the kinds to which the log switched.
void FillCells(std::span<const Run> runs, Stored& model) {
  Stored::Choice& choice = *model.mutable_choice();
  std::vector<std::vector<uint32_t>> entered(choice.cells());
  std::vector<uint32_t> any_kind(choice.cells());
  for (const Run& run : runs) {
    any_kind[model.kinds().cell(run.kind)] = run.kind;
    if (!run.follows) entered[model.kinds().cell(run.kind)].push_back(run.kind);
  }
  for (uint32_t cell = 0; cell < choice.cells(); ++cell) {
    if (entered[cell].empty()) entered[cell].push_back(any_kind[cell]);  // It is never drawn.
    AppendCountedRow(std::move(entered[cell]), *choice.mutable_groups());
    choice.add_follow_probability(0);
  }
}

// What a user goes on to depends on the class of the last size, where there is evidence enough.
void FillFollows(std::span<const Run> runs, Stored& model) {
  Stored::Kinds& kinds = *model.mutable_kinds();
  Resize(*kinds.mutable_follow_group(), kinds.size_size(), 0);
  if (model.users() == 0) return;
  using Key = std::pair<uint32_t, uint32_t>;
  const auto exact_key = [&](int kind) { return Key(kinds.user(kind), ClassOf(kinds.size(kind))); };
  std::map<Key, size_t> evidence;
  for (size_t i = 1; i < runs.size(); ++i) evidence[exact_key(runs[i - 1].kind)] += runs[i].follows;

  struct Group {
    std::vector<uint32_t> kinds;
    std::vector<uint32_t> next_kinds;
    double runs = 0;
  };
  std::map<Key, Group> groups;
  std::vector<Group*> group_of;
  for (int kind = 0; kind < kinds.size_size(); ++kind) {
    const bool enough = evidence[exact_key(kind)] >= kFewestFollows;
    Group& group = groups[enough ? exact_key(kind) : Key(kinds.user(kind), kClasses)];
    group.kinds.push_back(kind);
    group.runs += kinds.runs(kind);
    group_of.push_back(&group);
  }
  for (size_t i = 1; i < runs.size(); ++i) {
    if (runs[i].follows) group_of[runs[i - 1].kind]->next_kinds.push_back(runs[i].kind);
  }
  Stored::Choice& choice = *model.mutable_choice();
  for (auto& [key, group] : groups) {
    if (group.next_kinds.empty()) continue;
    for (const uint32_t kind : group.kinds)
      kinds.set_follow_group(kind, choice.groups().lengths_size());
    choice.add_follow_probability(group.next_kinds.size() / group.runs);
    AppendCountedRow(std::move(group.next_kinds), *choice.mutable_groups());
  }
}

void FillStratifiedKinds(const Trace& trace, std::span<const Run> runs, Stored& model) {
  const Stored::Kinds& kinds = model.kinds();
  const double fewest_jobs =
      std::max<double>(kFewestStratifiedJobs, trace.jobs() * kLeastStratifiedShare);
  std::vector<double> runtime_s(kinds.size_size());
  for (const Run& run : runs) {
    for (size_t job = run.first; job < run.end(); ++job)
      runtime_s[run.kind] += trace.runtime_s[job];
  }
  std::vector<std::tuple<uint32_t, uint32_t, double, uint32_t>> stratified_kinds;
  for (int kind = 0; kind < kinds.size_size(); ++kind) {
    if (kinds.run_jobs(kind) < fewest_jobs) continue;
    stratified_kinds.emplace_back(ClassOf(kinds.run_jobs(kind)), ClassOf(kinds.size(kind)),
                                  runtime_s[kind] / kinds.runs(kind) / kinds.run_jobs(kind), kind);
  }
  std::ranges::sort(stratified_kinds);
  for (const auto& sorted : stratified_kinds) model.mutable_choice()->add_deck(std::get<3>(sorted));
}

}  // namespace

std::vector<double> EstimateChoice(const Trace& trace, std::span<const Run> runs,
                                   v1::ContextModel& model) {
  FillCells(runs, model);
  FillFollows(runs, model);
  FillStratifiedKinds(trace, runs, model);

  Stored::Choice& choice = *model.mutable_choice();
  const uint32_t cells = choice.cells();
  std::vector<double> entries(cells);
  std::vector<std::vector<double>> by_last(cells, entries);
  std::vector<std::vector<double>> by_part(kParts, entries);
  const Run* last = &runs.back();  // The log is read as a ring, so that no state is a dead end.
  for (const Run& run : runs) {
    if (!run.follows) {
      const uint32_t cell = model.kinds().cell(run.kind);
      const int64_t time = trace.calendar.LocalTime(trace.submit_time[last->end() - 1]);
      entries[cell] += 1;
      by_last[model.kinds().cell(last->kind)][cell] += 1;
      by_part[PartOf(HourOfWeek(time))][cell] += 1;
    }
    last = &run;
  }
  const std::vector<double> shares = Shares(entries);
  for (const std::vector<double>& counts : by_last) {
    for (const double p : BackOff(counts, shares, kPriorSwitches)) choice.add_switch_weights(p);
  }
  for (const std::vector<double>& counts : by_part) {
    const std::vector<double> in_part = BackOff(counts, shares, kPriorSwitches * cells);
    for (uint32_t cell = 0; cell < cells; ++cell) {
      choice.add_part_factors(shares[cell] > 0 ? in_part[cell] / shares[cell] : 1);
    }
  }
  for (uint32_t hour = 0; hour < kWeekHours; ++hour) choice.add_part_of_hour(PartOf(hour));
  Resize(*choice.mutable_level_factors(), kWorkLevels * cells, 1);
  return entries;
}

}  // namespace jobcast::context
