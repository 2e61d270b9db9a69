#include "core/evaluate/site_fit/order.h"

#include <absl/container/inlined_vector.h>

#include <Eigen/Dense>
#include <algorithm>
#include <cmath>

#include "core/base/text.h"
#include "core/simulation/site/priorities.h"
#include "core/stats/portable_math.h"

namespace jobcast::site_fit {
namespace {

constexpr size_t kLeastContests = 50;
constexpr size_t kLeastContestsOfKind = 20;
constexpr size_t kMostOfKind = 100;         // Partitions, QOS or users with a weight of their own.
constexpr double kPointsPerLogOdds = 1000;  // A site's priorities are whole numbers.
constexpr double kLeftOut = 1e12;           // A prior so precise that a weight stays 0.

enum Term : uint8_t { kAge, kSize, kRequest, kFairShare, kTerms };

// The keys that are found by trying each.
struct Shape {
  int64_t max_age_s = kWeekS;
  size_t aging = 0;
  size_t fair_share = 0;
};

struct Logit {
  Eigen::VectorXd weights;
  double log_likelihood = 0;
  double foreseen = 0;
};

class OrderFitter {
 public:
  OrderFitter(const Schedule& schedule, std::span<const Contest> contests, Formula formula)
      : schedule_(schedule), contests_(contests), on_log_scale_(formula == Formula::kLog) {
    for (const Contest& contest : contests) all_weight_ += contest.weight;
    // Priors: a factor may span 30 log odds, and a partition or a QOS differ by 3.
    precisions_.assign(kTerms, 1.0 / 900);
    if (formula == Formula::kSlurm) precisions_[kRequest] = kLeftOut;
    AddKind(&Trace::queue, 1.0 / 9);
    AddKind(&Trace::qos, 1.0 / 9);
  }

  // Gives the commonest values of the column a weight each.
  void AddKind(std::vector<uint32_t> Trace::*column, double precision) {
    std::map<uint32_t, size_t> met;
    for (const Contest& contest : contests_) {
      const uint32_t winner = schedule_.ValueOf(column, contest.winner.run);
      const uint32_t loser = schedule_.ValueOf(column, contest.loser.run);
      for (const uint32_t value : {winner, loser}) {
        if (winner != loser && value != kUnknown) ++met[value];
      }
    }
    Kind& kind = kinds_.emplace_back(Kind{column});
    for (const uint32_t value : Commonest(met, kMostOfKind)) {
      if (met[value] < kLeastContestsOfKind) break;
      kind.terms[value] = std::ssize(precisions_);
      precisions_.push_back(precision);
    }
  }

  double FactorOf(const Contender& job, const Shape& shape, Term term) const {
    const Run& run = schedule_.runs[job.run];
    const int64_t age_s = std::min(static_cast<int64_t>(job.ages_s[shape.aging]), shape.max_age_s);
    switch (term) {
      case kAge:
        return on_log_scale_ ? LogTimeFactor(age_s, shape.max_age_s)
                             : static_cast<double>(age_s) / static_cast<double>(shape.max_age_s);
      case kSize:
        return on_log_scale_ ? LogSizeFactor(run.size, schedule_.log.procs) : job.size_factor;
      case kRequest:
        return RequestFactor(run.estimate_s);
      default:
        return schedule_.log.user_names.empty() ? 0 : job.fair_shares[shape.fair_share];
    }
  }

  // No site counts age or a fair share against a job, so such a term is left out.
  Logit Fit(const Shape& shape) const {
    const std::vector<Row> rows = RowsOf(shape);
    std::vector<double> precisions = precisions_;
    Logit logit = Maximise(rows, precisions);
    for (const Term term : {kAge, kFairShare, kAge}) {
      if (logit.weights[term] >= -1e-6) continue;
      precisions[term] = kLeftOut;
      logit = Maximise(rows, precisions);
    }
    return logit;
  }

  void Write(const Logit& logit, FoundOrder& order) const {
    order.age = logit.weights[kAge];
    order.size = logit.weights[kSize];
    order.request = logit.weights[kRequest];
    order.fair_share = logit.weights[kFairShare];
    order.foreseen_share = logit.foreseen / all_weight_;
    const Trace& log = schedule_.log;
    for (const Kind& kind : kinds_) {
      for (const auto& [value, term] : kind.terms) {
        (kind.column == &Trace::queue ? order.partitions[log.queue_names[value]]
         : kind.column == &Trace::qos ? order.qos[log.qos_names[value]]
                                      : order.users[log.user_names[value]]) = logit.weights[term];
      }
    }
  }

  double all_weight() const { return all_weight_; }

