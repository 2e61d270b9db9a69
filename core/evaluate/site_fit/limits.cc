#include "core/evaluate/site_fit/limits.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <map>
#include <set>
#include <span>

#include "core/base/text.h"
#include "core/simulation/cluster_job.h"
#include "core/site/keys.h"

namespace jobcast::site_fit {
namespace {

// These were set by hand, and tried on sites that tools/score_site_fit.py plants, with limits
// and without.
constexpr size_t kLeastHandovers = 10;
constexpr size_t kLeastHandoversOfOne = 20;
constexpr double kLeastShare = 0.5;        // Of the handovers of those who reach it.
constexpr double kToleratedPasses = 0.05;  // For each handover: a log's times are not exact.
constexpr size_t kLevelsTried = 10;
constexpr int64_t kPeriods = 100;  // The span is cut into so many, to count separate occasions.
// With their comments, these take about 17 kB. Those on the whole machine become outages.
constexpr size_t kMostLimits = 50;
constexpr size_t kMostOfMachine = 100;

using Column = std::vector<uint32_t> Trace::*;

// Which jobs count together.
struct Scope {
  std::string_view per;
  Column who = nullptr;
  Column within = nullptr;  // Each of its values has a limit of its own.
};

// The more general of two that explain the same handovers comes first.
constexpr Scope kScopes[] = {{"all"},
                             {"all", nullptr, &Trace::queue},
                             {"all", nullptr, &Trace::qos},
                             {"user", &Trace::user},
                             {"user", &Trace::user, &Trace::queue},
                             {"user", &Trace::user, &Trace::qos},
                             {"account", &Trace::account},
                             {"account", &Trace::account, &Trace::queue},
                             {"account", &Trace::account, &Trace::qos}};

constexpr int64_t site::Limit::*kAmounts[] = {&site::Limit::cpus, &site::Limit::jobs,
                                              &site::Limit::gpus, &site::Limit::memory_mib};

int64_t AmountOf(const Schedule& schedule, uint32_t run, int64_t site::Limit::*amount) {
  if (schedule.runs[run].is_instant) return 0;
  if (amount == &site::Limit::jobs) return 1;
  if (amount == &site::Limit::cpus) return schedule.runs[run].size;
  const Resources need = schedule.NeedOf(run);
  return amount == &site::Limit::gpus ? need.gpus : static_cast<int64_t>(need.memory_mib);
}

// One second in which jobs of one user, or the like, started.
struct Start {
  int64_t time_s = 0;
  int64_t level = 0;    // What that user then held.
  int64_t refused = 0;  // For a handover: what the user would have held, had it come earlier.
  uint32_t run = 0;
  uint32_t who = 0;

  bool IsHandover() const { return refused > level; }
  bool Supports(int64_t limit) const { return level <= limit && limit < refused; }
};

using Starts = std::span<const Start>;

struct Candidate {
  const Scope* scope = nullptr;
  int64_t site::Limit::*amount = nullptr;
  uint32_t within = kUnknown;
  uint32_t who = kUnknown;  // If it is for one alone.
  int64_t level = 0;
  int64_t from_s = -kNeverS;
  int64_t until_s = kNeverS;
  std::vector<uint32_t> exempt;
  uint64_t passed = 0;
  std::vector<Start> supports;
  std::vector<uint32_t> lower;  // The runs of their handovers at lower levels.

  bool IsDated() const { return from_s != -kNeverS || until_s != kNeverS; }
  bool IsGeneral() const { return scope->who != nullptr && who == kUnknown; }
};

class LimitFinder {
 public:
  LimitFinder(const Schedule& schedule, const std::vector<bool>& had_room, int64_t lead_s,
              bool may_name_people)
      : schedule_(schedule),
        had_room_(had_room),
        lead_s_(lead_s),
        may_name_people_(may_name_people),
        period_s_(schedule.until_s / kPeriods + 1),
        explained_(schedule.runs.size()) {}

  void Search(const Scope& scope, int64_t site::Limit::*amount) {
    for (auto& [within, starts] : StartsOf(scope, amount)) {
      const Candidate blank = {&scope, amount, within};
      Propose(blank, starts);
      if (scope.who == nullptr || !may_name_people_) continue;
      std::ranges::stable_sort(starts, {}, &Start::who);
      for (auto first = starts.begin(); first != starts.end();) {
        const auto end = std::ranges::upper_bound(first, starts.end(), first->who, {}, &Start::who);
        Candidate of_one = blank;
        of_one.who = first->who;
        Propose(of_one, {first, end});
        first = end;
      }
    }
  }

