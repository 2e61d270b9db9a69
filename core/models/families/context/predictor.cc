#include "core/models/families/context/predictor.h"

#include <algorithm>
#include <cstdlib>
#include <numeric>

#include "core/stats/classes.h"

namespace jobcast::context {
namespace {

using Mix = std::vector<SparseRows::Entry>;

void Add(const Mix& mix, double weight, std::vector<double>& sums) {
  for (const auto& [outcome, probability] : mix) sums[outcome] += weight * probability;
}

template <typename Values>
Mix Sparse(const Values& sums) {
  Mix mix;
  for (uint32_t i = 0; i < sums.size(); ++i) {
    if (sums[i] > 0) mix.push_back({i, sums[i]});
  }
  return mix;
}

// The probabilities of `mix` need not sum to 1.
uint32_t DrawFrom(const Mix& mix, Random& random) {
  double left = 0;
  for (const auto& entry : mix) left += entry.probability;
  left *= random.Uniform();
  for (const auto& [outcome, probability] : mix) {
    left -= probability;
    if (left < 0) return outcome;
  }
  return mix.back().outcome;
}

double Probability(uint32_t chance) { return static_cast<double>(chance) / kChanceParts; }

}  // namespace

Predictor::Predictor(const Tables& tables) : tables_(tables) {
  const std::vector<Mix> kind_mixes = FindPairs();
  const std::vector<Mix> group_mixes = GroupMixes(kind_mixes);
  for (Pair& pair : pairs_) FindSuccessors(pair, kind_mixes, group_mixes);
  FindPaces();
}

// Returns each kind's distribution over the pairs.
std::vector<Mix> Predictor::FindPairs() {
  std::vector<Mix> mixes;
  std::vector<Pair> all(kClasses * kClasses);
  for (uint32_t index = 0; index < tables_.kinds.size(); ++index) {
    const RunKind& kind = tables_.kinds[index];
    ClassDistribution runtimes{};
    for (const auto& [bin, probability] : tables_.runtime_rows.Entries(kind.runtime_row())) {
      runtimes[ClassOf(tables_.bins[bin].low_s)] += probability;
    }
    for (auto& [code, probability] : mixes.emplace_back(Sparse(runtimes))) {
      code += ClassOf(kind.size) * kClasses;
      Pair& pair = all[code];
      pair.jobs += probability * tables_.runs[index] * kind.run_jobs;
      pair.kinds.push_back(index);
      pair.kind_ends.push_back(pair.jobs);
    }
  }
  std::vector<uint32_t> index_of(all.size());
  for (uint32_t code = 0; code < all.size(); ++code) {
    if (all[code].kinds.empty()) continue;
    index_of[code] = pairs_.size();
    all[code].size_class = code / kClasses;
    all[code].runtime_class = code % kClasses;
    pairs_.push_back(std::move(all[code]));
  }
  for (Mix& mix : mixes) {
    for (auto& entry : mix) entry.outcome = index_of[entry.outcome];
  }
  return mixes;
}

std::vector<Mix> Predictor::GroupMixes(const std::vector<Mix>& kind_mixes) const {
  std::vector<double> sums(pairs_.size());
  for (const uint32_t kind : tables_.stratified_kinds) {
    Add(kind_mixes[kind], static_cast<double>(tables_.runs[kind]) / tables_.stratified_ends.back(),
        sums);
  }
  const Mix stratified_kinds = Sparse(sums);
  std::vector<Mix> mixes;
  for (const SparseRows::Row& group : tables_.groups) {
    std::ranges::fill(sums, 0);
    double stratified = 0;
    for (const auto& [kind, probability] : tables_.group_kinds.Entries(group)) {
      if (tables_.kinds[kind].stratified) {
        stratified += probability;
      } else {
        Add(kind_mixes[kind], probability, sums);
      }
    }
    Add(stratified_kinds, stratified, sums);
    mixes.push_back(Sparse(sums));
  }
  return mixes;
}

void Predictor::FindSuccessors(Pair& pair, const std::vector<Mix>& kind_mixes,
                               const std::vector<Mix>& group_mixes) const {
  std::vector<double> next(pairs_.size());
  std::vector<double> follows(tables_.groups.size());
  std::vector<double> switches(tables_.cells());
  pair.gap_types.resize(tables_.gap_types);
  for (size_t i = 0; i < pair.kinds.size(); ++i) {
    const RunKind& kind = tables_.kinds[pair.kinds[i]];
    const double share = (pair.kind_ends[i] - (i > 0 ? pair.kind_ends[i - 1] : 0)) / pair.jobs;
    const double ends = share / kind.run_jobs;
    const double stays = (share - ends) * Probability(kind.stay_chance);
    const double follow = ends * Probability(kind.follow_chance);
    next[&pair - pairs_.data()] += stays;
    Add(kind_mixes[pair.kinds[i]], share - ends - stays, next);
    follows[kind.follow_group] += follow;
    switches[kind.cell] += ends - follow;
    pair.gap_types[kind.gap_type] += share - ends;
    pair.gap_types[kFollowGapType] += follow;
    pair.gap_types[kSwitchGapType] += ends - follow;
  }
  for (const auto& [group, share] : Sparse(follows)) Add(group_mixes[group], share, next);

  const Control& control = tables_.control;
  pair.next.assign(tables_.parts, next);
  for (uint32_t part = 0; part < tables_.parts; ++part) {
    std::vector<double> cells(tables_.cells());
    for (const auto& [last, share] : Sparse(switches)) {
      const auto row =
          tables_.switches.Probabilities(tables_.SwitchRow(part, control.LevelOf(1)) + last);
      for (size_t cell = 0; cell < cells.size(); ++cell) cells[cell] += share * row[cell];
    }
    for (const auto& [cell, share] : Sparse(cells)) Add(group_mixes[cell], share, pair.next[part]);
  }
  std::vector<double> part_shares(tables_.parts);
  for (uint32_t hour = 0; hour < kWeekHours; ++hour) {
    part_shares[control.part_of_hour[hour]] += control.hour_shares[hour];
  }
  std::ranges::fill(next, 0);
  for (const auto& [part, share] : Sparse(part_shares)) Add(Sparse(pair.next[part]), share, next);
  pair.next.push_back(std::move(next));
}

void Predictor::FindPaces() {
  const Control& control = tables_.control;
  for (uint32_t range = 0; range < tables_.pause_outcome() + tables_.pauses.outcomes(); ++range) {
    range_classes_.push_back(ClassOf(tables_.GapQuantilesS(range).front()));
  }
  week_gaps_.resize(tables_.gap_types * tables_.gaps.outcomes());
  for (uint32_t hour = 0; hour < kWeekHours; ++hour) {
    std::vector<double> levels(tables_.pace_levels + 1);
    for (const double hidden_state_pace : control.hidden_state_paces) {
      const uint32_t parts = tables_.PaceParts(control.hour_paces[hour] + hidden_state_pace +
                                               control.level_paces[control.LevelOf(1)]);
      const double upper = Probability(parts % kChanceParts);
      levels[parts / kChanceParts] += (1 - upper) / control.hidden_state_paces.size();
      levels[parts / kChanceParts + 1] += upper / control.hidden_state_paces.size();
    }
    pace_levels_[hour] = Sparse(levels);
    for (uint32_t i = 0; i < week_gaps_.size(); ++i) {
      AddGaps(hour, i / tables_.gaps.outcomes(), i % tables_.gaps.outcomes(),
              control.hour_shares[hour], week_gaps_[i]);
    }
  }
}

void Predictor::AddGaps(uint32_t hour, uint32_t gap_type, uint32_t last_outcome, double weight,
                        ClassDistribution& gaps) const {
  const uint32_t pause = tables_.pause_outcome();
  double pauses = 0;
  for (const auto& [level, share] : pace_levels_[hour]) {
    const auto row = tables_.gaps.Probabilities(tables_.GapRow(level, gap_type, last_outcome));
    for (uint32_t i = 0; i < pause; ++i) gaps[range_classes_[i]] += weight * share * row[i];
    pauses += weight * share * row[pause];
  }
  const auto row = tables_.pauses.Probabilities(hour);
  for (uint32_t i = 0; i < row.size(); ++i) gaps[range_classes_[pause + i]] += pauses * row[i];
}

// The pairs in which `last` may be, with their probabilities.
Mix Predictor::PairsOf(const LastJob& last) const {
  const auto distance = [&](const Pair& pair) {
    const auto apart = [](int first, int second) { return std::abs(first - second); };
    // Of two size classes that are equally near, the smaller is taken.
    const int sizes =
        2 * apart(pair.size_class, ClassOf(last.size)) + (pair.size_class > ClassOf(last.size));
    return sizes * static_cast<int>(kClasses) +
           (last.runtime_s ? apart(pair.runtime_class, ClassOf(*last.runtime_s)) : 0);
  };
  const int least = distance(*std::ranges::min_element(pairs_, {}, distance));
  Mix mix;
  double jobs = 0;
  for (uint32_t i = 0; i < pairs_.size(); ++i) {
    if (distance(pairs_[i]) != least) continue;
    mix.push_back({i, pairs_[i].jobs});
    jobs += pairs_[i].jobs;
  }
  for (auto& entry : mix) entry.probability /= jobs;
  return mix;
}

Position Predictor::PositionAfter(const LastJob& last, uint64_t seed) const {
  Random random(seed, kPositionLane);
  const Pair& pair = pairs_[DrawFrom(PairsOf(last), random)];
  const auto end = std::ranges::lower_bound(pair.kind_ends, random.Uniform() * pair.jobs);
  Position position{.kind = pair.kinds[end - pair.kind_ends.begin()]};
  const RunKind& kind = tables_.kinds[position.kind];
  position.jobs_left = random.Below(kind.run_jobs);

  Mix bins;
  for (const auto& entry : tables_.runtime_rows.Entries(kind.runtime_row())) {
    if (ClassOf(tables_.bins[entry.outcome].low_s) == pair.runtime_class) bins.push_back(entry);
  }
  position.runtime_bin = DrawFrom(bins, random);
  position.gap_outcome = last.gap_s ? tables_.GapOutcomeOf(*last.gap_s)
                                    : tables_.first_gaps.Draw(0, random.Bits() >> 32);
  return position;
}

NextJob Predictor::Predict(const LastJob& last, const Calendar& calendar) const {
  const uint32_t hour = last.time ? HourOfWeek(calendar.LocalTime(*last.time)) : 0;
  const uint32_t part = last.time ? tables_.control.part_of_hour[hour] : tables_.parts;
  NextJob job;
  job.kinds.reserve(pairs_.size());
  for (const Pair& pair : pairs_) job.kinds.push_back({pair.size_class, pair.runtime_class, 0});
  std::vector<double> gap_types(tables_.gap_types);
  for (const auto& [index, share] : PairsOf(last)) {
    const Pair& pair = pairs_[index];
    const std::vector<double>& next = pair.next[part];
    for (size_t i = 0; i < next.size(); ++i) job.kinds[i].probability += share * next[i];
    for (size_t i = 0; i < gap_types.size(); ++i) gap_types[i] += share * pair.gap_types[i];
  }
  std::erase_if(job.kinds, [](const NextJob::ClassPair& kind) { return kind.probability <= 0; });

  const Mix last_outcomes = last.gap_s ? Mix{{tables_.GapOutcomeOf(*last.gap_s), 1}}
                                       : Sparse(tables_.first_gaps.Probabilities(0));
  for (const auto& [gap_type, gap_type_share] : Sparse(gap_types)) {
    for (const auto& [outcome, share] : last_outcomes) {
      if (last.time) {
        AddGaps(hour, gap_type, outcome, gap_type_share * share, job.gap);
        continue;
      }
      const ClassDistribution& gaps = week_gaps_[gap_type * tables_.gaps.outcomes() + outcome];
      for (size_t i = 0; i < kClasses; ++i) job.gap[i] += gap_type_share * share * gaps[i];
    }
  }
  return job;
}

}  // namespace jobcast::context