 private:
  struct Kind {
    std::vector<uint32_t> Trace::*column = nullptr;
    std::map<uint32_t, Eigen::Index> terms;
  };
  // The winner's factors less the loser's.
  using Row = absl::InlinedVector<std::pair<Eigen::Index, double>, 10>;

  std::vector<Row> RowsOf(const Shape& shape) const {
    std::vector<Row> rows;
    for (const Contest& contest : contests_) {
      Row& row = rows.emplace_back();
      for (const Term term : {kAge, kSize, kRequest, kFairShare})
        row.emplace_back(
            term, FactorOf(contest.winner, shape, term) - FactorOf(contest.loser, shape, term));
      for (const Kind& kind : kinds_) {
        for (const Contender* job : {&contest.winner, &contest.loser}) {
          const auto term = kind.terms.find(schedule_.ValueOf(kind.column, job->run));
          if (term != kind.terms.end())
            row.emplace_back(term->second, job == &contest.winner ? 1 : -1);
        }
      }
    }
    return rows;
  }

  // By Newton's method, from 0.
  Logit Maximise(const std::vector<Row>& rows, const std::vector<double>& precisions) const {
    constexpr int kMostSteps = 12;
    const Eigen::Map<const Eigen::VectorXd> prior(precisions.data(), std::ssize(precisions));
    Logit best = {Eigen::VectorXd::Zero(prior.size()), -HUGE_VAL};
    Eigen::VectorXd weights = best.weights;
    for (int step = 0; step < kMostSteps; ++step) {
      Eigen::MatrixXd curvature = prior.asDiagonal();
      Eigen::VectorXd slope = -prior.cwiseProduct(weights);
      Logit logit = {weights, slope.dot(weights) / 2};
      for (size_t at = 0; at < rows.size(); ++at) {
        double odds = 0;
        for (const auto& [term, value] : rows[at]) odds += weights[term] * value;
        const double wins = 1 / (1 + portable::Exp(-std::clamp(odds, -30.0, 30.0)));
        const double weight = contests_[at].weight;
        logit.log_likelihood += weight * portable::Log(wins);
        logit.foreseen +=
            odds > 0 || (odds == 0 && contests_[at].winner.run < contests_[at].loser.run) ? weight
                                                                                          : 0;
        for (const auto& [term, value] : rows[at]) {
          slope[term] += weight * (1 - wins) * value;
          for (const auto& [other, other_value] : rows[at])
            curvature(other, term) += weight * wins * (1 - wins) * value * other_value;
        }
      }
      const double gain = logit.log_likelihood - best.log_likelihood;
      if (gain > 0) best = logit;
      if (!(gain > 1e-4 * all_weight_)) break;
      weights += curvature.ldlt().solve(slope);
    }
    return best;
  }

