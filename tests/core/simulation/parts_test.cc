// A new order and a new allocator, made as CONTRIBUTING.md says, need no change to the scheduler.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/core/simulation/cases.h"

namespace jobcast {
namespace {

using testing::ElementsAre;

class LargestFirst final : public Order {
 public:
  double Rank(const ClusterJob& job) const override { return -1.0 * job.need.procs; }
  uint32_t ClassOf(const ClusterJob& /*job*/) const override { return 0; }
  double MoveTo(int64_t /*now_s*/) override { return 0; }
};

// Two nodes of half the machine each, and a job runs within one. It makes no reservations.
class TwoNodes final : public Allocator {
 public:
  explicit TwoNodes(const Resources& capacity) : free_{capacity.procs / 2, capacity.procs / 2} {}

  void Plan(int64_t now_s, std::span<const Outage> /*outages*/) override {
    room_.Reset(now_s, {free_[0] + free_[1]});
  }
  bool KeepPlan(int64_t /*now_s*/) override { return false; }
  const Room& room() const override { return room_; }
  bool CanPlace(const ClusterJob& job) const override {
    return job.need.procs <= std::max(free_[0], free_[1]);
  }
  void Reserve(const ClusterJob& /*job*/, bool /*last*/) override {}
  void Start(const ClusterJob& job, int64_t /*start_s*/) override {
    nodes_.resize(std::max<size_t>(nodes_.size(), job.slot + 1));
    nodes_[job.slot] = free_[0] >= free_[1] ? 0 : 1;
    free_[nodes_[job.slot]] -= job.need.procs;
    room_.Take(job);
  }
  void End(const ClusterJob& job) override { free_[nodes_[job.slot]] += job.need.procs; }

 private:
  std::array<uint32_t, 2> free_;
  std::vector<size_t> nodes_;  // By slot.
  Room room_;
};

TEST(Parts, AnOrderOfOnesOwnDecidesWhoGoesFirst) {
  const Policy policy = {.order = [](const OrderContext&) -> std::unique_ptr<Order> {
    return std::make_unique<LargestFirst>();
  }};
  const Case given = {
      .capacity = {4},
      .jobs = {JobAt(0, 4, 100), JobAt(1, 2, 10), JobAt(2, 3, 10), JobAt(3, 4, 10)}};
  EXPECT_THAT(StartsOf(given, policy), ElementsAre(0, 120, 110, 100));
}

TEST(Parts, WithoutReservationsSmallJobsOvertakeALargeOne) {
  const Case given = {.capacity = {4},
                      .jobs = {JobAt(0, 2, 100), JobAt(1, 4, 10), JobAt(2, 2, 500)}};
  EXPECT_THAT(StartsOf(given, {.depth = {.reservations = 0}}), ElementsAre(0, 502, 2));
}

TEST(Parts, AnAllocatorMayRefuseAJobThatFitsThePools) {
  const Policy policy = {.depth = {.reservations = 0},
                         .allocator = [](const Resources& capacity) -> std::unique_ptr<Allocator> {
                           return std::make_unique<TwoNodes>(capacity);
                         }};
  const Case given = {.capacity = {8},
                      .jobs = {JobAt(0, 2, 100), JobAt(0, 2, 50), JobAt(1, 3, 10), JobAt(2, 3, 10),
                               JobAt(3, 1, 500)}};
  EXPECT_THAT(StartsOf(given, policy), ElementsAre(0, 0, 50, 60, 3));

  std::vector<int64_t> start_s(given.jobs.size());
  Cluster cluster(given.capacity, policy);
  Feed(given, 0, 3, cluster, start_s);
  EXPECT_EQ(cluster.WaitReasons().at(0).second.cause, WaitReason::kPlacement);
}

}  // namespace
}  // namespace jobcast