  // Each handover is evidence for one limit only, so the best supported takes its own first.
  std::vector<Candidate> Choose() {
    std::vector<Candidate> chosen;
    for (size_t of_machine = 0; chosen.size() - of_machine < kMostLimits;) {
      Candidate* best = nullptr;
      double best_score = 0;
      for (Candidate& candidate : candidates_) {
        std::erase_if(candidate.supports,
                      [&](const Start& start) { return explained_[start.run]; });
        std::erase_if(candidate.lower, [&](uint32_t run) { return explained_[run]; });
        if (const double score = ScoreOf(candidate); score > best_score && IsProven(candidate)) {
          best = &candidate;
          best_score = score;
        }
      }
      if (best == nullptr) break;
      for (const Start& start : best->supports) explained_[start.run] = true;
      chosen.push_back(*best);
      if (best->scope == kScopes && ++of_machine == kMostOfMachine)
        std::erase_if(candidates_, [](const Candidate& each) { return each.scope == kScopes; });
    }
    return chosen;
  }

 private:
  std::map<uint32_t, std::vector<Start>> StartsOf(const Scope& scope,
                                                  int64_t site::Limit::*amount) const {
    const std::vector<Run>& runs = schedule_.runs;
    const auto value = [&](Column column, uint32_t run) {
      return column == nullptr ? 0 : schedule_.ValueOf(column, run);
    };
    absl::flat_hash_map<std::pair<uint32_t, uint32_t>, uint32_t> numbers;
    std::vector<uint32_t> counters(runs.size());
    for (uint32_t run = 0; run < runs.size(); ++run) {
      counters[run] =
          numbers.try_emplace({value(scope.within, run), value(scope.who, run)}, numbers.size())
              .first->second;
    }
    // What each counter holds at a time that moves on.
    struct Held {
      std::vector<int64_t> amounts;
      size_t started = 0;
      size_t ended = 0;
    };
    const auto move = [&](Held& held, int64_t time_s) {
      for (; held.started < runs.size() && runs[schedule_.by_start[held.started]].start_s <= time_s;
           ++held.started) {
        const uint32_t run = schedule_.by_start[held.started];
        held.amounts[counters[run]] += AmountOf(schedule_, run, amount);
      }
      for (; held.ended < runs.size() && runs[schedule_.by_end[held.ended]].end_s <= time_s;
           ++held.ended) {
        const uint32_t run = schedule_.by_end[held.ended];
        held.amounts[counters[run]] -= AmountOf(schedule_, run, amount);
      }
    };
    Held now = {std::vector<int64_t>(numbers.size())};
    Held before = now;
    std::vector<size_t> latest(numbers.size(), SIZE_MAX);
    std::map<uint32_t, std::vector<Start>> by_within;
    for (const uint32_t run : schedule_.by_start) {
      const int64_t time_s = runs[run].start_s;
      if (time_s > schedule_.until_s) break;
      const int64_t own = AmountOf(schedule_, run, amount);
      if (own == 0 || value(scope.within, run) == kUnknown || value(scope.who, run) == kUnknown)
        continue;
      move(now, time_s);
      move(before, time_s - lead_s_);
      std::vector<Start>& starts = by_within[value(scope.within, run)];
      size_t& last = latest[counters[run]];
      if (last == SIZE_MAX || starts[last].time_s != time_s) {
        last = starts.size();
        starts.push_back({time_s, now.amounts[counters[run]], 0, run, value(scope.who, run)});
      }
      if (had_room_[run] && starts[last].refused == 0) {
        starts[last].refused = before.amounts[counters[run]] + own;
        starts[last].run = run;
      }
    }
    return by_within;
  }

  // The levels with the most handovers, and the highest of all.
  static std::set<int64_t, std::greater<>> LevelsIn(Starts starts) {
    std::map<int64_t, size_t> handovers;
    int64_t highest = 0;
    for (const Start& start : starts) {
      if (start.IsHandover()) ++handovers[start.level];
      highest = std::max(highest, start.level);
    }
    std::set<int64_t, std::greater<>> levels = {highest};
    for (const int64_t level : Commonest(handovers, kLevelsTried)) levels.insert(level);
    return levels;
  }

  void Propose(Candidate candidate, Starts starts) {
    if (std::ranges::count_if(starts, &Start::IsHandover) < int64_t{kLeastHandovers}) return;
    for (const int64_t level : LevelsIn(starts)) {
      candidate.level = level;
      Weigh(candidate, starts);
      ProposeDated(candidate, starts);
    }
  }

