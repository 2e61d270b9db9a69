#include <algorithm>
#include <array>
#include <set>

#include "core/base/text.h"
#include "core/evaluate/site_fit/closures.h"
#include "core/evaluate/site_fit/replay.h"
#include "core/site/keys.h"

namespace jobcast::site_fit {
namespace {

constexpr size_t kMostOutages = 130;  // With their comments, these take about 25 kB.
constexpr int64_t kLeastUsualS =
    2 * kHourS;  // A shorter one is more often a scheduler's own pause.
constexpr size_t kMostOfMissingNodes = 60;
// A machine with less than this in use is as good as empty: administrators try it out.
constexpr double kEmptyShare = 0.1;

// A time in which the next job to start had room, and none started.
struct Stall {
  int64_t from_s = 0;
  int64_t until_s = 0;
  size_t waiting = 0;  // At its end.
};

class StallFinder {
 public:
  StallFinder(const Schedule& schedule, const site::Site& site, int64_t lead_s)
      : schedule_(schedule),
        replay_(schedule, site),
        lead_s_(lead_s),
        // Half an hour, or for a log of hours a fiftieth of it; but well over a scheduling cycle.
        least_s_(std::max(std::min<int64_t>(1800, schedule.until_s / 50), 5 * lead_s)),
        few_cpus_(kEmptyShare * schedule.log.procs) {}

  std::vector<Stall> Find() {
    std::vector<Stall> stalls;
    int64_t ready_s = kNeverS;
    for (int64_t now_s = replay_.NextEventS(); now_s <= schedule_.until_s;
         now_s = replay_.NextEventS()) {
      replay_.MoveToStartsAt(now_s);
      if (const auto& next = replay_.next_starts(); !next.empty() && next.begin()->first == now_s) {
        const Run& run = schedule_.runs[next.begin()->second];
        if (ready_s <= now_s - least_s_ && run.WaitS() > lead_s_ && SeveralStartAt(now_s))
          stalls.push_back({ready_s, now_s, next.size()});
        if (run.WaitS() > lead_s_ || static_cast<double>(replay_.busy() + run.size) > few_cpus_)
          ready_s = kNeverS;
      }
      replay_.MoveTo(now_s);
      const auto& next = replay_.next_starts();
      ready_s = !next.empty() && replay_.HasRoom(next.begin()->second)
                    ? std::min(ready_s, std::max<int64_t>(now_s, 0))
                    : kNeverS;
    }
    return stalls;
  }

 private:
  // Whether several users' jobs waited with room, and start about now. One user's may all have
  // been held. On an empty machine it is enough that several users wait.
  bool SeveralStartAt(int64_t now_s) {
    constexpr size_t kMostLookedAt = 1000;
    const bool is_empty = static_cast<double>(replay_.busy()) <= few_cpus_ / 10;
    std::set<uint32_t> users;
    size_t looked_at = 0;
    for (const auto& [start_s, run] : replay_.next_starts()) {
      const bool starts = start_s <= now_s + 2 * lead_s_;
      if ((!starts && !is_empty) || ++looked_at > kMostLookedAt) break;
      const Run& recorded = schedule_.runs[run];
      if (recorded.eligible_s > now_s - least_s_ / 2 || !replay_.HasRoom(run)) continue;
      users.insert(recorded.user != kUnknown ? recorded.user : kLargestValue + recorded.size);
    }
    return users.size() >= 3 || (is_empty && users.size() == 2);
  }

