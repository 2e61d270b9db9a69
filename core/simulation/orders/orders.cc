#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "core/simulation/orders/order.h"
#include "core/stats/portable_math.h"
#include "core/trace/calendar.h"

namespace jobcast {
namespace {

class ShortestFirst final : public Order {
 public:
  double Rank(const ClusterJob& job) const override { return job.estimate_s; }
  uint32_t ClassOf(const ClusterJob& job) const override { return job.estimate_s; }
  double MoveTo(int64_t /*now_s*/) override { return 0; }
};

class FairShare final : public Order {
 public:
  explicit FairShare(const Usage& usage) : usage_(usage) {}

  double Rank(const ClusterJob& job) const override { return usage_.Of(job.user); }
  uint32_t ClassOf(const ClusterJob& job) const override { return job.user; }
  double MoveTo(int64_t /*now_s*/) override {
    return std::exchange(epoch_s_, usage_.epoch_s()) == usage_.epoch_s() ? 0 : kAnyFall;
  }

 private:
  const Usage& usage_;
  int64_t epoch_s_ = 0;
};

class WeightedPriority final : public Order {
 public:
  explicit WeightedPriority(const OrderContext& context)
      : usage_(context.usage), weights_(context.weights), procs_(context.capacity.procs) {}

  double Rank(const ClusterJob& job) const override {
    const double age = std::min(static_cast<double>(now_s_ - job.eligible_s) / kOldestS, 1.0);
    return -(weights_.age * age + weights_.size * (job.need.procs / procs_) +
             weights_.fair_share * FairShareOf(usage_.Of(job.user)));
  }

  uint32_t ClassOf(const ClusterJob& job) const override { return job.user; }

  // A factor of fair share is 2^-(usage / mean). If the mean grows r times, no such factor grows by
  // more than ln(r) / e.
  double MoveTo(int64_t now_s) override {
    constexpr double kRounding = 1e-14;  // Well above the relative error of a rank.
    const auto passed_s = static_cast<double>(now_s - std::exchange(now_s_, now_s));
    const double mean = usage_.total() / static_cast<double>(std::max<size_t>(usage_.users(), 1));
    const double before = std::exchange(mean_usage_, mean);
    if (std::exchange(epoch_s_, usage_.epoch_s()) != usage_.epoch_s()) return kAnyFall;
    if (weights_.age == 0 && weights_.fair_share == 0) return 0;
    const double growth = before > 0 ? std::max(mean / before - 1, 0.0) : 0;
    return weights_.age * std::clamp(passed_s / kOldestS, 0.0, 1.0) +
           weights_.fair_share * std::min(growth / std::numbers::e, 1.0) +
           kRounding * (weights_.age + std::abs(weights_.size) + weights_.fair_share);
  }

 private:
  static constexpr double kOldestS = 7 * kDayS;  // The default of Slurm's PriorityMaxAge.

  double FairShareOf(double usage) const {
    constexpr double kLeastExponent = -1000;  // A double holds little less.
    if (usage == 0) return 1;
    return portable::Exp2(std::max(-usage / usage_.total() * usage_.users(), kLeastExponent));
  }

  const Usage& usage_;
  const PriorityWeights weights_;
  const double procs_;
  int64_t now_s_ = 0;
  int64_t epoch_s_ = 0;
  double mean_usage_ = 0;
};

}  // namespace

std::unique_ptr<Order> NewShortestFirst(const OrderContext& /*context*/) {
  return std::make_unique<ShortestFirst>();
}

std::unique_ptr<Order> NewFairShare(const OrderContext& context) {
  return std::make_unique<FairShare>(context.usage);
}

std::unique_ptr<Order> NewWeightedPriority(const OrderContext& context) {
  return std::make_unique<WeightedPriority>(context);
}

}  // namespace jobcast