  // The stretches in which handovers at the level far outweigh the starts above it. Each reaches
  // out to the nearest of those starts.
  void ProposeDated(Candidate candidate, Starts starts) {
    constexpr auto kPassCost = static_cast<int64_t>(1 / kToleratedPasses);
    const int64_t level = candidate.level;
    for (size_t at = 0; at < starts.size();) {
      if (!starts[at].Supports(level)) {
        ++at;
        continue;
      }
      size_t first = at;
      size_t last = at;
      int64_t best = 0;
      for (int64_t sum = 0; at < starts.size() && sum >= 0 && best - sum <= 5 * kPassCost; ++at) {
        sum += starts[at].Supports(level) ? 1 : starts[at].level > level ? -kPassCost : 0;
        if (sum > best) last = at;
        best = std::max(best, sum);
      }
      at = last + 1;
      if (best < static_cast<int64_t>(kLeastHandovers)) continue;
      while (first > 0 && starts[first - 1].level <= level) --first;
      while (at < starts.size() && starts[at].level <= level) ++at;
      candidate.from_s = first > 0 ? starts[first - 1].time_s + 1 : -kNeverS;
      candidate.until_s = at < starts.size() ? starts[at].time_s : kNeverS;
      if (candidate.IsDated()) Weigh(candidate, starts.subspan(first, at - first));
    }
  }

  void Weigh(Candidate candidate, Starts starts) {
    struct Tally {
      double supports = 0;
      uint64_t passes = 0;
    };
    std::map<uint32_t, Tally> tallies;
    size_t supports = 0;
    for (const Start& start : starts) supports += start.Supports(candidate.level) ? 1 : 0;
    if (supports < kLeastHandovers) return;
    for (const Start& start : starts) {
      if (start.Supports(candidate.level)) ++tallies[start.who].supports;
      if (start.level > candidate.level) ++tallies[start.who].passes;
    }
    for (const auto& [who, tally] : tallies) {
      if (static_cast<double>(tally.passes) <= kToleratedPasses * tally.supports) {
        candidate.passed += tally.passes;
        continue;
      }
      if (!candidate.IsGeneral() || !may_name_people_) return;
      candidate.exempt.push_back(who);
    }
    if (3 * candidate.exempt.size() > tallies.size()) return;
    for (const uint32_t who : candidate.exempt) tallies.erase(who);
    for (const Start& start : starts) {
      if (!start.IsHandover() || !tallies.contains(start.who)) continue;
      if (start.Supports(candidate.level)) candidate.supports.push_back(start);
      if (start.refused <= candidate.level) candidate.lower.push_back(start.run);
    }
    if (candidate.supports.size() >= kLeastHandovers) candidates_.push_back(std::move(candidate));
  }

  // A rule with dates, exceptions or a name in it must explain more to be preferred.
  static double ScoreOf(const Candidate& candidate) {
    const auto supports = static_cast<double>(candidate.supports.size());
    return (supports - 3 * static_cast<double>(candidate.passed)) *
           (candidate.IsDated() ? 0.8 : 1) * (candidate.exempt.empty() ? 1 : 0.9) *
           (candidate.who == kUnknown ? 1 : 0.9) * (candidate.scope->within == nullptr ? 1 : 0.98) *
           (candidate.scope->per == "account" ? 0.95 : 1);
  }

  bool IsProven(const Candidate& candidate) const {
    const size_t supports = candidate.supports.size();
    if (static_cast<double>(supports) <
        kLeastShare * static_cast<double>(supports + candidate.lower.size()))
      return false;
    std::map<uint32_t, size_t> by_who;
    std::set<int64_t> periods;
    for (const Start& start : candidate.supports) {
      ++by_who[start.who];
      periods.insert(start.time_s / period_s_);
    }
    if (!candidate.IsGeneral()) {
      const bool is_of_machine =
          candidate.scope == kScopes && candidate.amount == &site::Limit::cpus;
      return is_of_machine ? supports >= kLeastHandovers
                           : supports >= kLeastHandoversOfOne &&
                                 periods.size() >= (candidate.IsDated() ? 5 : 3);
    }
    const size_t reached =
        std::ranges::count_if(by_who, [](auto& each) { return each.second > 1; });
    return supports >= kLeastHandovers &&
           reached >= (candidate.IsDated() && supports < 2 * kLeastHandoversOfOne ? 3 : 2) +
                          2 * candidate.exempt.size();
  }

