#include "core/evaluate/site_fit/search.h"

#include <algorithm>
#include <cmath>

#include "core/base/parallel.h"

namespace jobcast::site_fit {
namespace {

// As shares of the loss. Changing one start changes all later ones, and with them the loss by
// about the first of these.
constexpr double kNoise = 0.015;
constexpr double kClearGain = 0.05;
constexpr double kUsualSimulations = 40;  // For the progress alone.

Choices Toggled(Choices choices, Part part) {
  choices.without.flip(part);
  return choices;
}

}  // namespace

StatusOr<std::vector<std::vector<int64_t>>> SimulateEach(const Trial& trial, std::span<const site::Site* const> sites,
                                                         bool may_give_up, absl::FunctionRef<Status()> poll) {
  std::vector<std::vector<int64_t>> waits_s(sites.size());
  std::atomic<bool> stop = false;
  const auto simulate = [&](size_t task) {
    if (auto found = trial.WaitsS(sites[task], stop, may_give_up)) waits_s[task] = *std::move(found);
    return OkStatus();
  };
  RETURN_IF_ERROR(RunInParallel(sites.size(), simulate, stop, poll));
  return waits_s;
}

StatusOr<std::vector<double>> Search::LossesOf(const std::vector<Choices>& alternatives) {
  std::vector<std::string> texts;
  std::map<std::string, site::Site> untried;
  for (const Choices& choices : alternatives) {
    site::Site site = evidence_.SiteOf(choices);
    if (!losses_.contains(texts.emplace_back(site::SiteText(site)))) untried[texts.back()] = std::move(site);
  }
  std::vector<const site::Site*> sites;
  for (const auto& [text, site] : untried) sites.push_back(&site);
  ASSIGN_OR_RETURN(const auto waits_s, SimulateEach(trial_, sites, /*may_give_up=*/true, [&] {
    return Report();
  }));
  auto waits = waits_s.begin();
  for (const auto& [text, site] : untried) {
    losses_[text] = waits->empty() ? HUGE_VAL : trial_.ScoreOf(*waits).loss;
    ++waits;
  }
  std::vector<double> losses;
  for (const std::string& text : texts) losses.push_back(losses_[text]);
  if (getenv("FITDBG")) for (size_t i = 0; i < losses.size(); ++i) { auto& c = alternatives[i]; fmt::print(stderr, "{} wo={} bf={} log={} : {:.3f}\n", i == 0 ? stage_ : "   ", c.without.to_string(), (int)c.backfilling, (int)c.formula, losses[i]); }
  return losses;
}

StatusOr<bool> Search::Improve(Choices& choices, std::vector<Choices> alternatives, double least_gain) {
  alternatives.insert(alternatives.begin(), choices);
  ASSIGN_OR_RETURN(const std::vector<double> losses, LossesOf(alternatives));
  const auto best = std::ranges::min_element(losses);
  if (*best >= losses.front() * (1 - least_gain)) return false;
  choices = alternatives[best - losses.begin()];
  return true;
}

// Two sequences run side by side, with the users' own offsets and without.
Status Search::TuneOffsets(Choices& choices, const std::bitset<kParts>& barred) {
  constexpr int kRounds = 9;
  if (barred[kClasses] || evidence_.StatesOrder()) return OkStatus();
  std::vector<Choices> sequences = {choices};
  sequences.front().without[kUsers] = true;
  if (!barred[kUsers] && evidence_.may_name_people) sequences.emplace_back(choices).without[kUsers] = false;
  std::vector<Choices> best = sequences;
  std::vector<double> least(sequences.size(), HUGE_VAL);
  for (int round = 0; round < kRounds; ++round) {
    std::vector<site::Site> sites;
    for (const Choices& each : sequences) sites.push_back(evidence_.SiteOf(each));
    const std::vector<const site::Site*> both = {&sites.front(), &sites.back()};
    ASSIGN_OR_RETURN(const auto waits_s, SimulateEach(trial_, std::span(both).first(sites.size()), true, [&] { return Report(); }));
    for (size_t at = 0; at < sequences.size(); ++at) {
      const double loss = losses_[site::SiteText(sites[at])] = waits_s[at].empty() ? HUGE_VAL : trial_.ScoreOf(waits_s[at]).loss;
      if (getenv("FITDBG")) fmt::print(stderr, "wo= tune {} {} {:.3f}\n", round, at, loss);
      if (loss < least[at]) best[at] = sequences[at];
      least[at] = std::min(least[at], loss);
      if (!waits_s[at].empty()) sequences[at].offsets.Correct(trial_, waits_s[at], at > 0);
    }
  }
  RETURN_IF_ERROR(Improve(choices, {best.front()}, kClearGain).status());
  return Improve(choices, {best.back()}, kClearGain).status();
}

Status Search::Report() const {
  return progress_.Step(stage_, std::min(static_cast<double>(losses_.size()) / kUsualSimulations, 0.99));
}

StatusOr<Choices> Search::Best(Choices choices, const std::bitset<kParts>& barred) {
  choices.without |= barred;
  choices.offsets = {};
  const auto choose_backfilling = [&] {
    std::vector<Choices> alternatives;
    for (auto way = static_cast<int>(Backfilling::kEasy); way <= static_cast<int>(Backfilling::kNone); ++way) {
      // Without backfilling, only limits and partitions let a job pass another.
      if (way != static_cast<int>(Backfilling::kNone) || evidence_.timing.passing_share < 0.3)
        alternatives.emplace_back(choices).backfilling = static_cast<Backfilling>(way);
    }
    return Improve(choices, alternatives, kNoise).status();
  };
  const auto toggle = [&](std::initializer_list<Part> parts, double least_gain) -> Status {
    std::vector<Choices> alternatives;
    for (const Part part : parts) {
      if (!barred[part]) alternatives.push_back(Toggled(choices, part));
    }
    ASSIGN_OR_RETURN(const bool changed, Improve(choices, alternatives, least_gain));
    if (!changed || alternatives.size() == 1) return OkStatus();
    alternatives.clear();
    for (const Part part : parts) {
      if (!barred[part]) alternatives.push_back(Toggled(choices, part));
    }
    return Improve(choices, alternatives, least_gain).status();
  };
  RETURN_IF_ERROR(choose_backfilling());
  if (!barred[kOrder]) {
    std::vector<Choices> orders = {choices};
    orders.front().without[kOrder] = true;
    for (const Formula formula : kFormulas) {
      orders.emplace_back(choices).formula = formula;
      orders.back().without[kOrder] = false;
    }
    RETURN_IF_ERROR(Improve(choices, orders, kNoise).status());
  }
  // What has direct evidence goes only if it clearly does harm.
  RETURN_IF_ERROR(toggle({kMemory, kWindows, kOutages, kMissingNodes}, kClearGain));
  RETURN_IF_ERROR(toggle({kUsers, kAging}, kClearGain));
  RETURN_IF_ERROR(choose_backfilling());
  RETURN_IF_ERROR(TuneOffsets(choices, barred));
  return choices;
}

StatusOr<std::bitset<kParts>> Search::Harmful(const Choices& choices) {
  Choices left = choices;
  for (bool dropped = true; dropped;) {
    std::vector<Choices> alternatives;
    for (const Part part : {kMemory, kLaterWindows, kUsualOutages, kUsers, kClasses, kAging, kOrder}) {
      if (!left.without[part]) alternatives.push_back(Toggled(left, part));
    }
    ASSIGN_OR_RETURN(dropped, Improve(left, alternatives, kClearGain));
  }
  return left.without & ~choices.without;
}

}  // namespace jobcast::site_fit