  const Schedule& schedule_;
  const std::span<const Contest> contests_;
  const bool on_log_scale_;
  double all_weight_ = 0;
  std::vector<double> precisions_;  // By term.
  std::vector<Kind> kinds_;
};

double Points(double log_odds) {
  return std::round(std::clamp(log_odds, -1e5, 1e5) * kPointsPerLogOdds);
}

// Slurm's factor is an entry's priority over the highest. Returns its weight.
template <typename Entry>
double SetPriorities(const std::map<std::string, double>& weights, std::vector<Entry>& entries) {
  double least = 0;
  double most = 0;
  for (const auto& [name, weight] : weights) {
    least = std::min(least, weight);
    most = std::max(most, weight);
  }
  constexpr double kLeastDifference = 0.3;  // Less hardly changes who wins.
  if (most - least < kLeastDifference) return 0;
  int64_t highest = 0;
  for (Entry& entry : entries) {
    const auto own = weights.find(entry.name);
    entry.priority = std::llround(Points((own == weights.end() ? 0 : own->second) - least));
    highest = std::max(highest, entry.priority);
  }
  return static_cast<double>(highest);
}

// Users, or neighbouring classes, with about the same weight share an entry.
void AddAdjustments(const FoundOrder& order, site::Site& site) {
  constexpr double kStep = 0.0625;
  const auto rounded = [&](double weight) { return std::round(weight / kStep) * kStep; };
  std::map<double, site::Names, std::greater<>> levels;
  for (const auto& [user, weight] : order.users) levels[rounded(weight)].push_back(user);
  levels.erase(0);
  for (auto& [weight, users] : levels) {
    site.adjustments.push_back(
        {fmt::format("users-{}-{}", weight > 0 ? "ahead" : "behind", std::abs(weight) / kStep),
         std::move(users),
         {},
         Points(weight),
         fmt::format("Their jobs started {} than like jobs of other users.",
                     weight > 0 ? "sooner" : "later")});
  }
  for (const bool of_size : {true, false}) {
    const std::map<int, double>& classes = of_size ? order.size_classes : order.request_classes;
    for (auto first = classes.begin(), end = first; first != classes.end(); first = end) {
      const double weight = rounded(first->second);
      while (end != classes.end() && rounded(end->second) == weight) ++end;
      if (weight == 0) continue;
      const int64_t above = first == classes.begin() ? 0 : (int64_t{1} << first->first) - 1;
      const int64_t most = end == classes.end() ? site::kNone : (int64_t{1} << end->first) - 1;
      site.adjustments.push_back(
          {fmt::format("{}-from-{}", of_size ? "size" : "seconds", above + 1),
           {},
           of_size ? site::Bounds{above, most} : site::Bounds{0, site::kNone, above, most},
           Points(weight),
           fmt::format("Tuned: without it, these jobs waited too {} in simulation.",
                       weight > 0 ? "long" : "little")});
    }
  }
}

}  // namespace

std::array<FoundOrder, 2> FindOrders(const Schedule& schedule, std::span<const Contest> contests,
                                     Formula formula, bool with_users) {
  const bool on_log_scale = formula == Formula::kLog;
  FoundOrder order = {.contests = contests.size()};
  if (contests.size() < kLeastContests) return {order, order};
  OrderFitter fitter(schedule, contests, formula);
  Shape shape = {.max_age_s = on_log_scale ? 4 * kWeekS : UsualPeriodS(schedule)};
  Logit best = fitter.Fit(shape);
  // Another shape must be clearly likelier, and above all one with a limit on aging.
  const auto try_shape = [&](Shape other, double least_gain) {
    const Logit logit = fitter.Fit(other);
    if (logit.log_likelihood - best.log_likelihood <
        std::max(5.0, least_gain * fitter.all_weight()))
      return;
    best = logit;
    shape = other;
  };
  const bool has_users = schedule.log.user_names.size() > 1;
  for (size_t way = 1; has_users && way < kFairShares; ++way)
    try_shape({shape.max_age_s, 0, way}, 0.002);
  for (const int64_t max_age_s : {shape.max_age_s / 7, 4 * shape.max_age_s}) {
    if (!on_log_scale) try_shape({max_age_s, 0, shape.fair_share}, 0.002);
  }
  for (size_t way = 1; has_users && way < kAgingJobs.size(); ++way)
    try_shape({shape.max_age_s, way, shape.fair_share}, shape.aging == 0 ? 0.05 : 0);
  order.rules = FairShareRules(schedule, shape.fair_share);
  order.rules.max_age_s = shape.max_age_s;
  order.rules.scale = on_log_scale ? "log" : "linear";
  order.aging_jobs = kAgingJobs[shape.aging];
  for (const Contest& contest : contests)
    order.older_share +=
        contest.winner.run < contest.loser.run ? contest.weight / fitter.all_weight() : 0;
  fitter.Write(best, order);
  FoundOrder personal = order;
  if (with_users && has_users) {
    fitter.AddKind(&Trace::user, 2);
    fitter.Write(fitter.Fit(shape), personal);
  }
  return {order, personal};
}

FoundOrder OrderByAge(const Schedule& schedule) {
  FoundOrder order = {.rules = FairShareRules(schedule, 0)};
  order.rules.scale = "log";
  order.rules.max_age_s = 52 * kWeekS;
  order.age = 1 / LogTimeFactor(103, order.rules.max_age_s);  // ln(1 + 103 s / 1 min) is 1.
  return order;
}

void AddOrder(const FoundOrder& order, site::Site& site) {
  site::Priority& priority = site.priority = order.rules;
  priority.age_weight = Points(std::max(order.age, 0.0));
  priority.size_weight = std::abs(Points(order.size));
  priority.favor_small = Points(order.size) < 0;
  priority.request_weight = Points(order.request) + 0;  // Never -0.
  priority.fair_share_weight = Points(std::max(order.fair_share, 0.0));
  priority.partition_weight = SetPriorities(order.partitions, site.partitions);
  priority.qos_weight = SetPriorities(order.qos, site.qos);
  if (priority.fair_share_weight == 0) {
    priority.fair_share = site::Priority().fair_share;
    priority.half_life_s = site::Priority().half_life_s;
  }
  AddAdjustments(order, site);
  if (order.aging_jobs == site::kNone) return;
  site.limits.push_back({.name = "user-aging",
                         .per = "user",
                         .aging_jobs = order.aging_jobs,
                         .evidence = "It foresees better which job started first if only so many "
                                     "of a user's jobs gain age."});
}

}  // namespace jobcast::site_fit