  const Schedule& schedule_;
  Replay replay_;
  const int64_t lead_s_;
  const int64_t least_s_;
  const double few_cpus_;
};

// A machine that was drained has no job whose request reaches past the end, and the latest
// request ends where the reservation began.
void AddStall(const Schedule& schedule, const Stall& stall, FoundClosures& found) {
  const std::vector<Run>& runs = schedule.runs;
  double reaching_past = 0;
  int64_t drained_s = stall.from_s;
  int64_t known_s = -kNeverS;
  for (const uint32_t place : schedule.by_start) {
    const Run& run = runs[place];
    if (run.start_s > stall.from_s) break;
    const int64_t asked_end_s = run.start_s + run.estimate_s;
    if (asked_end_s < stall.until_s) {
      drained_s = std::max(drained_s, asked_end_s);
    } else {
      known_s = run.start_s + 1;
      reaching_past += run.end_s >= stall.from_s ? run.size : 0;
    }
  }
  const bool is_drained =
      reaching_past <= kEmptyShare * schedule.log.procs && known_s < stall.from_s;
  const int64_t from_s = is_drained && known_s == -kNeverS ? drained_s : stall.from_s;
  site::Closure& rule = is_drained ? static_cast<site::Closure&>(found.reservations.emplace_back())
                                   : found.outages.emplace_back();
  rule.start = schedule.context.LocalTimeAt(from_s);
  rule.duration_s = stall.until_s - from_s;
  rule.name =
      fmt::format("{}-{:.16}", is_drained ? "drain" : "outage", site::LocalTimeText(rule.start));
  if (is_drained && known_s != -kNeverS) rule.notice_s = from_s - known_s;
  rule.evidence = fmt::format("None of {} waiting jobs started for {}, though there was room.",
                              FormatCount(stall.waiting),
                              FormatDuration(static_cast<double>(stall.until_s - stall.from_s)));
}

template <typename Rule>
void AddUsual(const Schedule& schedule, std::vector<Rule> dated, const char* name,
              std::vector<Rule>& usual) {
  // What comes before the log's jobs had begun to run is how it was cut, and no outage.
  const int64_t first = schedule.context.LocalTimeAt(
      std::max<int64_t>(schedule.runs[schedule.by_start.front()].start_s, 1));
  std::erase_if(dated, [&](const Rule& rule) {
    return rule.start < first || rule.duration_s < kLeastUsualS;
  });
  if (dated.size() < 3 || schedule.until_s < 2 * kWeekS) return;
  std::vector<int64_t> durations_s;
  std::vector<int64_t> notices_s;
  std::vector<int64_t> requests_s;
  for (const Rule& rule : dated) {
    durations_s.push_back(rule.duration_s);
    notices_s.push_back(rule.notice_s);
  }
  for (const Run& run : schedule.runs) requests_s.push_back(run.estimate_s);
  // One disaster is not the usual.
  const int64_t longest_s = QuantileOf(durations_s, 0.9);
  double closed_s = 0;
  for (const int64_t duration_s : durations_s)
    closed_s += static_cast<double>(std::min(duration_s, longest_s));
  Rule rule;
  rule.notice_s = QuantileOf(notices_s, 0.5);
  constexpr bool kDrains = std::is_same_v<Rule, site::Reservation>;
  // There must be time for the long jobs in between.
  const int64_t least_s = kDrains ? 3 * std::min(QuantileOf(requests_s, 0.999), rule.notice_s) : 0;
  rule.every_s =
      std::max<int64_t>(
          (std::max(schedule.until_s / std::ssize(dated), least_s) + kWeekS / 2) / kWeekS, 1) *
      kWeekS;
  rule.duration_s = std::llround(closed_s * static_cast<double>(rule.every_s) /
                                 static_cast<double>(schedule.until_s) / 60) *
                    60;
  if (rule.duration_s == 0 || 2 * rule.duration_s > rule.every_s) return;
  rule.name = name;
  rule.dates.from = schedule.context.LocalTimeAt(schedule.until_s);
  // They follow on from the last one on the weekday that lost the most time.
  std::array<int64_t, 7> lost_s = {};
  for (const Rule& each : dated)
    lost_s[SecondOfWeek(each.start) / kDayS] += std::min(each.duration_s, longest_s);
  for (const Rule& each : dated) {
    if (SecondOfWeek(each.start) / kDayS == std::ranges::max_element(lost_s) - lost_s.begin())
      rule.start = RoundedDown(each.start, kHourS);
  }
  rule.start += RoundedDown(rule.dates.from - rule.start, rule.every_s) + rule.every_s;
  if (kDrains) rule.jobs.no_longer_than_s = (rule.every_s - rule.duration_s) / 2;
  rule.evidence =
      fmt::format("After the log: the usual rate of its {} long ones. The dates are no forecast.",
                  dated.size());
  usual.push_back(rule);
}

}  // namespace

FoundClosures FindOutages(const Schedule& schedule, const site::Site& site, int64_t lead_s) {
  std::vector<Stall> stalls = StallFinder(schedule, site, lead_s).Find();
  std::ranges::stable_sort(stalls, std::greater(), [](const Stall& stall) {
    return static_cast<double>(stall.until_s - stall.from_s) * static_cast<double>(stall.waiting);
  });
  stalls.resize(std::min(stalls.size(), kMostOutages));
  std::ranges::sort(stalls, {}, &Stall::from_s);
  FoundClosures found;
  double stalled_s = 0;
  for (const Stall& stall : stalls) {
    AddStall(schedule, stall, found);
    stalled_s += static_cast<double>(stall.until_s - stall.from_s);
  }
  if (!stalls.empty()) {
    found.finding =
        fmt::format("no job started for {} in all, though there was room: {} and {}",
                    FormatDuration(stalled_s), Counted(found.reservations.size(), "drain"),
                    Counted(found.outages.size(), "sudden outage"));
  }
  return found;
}

FoundClosures UsualOutages(const Schedule& schedule, const FoundClosures& found) {
  FoundClosures usual;
  AddUsual(schedule, found.reservations, "usual-drains", usual.reservations);
  AddUsual(schedule, found.outages, "usual-outages", usual.outages);
  if (!usual.empty()) usual.finding = "after the log, outages go on at their usual rate";
  return usual;
}

FoundClosures MissingNodes(const Schedule& schedule, const site::Site& site,
                           const std::vector<FoundLimit>& limits) {
  FoundClosures found;
  const site::NodeGroup& group =
      *std::ranges::max_element(site.nodes, {}, [](auto& each) { return each.count * each.cpus; });
  const int64_t first = schedule.context.LocalTimeAt(0);
  const int64_t last = schedule.context.LocalTimeAt(schedule.until_s);
  for (const FoundLimit& limit : limits) {
    if (!limit.IsOfMachine() || limit.rule.cpus == site::kNone ||
        found.outages.size() == kMostOfMissingNodes)
      continue;
    site::Outage outage;
    outage.nodes = {group.name};
    outage.count = (CapacityOf(site).procs - limit.rule.cpus) / group.cpus;
    outage.start = limit.rule.dates.from == site::kNone ? first : limit.rule.dates.from;
    outage.duration_s = std::min(limit.rule.dates.until, last) - outage.start;
    if (outage.count <= 0 || outage.duration_s <= 0) continue;
    outage.name = fmt::format("missing-{:.16}", site::LocalTimeText(outage.start));
    outage.evidence = fmt::format(
        "At most {} CPUs were in use, and {} jobs with room started only as others ended.",
        FormatCount(limit.rule.cpus), FormatCount(limit.handovers));
    found.outages.push_back(outage);
  }
  std::ranges::stable_sort(found.outages, {}, &site::Outage::start);
  if (!found.empty())
    found.finding = fmt::format("in {} some nodes were down, or ran jobs that the log lacks",
                                Counted(found.outages.size(), "period"));
  return found;
}

}  // namespace jobcast::site_fit