  const Schedule& schedule_;
  const std::vector<bool>& had_room_;
  const int64_t lead_s_;
  const bool may_name_people_;
  const int64_t period_s_;
  std::vector<bool> explained_;  // By run.
  std::vector<Candidate> candidates_;
};

const site::Names& NamesIn(const Trace& log, Column column) {
  return column == &Trace::user      ? log.user_names
         : column == &Trace::account ? log.account_names
         : column == &Trace::queue   ? log.queue_names
                                     : log.qos_names;
}

FoundLimit FoundFrom(const Schedule& schedule, const Candidate& candidate) {
  const Scope& scope = *candidate.scope;
  const auto name = [&](Column column, uint32_t number) {
    return NamesIn(schedule.log, column)[number];
  };
  FoundLimit found = {.handovers = candidate.supports.size(), .passed = candidate.passed};
  site::Limit& rule = found.rule;
  rule.fitted = true;
  rule.*candidate.amount = candidate.level;
  if (scope.within != nullptr)
    (scope.within == &Trace::queue ? rule.partitions : rule.qos)
        .push_back(name(scope.within, candidate.within));
  const bool of_users = scope.who == &Trace::user;
  if (candidate.IsGeneral()) rule.per = scope.per;
  if (candidate.who != kUnknown)
    (of_users ? rule.users : rule.accounts).push_back(name(scope.who, candidate.who));
  for (const uint32_t who : candidate.exempt)
    (of_users ? rule.exempt_users : rule.exempt_accounts).push_back(name(scope.who, who));
  int64_t until_s = candidate.until_s;
  // One person's level may be a habit, so it reaches past the log only if it has lasted.
  const int64_t late_s = schedule.until_s * 2 / 3;
  if (found.IsOfOne() &&
      (candidate.supports.front().time_s > late_s || candidate.supports.back().time_s < late_s))
    until_s = std::min(until_s, schedule.until_s + 1);
  if (candidate.from_s != -kNeverS)
    rule.dates.from = schedule.context.LocalTimeAt(candidate.from_s);
  if (until_s != kNeverS) rule.dates.until = schedule.context.LocalTimeAt(until_s);
  std::set<uint32_t> reached;
  for (const Start& start : candidate.supports) reached.insert(start.who);
  found.reached_by = reached.size();
  return found;
}

}  // namespace

std::vector<FoundLimit> FindLimits(const Schedule& schedule, const site::Site& site,
                                   const std::vector<bool>& had_room, int64_t lead_s,
                                   bool may_name_people) {
  const Trace& log = schedule.log;
  LimitFinder finder(schedule, had_room, lead_s, may_name_people);
  for (const Scope& scope : kScopes) {
    const auto tells_apart = [&](Column column) {
      return column == nullptr || NamesIn(log, column).size() > 1;
    };
    if (!tells_apart(scope.who) || !tells_apart(scope.within)) continue;
    for (const auto amount : kAmounts) {
      if ((amount != &site::Limit::gpus || !log.gpus.empty()) &&
          (amount != &site::Limit::memory_mib || !log.memory_mib.empty()))
        finder.Search(scope, amount);
    }
  }
  // A site that lists any of these lists all that a limit may name.
  const auto are_listed = [](const site::Names& names, const auto& entries) {
    return std::ranges::all_of(
        names, [&](const std::string& name) { return site::Find(entries, name) != nullptr; });
  };
  std::vector<FoundLimit> limits;
  for (const Candidate& candidate : finder.Choose()) {
    FoundLimit found = FoundFrom(schedule, candidate);
    const site::Limit& rule = found.rule;
    if (are_listed(rule.partitions, site.partitions) &&
        (site.qos.empty() || are_listed(rule.qos, site.qos)) &&
        (site.accounts.empty() || (are_listed(rule.accounts, site.accounts) &&
                                   are_listed(rule.exempt_accounts, site.accounts))) &&
        (rule.dates.from == site::kNone || rule.dates.from < rule.dates.until))
      limits.push_back(std::move(found));
  }
  return limits;
}

std::string PhraseOf(const site::Limit& limit) {
  std::string phrase = "at most ";
  phrase += limit.jobs != site::kNone   ? Counted(limit.jobs, "running job")
            : limit.cpus != site::kNone ? Counted(limit.cpus, "CPU")
            : limit.gpus != site::kNone ? Counted(limit.gpus, "GPU")
                                        : site::MemoryText(limit.memory_mib) + " of memory";
  phrase += !limit.users.empty()      ? " for one user"
            : !limit.accounts.empty() ? " for one account"
            : limit.per == "user"     ? " a user"
            : limit.per == "account"  ? " an account"
                                      : " in all";
  if (!limit.partitions.empty()) phrase += " in the partition " + Quoted(limit.partitions.front());
  if (!limit.qos.empty()) phrase += " under the QOS " + Quoted(limit.qos.front());
  if (limit.dates.from != site::kNone)
    phrase += fmt::format(" from {:.10}", site::LocalTimeText(limit.dates.from));
  if (limit.dates.until != site::kNone)
    phrase += fmt::format(" until {:.10}", site::LocalTimeText(limit.dates.until));
  return phrase;
}

std::string NameFor(const site::Limit& limit) {
  std::string name = !limit.users.empty()      ? "one-user"
                     : !limit.accounts.empty() ? "one-account"
                                               : limit.per;
  name += limit.jobs != site::kNone   ? "-jobs"
          : limit.cpus != site::kNone ? "-cpus"
          : limit.gpus != site::kNone ? "-gpus"
                                      : "-memory";
  for (const site::Names& within : {limit.partitions, limit.qos}) {
    if (!within.empty()) name += "-" + within.front();
  }
  return name;
}

}  // namespace jobcast::site_fit
