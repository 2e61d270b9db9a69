#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>

#include "core/base/text.h"
#include "core/evaluate/site_fit/closures.h"
#include "core/simulation/cluster_job.h"
#include "core/simulation/site/machine.h"
#include "core/site/keys.h"

namespace jobcast::site_fit {
namespace {

// A window begins and ends at one of these marks of the site's clock.
constexpr int64_t kMarkS = 1800;
constexpr int64_t kMarks = kWeekS / kMarkS;
constexpr int64_t kMonday = 4 * kDayS;  // The first one of 1970.
constexpr int64_t kLeastWeeks = 4;
// By eye, on KTH: holidays and a few open nodes leave a tenth of the usual work in its windows.
constexpr double kClosedShare = 0.2;
constexpr double kLeastOpeningsShare = 0.25;
constexpr double kLeastChangeShare = 0.3;  // Of the variance of what ran in a window.
constexpr size_t kRequestsTried = 12;

using site::Bounds;

struct Window {
  Bounds of;
  int64_t from_s = 0;  // In the week.
  int64_t duration_s = 0;
  bool drains = true;  // Otherwise the jobs that have started run on.
  size_t openings = 0;
  double waiting = 0;  // The jobs that waited for its end.
};

// A class of jobs, folded onto one week.
struct WeekProfile {
  std::array<double, kMarks> spanning = {};  // The CPUs of the jobs whose requests span each mark.
  std::array<double, kMarks> starts = {};    // From each mark to the next.
  std::array<double, kMarks> released = {};  // The jobs that waited with room for each mark,
  std::array<std::set<int64_t>, kMarks> openings;  // and the weeks in which any did.
};

WeekProfile ProfileOf(const Schedule& schedule, const std::vector<int64_t>& local_starts,
                      const std::vector<bool>& had_room, int64_t lead_s, const Bounds& of) {
  WeekProfile profile;
  std::array<double, 2 * kMarks + 1> steps = {};
  for (size_t place = 0; place < local_starts.size(); ++place) {
    const Run& run = schedule.runs[place];
    if (!of.Hold(run.size, run.estimate_s) || run.start_s > schedule.until_s) continue;
    const int64_t second = SecondOfWeek(local_starts[place]);
    const int64_t mark = second / kMarkS;
    ++profile.starts[mark];
    // A scheduler's clock may be a minute off.
    const int64_t spanned =
        std::clamp<int64_t>((second % kMarkS + run.estimate_s - 61) / kMarkS, 0, kMarks);
    steps[mark + 1] += run.size;
    steps[mark + 1 + spanned] -= run.size;
    if (had_room[place] && second % kMarkS <= 2 * lead_s + 120 && run.WaitS() > kMarkS / 2) {
      ++profile.released[mark];
      profile.openings[mark].insert((local_starts[place] - kMonday) / kWeekS);
    }
  }
  double spanning = 0;
  for (int64_t mark = 0; mark < 2 * kMarks; ++mark)
    profile.spanning[mark % kMarks] += spanning += steps[mark];
  return profile;
}

double UpperQuartileOf(std::array<double, kMarks> values) {
  std::ranges::sort(values);
  return values[3 * kMarks / 4];
}

std::vector<Window> WindowsIn(const WeekProfile& profile, const Bounds& of, double weeks) {
  const auto at = [](int64_t mark) { return (mark % kMarks + kMarks) % kMarks; };
  const double few_cpus = kClosedShare * UpperQuartileOf(profile.spanning);
  const double few_starts = kClosedShare / 2 * UpperQuartileOf(profile.starts);
  double usual_openings = 0;
  for (const auto& openings : profile.openings)
    usual_openings += static_cast<double>(openings.size()) / kMarks;
  std::vector<Window> windows;
  for (int64_t mark = 0; mark < kMarks; ++mark) {
    const size_t openings = profile.openings[mark].size();
    if (static_cast<double>(openings) <
        std::max({3.0, kLeastOpeningsShare * weeks, 5 * usual_openings}))
      continue;
    Window window = {.of = of, .openings = openings, .waiting = profile.released[mark]};
    int64_t first = mark;
    window.drains = profile.spanning[mark] < few_cpus;
    if (window.drains) {
      // A class that only the last of several marks opens has its window up to that one.
      if (profile.spanning[at(mark + 1)] < few_cpus &&
          profile.openings[at(mark + 1)].size() > openings)
        continue;
      while (mark - first < kMarks && profile.spanning[at(first - 1)] < few_cpus) --first;
    } else {
      while (mark - first < kMarks && profile.starts[at(first - 1)] < few_starts) --first;
      if (mark - first < 4) continue;
    }
    if (mark - first >= kMarks - 1) continue;
    window.duration_s = std::max<int64_t>((mark - first) * kMarkS, 1);
    window.from_s = at(first) * kMarkS;
    std::erase_if(windows, [&](const Window& other) { return other.from_s == window.from_s; });
    windows.push_back(window);
  }
  return windows;
}

std::vector<Bounds> ClassesOf(const Schedule& schedule) {
  std::map<int64_t, size_t> requests;
  for (const Run& run : schedule.runs) ++requests[run.estimate_s];
  std::vector<Bounds> classes;
  for (const int64_t request_s : Commonest(requests, kRequestsTried))
    classes.push_back({.longer_than_s = request_s});
  for (int64_t size = 1; size < schedule.log.procs; size *= 2)
    classes.push_back({.larger_than = size});
  return classes;
}

// The longest time between windows that drain.
int64_t LongestGapS(const std::vector<Window>& windows) {
  int64_t longest_s = 0;
  for (const Window& window : windows) {
    int64_t gap_s = kWeekS;
    const int64_t end_s = window.from_s + window.duration_s;
    for (const Window& next : windows) {
      const int64_t since_s = (end_s - next.from_s + kWeekS) % kWeekS;
      if (next.drains) gap_s = std::min(gap_s, since_s < next.duration_s ? 0 : kWeekS - since_s);
    }
    longest_s = std::max(longest_s, gap_s);
  }
  return longest_s;
}

// A stretch of the log, with the CPUs that a class held within its windows all the same.
struct Era {
  site::Dates dates;
  int64_t open_cpus = 0;
};

// One, or two if that has clearly changed.
std::vector<Era> ErasOf(const Schedule& schedule, const std::vector<int64_t>& local_starts,
                        const std::vector<Window>& windows) {
  const int64_t first = schedule.context.LocalTimeAt(0);
  std::map<int64_t, int64_t> held;  // At the middle of each window of each week.
  for (const Window& window : windows) {
    for (int64_t time = first - SecondOfWeek(first) + window.from_s + window.duration_s / 2;
         window.drains && time < first + schedule.until_s; time += kWeekS) {
      if (time >= first) held[time] = 0;
    }
  }
  for (size_t place = 0; place < local_starts.size(); ++place) {
    const Run& run = schedule.runs[place];
    if (!windows.front().of.Hold(run.size, run.estimate_s)) continue;
    const int64_t end = local_starts[place] + run.end_s - run.start_s - 60;
    for (auto at = held.upper_bound(local_starts[place]); at != held.end() && at->first < end; ++at)
      at->second += run.size;
  }
  std::vector<int64_t> cpus;
  std::vector<double> sums = {0};
  double squares = 0;
  for (const auto& [time, each] : held) {
    cpus.push_back(each);
    sums.push_back(sums.back() + std::sqrt(each));  // So that a holiday does not outweigh months.
    squares += static_cast<double>(each);
  }
  const auto explained = [&](size_t from, size_t until) {
    return (sums[until] - sums[from]) * (sums[until] - sums[from]) /
           static_cast<double>(until - from);
  };
  const auto open_in = [&](size_t from, size_t until) {
    return QuantileOf({cpus.data() + from, cpus.data() + until}, 0.8);
  };
  const size_t count = cpus.size();
  const size_t least = 3 * windows.size();
  size_t cut = 0;
  double best =
      count == 0 ? 0 : explained(0, count) + kLeastChangeShare * (squares - explained(0, count));
  for (size_t at = least; at + least <= count; ++at) {
    if (const double both = explained(0, at) + explained(at, count); both > best) {
      best = both;
      cut = at;
    }
  }
  if (cut == 0 || open_in(0, cut) == open_in(cut, count)) return {{{}, open_in(0, count)}};
  const int64_t change =
      RoundedDown(std::next(held.begin(), static_cast<ptrdiff_t>(cut))->first, kDayS);
  return {{{.until = change}, open_in(0, cut)}, {{.from = change}, open_in(cut, count)}};
}

std::string JobsOf(const Bounds& of) {
  if (of.larger_than > 0) return fmt::format("jobs of over {} CPUs", FormatCount(of.larger_than));
  if (of.longer_than_s == 0) return "all jobs";
  return "jobs that ask for over " + FormatDuration(static_cast<double>(of.longer_than_s));
}

site::Reservation ReservationOf(const Schedule& schedule, const Window& window, double weeks) {
  constexpr std::string_view kDays[] = {"monday", "tuesday",  "wednesday", "thursday",
                                        "friday", "saturday", "sunday"};
  const int64_t first = schedule.context.LocalTimeAt(0);
  site::Reservation rule;
  rule.name = fmt::format("{}-{:02}{:02}{}", kDays[window.from_s / kDayS],
                          window.from_s % kDayS / kHourS, window.from_s % kHourS / 60,
                          window.of.larger_than > 0     ? "-large"
                          : window.of.longer_than_s > 0 ? "-long"
                                                        : "");
  rule.start = first - SecondOfWeek(first) + kWeekS + window.from_s;
  rule.duration_s = window.duration_s;
  rule.every_s = kWeekS;
  if (!window.drains) rule.notice_s = 0;
  rule.jobs = window.of;
  rule.evidence = fmt::format(
      "Closed to {}: in {} of {:.0f} weeks, some waited with room and started as it ended.",
      JobsOf(window.of), window.openings, std::ceil(weeks));
  return rule;
}

}  // namespace

FoundClosures FindWindows(const Schedule& schedule, const site::Site& site,
                          const std::vector<bool>& had_room, int64_t lead_s) {
  if (schedule.until_s < kLeastWeeks * kWeekS) return {};
  const double weeks = static_cast<double>(schedule.until_s) / kWeekS;
  std::vector<int64_t> local_starts;
  for (const Run& run : schedule.runs)
    local_starts.push_back(schedule.context.LocalTimeAt(run.start_s));
  const auto windows_of = [&](const Bounds& of) {
    return WindowsIn(ProfileOf(schedule, local_starts, had_room, lead_s, of), of, weeks);
  };
  // The class that explains the most waiting, and then what is closed to all.
  const auto weight_of = [](const std::vector<Window>& windows) {
    double weight = 0;
    for (const Window& window : windows)
      weight += window.waiting * static_cast<double>(std::min(window.duration_s, kDayS / 2));
    return weight;
  };
  std::vector<Window> windows = windows_of({});
  std::vector<Window> best;
  for (const Bounds& of : ClassesOf(schedule)) {
    std::vector<Window> found = windows_of(of);
    if (weight_of(found) > std::max(weight_of(best), 1.2 * weight_of(windows)))
      best = std::move(found);
  }
  FoundClosures found;
  for (const std::vector<Window>& of_class : {windows, best}) {
    if (of_class.empty()) continue;
    found.finding +=
        fmt::format("{} {} closed to {}", found.finding.empty() ? "each week has" : ", and",
                    Counted(of_class.size(), "window"), JobsOf(of_class.front().of));
  }
  std::vector<Window> all = windows;
  all.insert(all.end(), best.begin(), best.end());
  const int64_t gap_s = LongestGapS(all);
  int64_t nodes = 0;
  for (const site::NodeGroup& group : site.nodes) nodes += group.count;
  for (const std::vector<Window>& of_class : {windows, best}) {
    if (of_class.empty()) continue;
    for (const Era& era : ErasOf(schedule, local_starts, of_class)) {
      const int64_t open_nodes = era.open_cpus * nodes / CapacityOf(site).procs;
      if (era.dates.from != site::kNone)
        found.finding +=
            fmt::format("; that changed on {:.10}", site::LocalTimeText(era.dates.from));
      for (const Window& window : of_class) {
        if (2 * open_nodes > nodes) break;
        site::Reservation& rule =
            found.reservations.emplace_back(ReservationOf(schedule, window, weeks));
        rule.dates = era.dates;
        if (era.dates.from != site::kNone) rule.name += "-later";
        if (!window.drains) continue;
        rule.jobs.no_longer_than_s =
            std::max(gap_s, rule.jobs.longer_than_s + 1);  // A longer one could never start.
        if (open_nodes == 0) continue;
        rule.spare = open_nodes;
        rule.evidence += fmt::format(" {} CPUs stayed in their use.", FormatCount(era.open_cpus));
      }
    }
  }
  return found;
}

}  // namespace jobcast::site_fit
