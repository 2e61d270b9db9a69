#include "core/evaluate/site_fit/contests.h"

#include <absl/container/flat_hash_map.h>

#include <cmath>
#include <deque>
#include <queue>

#include "core/evaluate/site_fit/replay.h"
#include "core/stats/split_mix.h"

namespace jobcast::site_fit {
namespace {

constexpr size_t kMostMoments = 12'000;
constexpr int kRivalsDrawn = 12;
constexpr size_t kMostRivals = 3;

// By run: from when it would have gained age, had only `most` of its user's jobs done so at once.
std::vector<int64_t> AgingFromS(const Schedule& schedule, int64_t most) {
  std::vector<int64_t> from_s(schedule.runs.size());
  // For each user, when each of the places becomes free.
  absl::flat_hash_map<uint32_t, std::priority_queue<int64_t, std::vector<int64_t>, std::greater<>>>
      places;
  for (const uint32_t place : schedule.by_eligible) {
    const Run& run = schedule.runs[place];
    from_s[place] = run.eligible_s;
    if (most == site::kNone) continue;
    auto& free_s = places[run.user];
    if (std::ssize(free_s) == most) {
      from_s[place] = std::max(run.eligible_s, free_s.top());
      free_s.pop();
    }
    free_s.push(std::max(from_s[place], run.start_s));
  }
  return from_s;
}

// Each user's fair share through the recorded schedule, in each of the ways.
class FairShares {
 public:
  explicit FairShares(const Schedule& schedule)
      : schedule_(schedule), associations_(schedule.runs.size(), kUnknown) {
    for (size_t way = 0; way < kFairShares; ++way)
      trees_.emplace_back(
          sites_.emplace_back(site::Site{.priority = FairShareRules(schedule, way)}));
  }

  void MoveTo(int64_t time_s) {
    const std::vector<Run>& runs = schedule_.runs;
    for (; joined_ < runs.size() && runs[schedule_.by_eligible[joined_]].eligible_s <= time_s;
         ++joined_) {
      const uint32_t run = schedule_.by_eligible[joined_];
      const uint32_t account = schedule_.ValueOf(&Trace::account, run);
      const auto [known, is_new] = known_.try_emplace({runs[run].user, account});
      for (size_t way = 0; is_new && way < kFairShares; ++way)
        known->second = trees_[way].AssociationOf(
            runs[run].user, "", account == kUnknown ? "" : std::to_string(account));
      associations_[run] = known->second;
    }
    while (ended_ < runs.size()) {
      const Run& ending = runs[schedule_.by_end[ended_]];
      const bool starts =
          started_ < runs.size() && runs[schedule_.by_start[started_]].start_s < ending.end_s;
      const uint32_t run = starts ? schedule_.by_start[started_] : schedule_.by_end[ended_];
      const int64_t event_s = starts ? runs[run].start_s : ending.end_s;
      if (event_s >= time_s) break;
      ++(starts ? started_ : ended_);
      for (ShareTree& tree : trees_)
        (tree.*(starts ? &ShareTree::Begin : &ShareTree::End))(associations_[run], runs[run].size,
                                                               event_s);
    }
    for (ShareTree& tree : trees_) tree.MoveTo(time_s);
  }

  float Of(uint32_t run, size_t way) const {
    return static_cast<float>(trees_[way].FairShareOf(associations_[run]));
  }

