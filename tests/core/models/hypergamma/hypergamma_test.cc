#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "core/base/repeated_field.h"
#include "tests/core/models/renewal/renewal_testing.h"
#include "tests/support/testing.h"
#include "tests/support/toy_log.h"

namespace jobcast {
namespace {

using Branches = std::vector<std::array<double, 3>>;  // Share, shape and mean in seconds.

// A model with one group and no cycle, whose gaps and runtimes both follow `branches`.
v1::StoredModel ModelOf(const Branches& branches) {
  v1::StoredModel stored = Stored(
      *TryFit(ToyLog(100), "hypergamma", {{"groups", "one"}, {"cycle", "no"}, {"method", "h_mu"}}));
  v1::TimeMixture times;
  for (const auto& [share, shape, mean_s] : branches) {
    v1::TimeMixture::Branch& branch = *times.add_branches();
    branch.set_share(share);
    branch.set_shape(shape);
    branch.set_rate_per_s(shape / mean_s);
  }
  *stored.mutable_hypergamma()->mutable_groups(0)->mutable_gap() = times;
  *stored.mutable_hypergamma()->mutable_groups(0)->mutable_service() = times;
  return stored;
}

void ExpectBranches(const v1::TimeMixture& fitted, const Branches& truth, double tolerance) {
  ASSERT_EQ(fitted.branches_size(), truth.size());
  for (int index = 0; index < fitted.branches_size(); ++index) {
    const v1::TimeMixture::Branch& branch = fitted.branches(index);
    EXPECT_NEAR(branch.share() / truth[index][0], 1, tolerance);
    EXPECT_NEAR(branch.shape() / truth[index][1], 1, tolerance);
    EXPECT_NEAR(branch.shape() / branch.rate_per_s() / truth[index][2], 1, tolerance);
  }
}

TEST(Hypergamma, EachMethodRecoversTheParametersOfItsSample) {
  const Branches two = {{0.6, 1, 900}, {0.4, 1, 6000}};
  const Branches three = {{0.5, 1, 300}, {0.3, 1, 5000}, {0.2, 1, 90'000}};
  const Branches common = {{0.6, 6, 900}, {0.4, 6, 4000}};
  const Branches free = {{0.6, 1.5, 500}, {0.4, 9, 9000}};
  struct Case {
    std::string method;
    Branches truth;
  };
  for (const auto& [method, truth] : std::vector<Case>{{"h_mu", two},
                                                       {"h2", two},
                                                       {"h3", three},
                                                       {"hg_mu", common},
                                                       {"hg_lambda", common},
                                                       {"hg2", free}}) {
    SCOPED_TRACE(method);
    const Trace sample = GenerateTrace(*Reload(ModelOf(truth)), 400'000, 1);
    const v1::StoredModel stored = Stored(
        *TryFit(sample, "hypergamma", {{"groups", "one"}, {"cycle", "no"}, {"method", method}}));
    const v1::SizeGroup& group = stored.hypergamma().groups(0);
    const double tolerance = method.ends_with("_mu") ? 0.1 : 0.03;  // High moments are noisy.
    EXPECT_EQ(group.gap().method(), method);
    ExpectBranches(group.gap(), truth, tolerance);
    ExpectBranches(group.service(), truth, tolerance);
  }
}

TEST(Hypergamma, TheLikeliestMethodIsChosen) {
  const auto chosen = [](const Branches& truth) {
    const Trace sample = GenerateTrace(*Reload(ModelOf(truth)), 10'000, 2);
    return Stored(*TryFit(sample, "hypergamma", {{"groups", "one"}}))
        .hypergamma()
        .groups(0)
        .service()
        .method();
  };
  EXPECT_EQ(chosen({{0.5, 1, 300}, {0.3, 1, 5000}, {0.2, 1, 90'000}}), "h3");
  EXPECT_EQ(chosen({{0.6, 1.5, 500}, {0.4, 9, 9000}}), "hg2");
}

TEST(Hypergamma, ArrivalsFollowTheWeekUnlessToldNotTo) {
  const auto weekend_share = [](const Trace& jobs) {
    const auto count = std::ranges::count_if(
        jobs.submit_time, [](int64_t time) { return SecondOfWeek(time) >= 5 * kDayS; });
    return static_cast<double>(count) / static_cast<double>(jobs.jobs());
  };
  const Trace all = GenerateTrace(*BuiltInModel("jann97"), 20'000, 1);
  Trace weekdays = all.Slice(0, 0);
  for (size_t job = 0; job < all.jobs(); ++job) {
    if (SecondOfWeek(all.submit_time[job]) < 5 * kDayS) weekdays.Append(all.job(job));
  }
  const auto generated = [&](const std::string& cycle) {
    return GenerateTrace(*TryFit(weekdays, "hypergamma", {{"cycle", cycle}, {"method", "h2"}}),
                         100'000, 1);
  };
  EXPECT_LT(weekend_share(generated("yes")), 0.01);
  EXPECT_NEAR(weekend_share(generated("no")), 2.0 / 7, 0.02);
}

TEST(Hypergamma, RefusesParametersOutOfRange) {
  EXPECT_TRUE(IsInvalid(Reload(ModelOf({{1, -1, 5}})), "groups[0]: gap: shape -1"));
  v1::StoredModel stored = ModelOf({{1, 1, 5}});
  Resize(*stored.mutable_hypergamma()->mutable_cycle(), 5, 1);
  EXPECT_TRUE(IsInvalid(Reload(stored), "cycle: 5 weights"));
  stored.mutable_hypergamma()->clear_groups();
  EXPECT_TRUE(IsInvalid(Reload(stored), "the number of groups 0"));
}

}  // namespace
}  // namespace jobcast