 private:
  const Schedule& schedule_;
  std::deque<site::Site> sites_;
  std::deque<ShareTree> trees_;
  absl::flat_hash_map<std::pair<uint32_t, uint32_t>, uint32_t> known_;
  std::vector<uint32_t> associations_;  // By run.
  size_t joined_ = 0;
  size_t started_ = 0;
  size_t ended_ = 0;
};

// Every order takes the older of two such jobs first.
bool IsLike(const Run& a, const Run& b) {
  return a.user == b.user && a.size == b.size && a.estimate_s == b.estimate_s;
}

void Weigh(const Schedule& schedule, std::vector<Contest>& contests) {
  const auto pair_of = [&](const Contest& contest) {
    const auto who = [&](const Contender& each) {
      const Run& run = schedule.runs[each.run];
      return run.user != kUnknown ? run.user : each.run;
    };
    return std::pair(std::min(who(contest.winner), who(contest.loser)),
                     std::max(who(contest.winner), who(contest.loser)));
  };
  absl::flat_hash_map<std::pair<uint32_t, uint32_t>, double> meetings;
  absl::flat_hash_map<uint32_t, double> losses;
  for (const Contest& contest : contests) {
    ++meetings[pair_of(contest)];
    ++losses[contest.loser.run];
  }
  for (Contest& contest : contests)
    contest.weight =
        1 / std::sqrt(std::max(meetings[pair_of(contest)] / 10, 1.0) * losses[contest.loser.run]);
}

}  // namespace

int64_t UsualPeriodS(const Schedule& schedule) {
  constexpr int64_t kStepS = 420;  // So that a seventh is whole minutes.
  return schedule.until_s >= kDayS ? kWeekS : (schedule.until_s / 2 / kStepS + 1) * kStepS;
}

site::Priority FairShareRules(const Schedule& schedule, size_t way) {
  const int64_t usual_s = UsualPeriodS(schedule);
  const int64_t half_lives_s[] = {usual_s, usual_s / 7, 4 * usual_s};
  return {.fair_share = way % 2 == 0 ? "fair-tree" : "classic",
          .half_life_s = half_lives_s[way / 2],
          .period_s = schedule.until_s > 4 * kWeekS
                          ? 900
                          : std::clamp<int64_t>(schedule.until_s / 100, 1, 300)};
}

std::vector<Contest> ContestsIn(const Schedule& schedule, const site::Site& site, int64_t lead_s) {
  const std::vector<Run>& runs = schedule.runs;
  std::vector<uint32_t> winners;
  for (const uint32_t run : schedule.by_start) {
    if (runs[run].start_s <= schedule.until_s && runs[run].job != kUnknown &&
        runs[run].WaitS() >= lead_s)
      winners.push_back(run);
  }
  std::vector<std::vector<int64_t>> aging_from_s;
  aging_from_s.reserve(kAgingJobs.size());
  for (const int64_t most : kAgingJobs) aging_from_s.push_back(AgingFromS(schedule, most));
  site::Site plain = site;
  plain.priority = {};
  Replay replay(schedule, plain);
  FairShares shares(schedule);
  SplitMix random;
  std::vector<Contest> contests;
  std::vector<uint32_t> rivals;
  int64_t now_s = -kNeverS;
  for (size_t at = 0; at < winners.size(); at += winners.size() / kMostMoments + 1) {
    const uint32_t winner = winners[at];
    if (std::exchange(now_s, runs[winner].start_s) == now_s) continue;
    replay.MoveToStartsAt(now_s);
    if (replay.JobOf(winner) == nullptr) continue;
    rivals.clear();
    for (int drawn = 0; drawn < kRivalsDrawn; ++drawn) {
      const uint32_t rival = replay.waiting()[random.Below(replay.waiting().size())];
      if (runs[rival].start_s > now_s + lead_s && runs[rival].eligible_s <= now_s - lead_s &&
          runs[rival].job != kUnknown && !IsLike(runs[rival], runs[winner]) &&
          std::ranges::count(rivals, rival) == 0 && replay.HasRoom(rival))
        rivals.push_back(rival);
    }
    replay.MoveTo(now_s);
    // One that still has room lost to no other job, but to a rule.
    std::erase_if(rivals, [&](uint32_t rival) { return replay.HasRoom(rival); });
    if (rivals.empty()) continue;
    shares.MoveTo(now_s);
    const auto contender_of = [&](uint32_t run) {
      Contender contender = {
          run, static_cast<float>(replay.state().priorities.SizeFactorOf(*replay.JobOf(run)))};
      for (size_t way = 0; way < kAgingJobs.size(); ++way)
        contender.ages_s[way] =
            static_cast<float>(std::max<int64_t>(now_s - aging_from_s[way][run], 0));
      for (size_t way = 0; way < kFairShares; ++way)
        contender.fair_shares[way] = shares.Of(run, way);
      return contender;
    };
    rivals.resize(std::min(rivals.size(), kMostRivals));
    for (const uint32_t rival : rivals)
      contests.push_back({contender_of(winner), contender_of(rival)});
  }
  Weigh(schedule, contests);
  return contests;
}

}  // namespace jobcast::site_fit
