#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <utility>
#include <vector>

#include "core/models/families/renewal/size_groups.h"
#include "core/stats/distributions/hyper_gamma.h"
#include "tests/core/models/renewal/renewal_testing.h"
#include "tests/support/testing.h"
#include "tests/support/toy_log.h"

namespace jobcast {
namespace {

TEST(Jann97, EachClassHasThePapersMeans) {
  // Tables 7 and 9: the mean gap and the mean CPU time of each class up to 128 processors.
  const std::vector<std::pair<double, double>> means = {
      {1046, 15370},  {5893, 34320},  {3529, 31300},  {3635, 32300},
      {3107, 116000}, {5358, 136500}, {8544, 552700}, {31820, 1052000}};
  const Trace jobs = GenerateTrace(*BuiltInModel("jann97"), 500'000, 1);
  const std::vector<JobsOfSize> groups = GroupBySize(jobs, PowerOfTwoClass, 0);
  ASSERT_EQ(groups.size(), 10);
  for (size_t index = 0; index < means.size(); ++index) {
    const auto& [sizes, of_class] = groups[index];
    const auto count = static_cast<double>(of_class.jobs());
    // No deviation is over three times its mean, and the tables have three digits.
    const double tolerance = 3 * 3 / std::sqrt(count) + 0.005;
    EXPECT_NEAR(MeanOf(of_class.GapsS()) / means[index].first, 1, tolerance) << index;
    EXPECT_NEAR(of_class.Work() / count / means[index].second, 1, tolerance) << index;
    EXPECT_NEAR(MeanOf(of_class.size) / ((sizes.least + sizes.most) / 2.0), 1, 0.01) << index;
  }
}

TEST(Jann, AFitRecoversTheParametersOfItsSample) {
  v1::StoredModel truth = Stored(*BuiltInModel("jann97"));
  auto& classes = *truth.mutable_jann()->mutable_classes();
  classes.DeleteSubrange(5, 5);
  classes.DeleteSubrange(1, 3);  // Leaves sizes 1 and 9-16.
  // The published fast service rates lie so near the edge of their order that noise changes it.
  for (v1::SizeGroup& group : classes) {
    auto& branches = *group.mutable_service()->mutable_branches();
    branches[0].set_rate_per_s(branches[1].rate_per_s() * 30);
    for (v1::TimeMixture::Branch& branch : branches) branch.set_shape(2);
  }
  const Trace sample = GenerateTrace(*Reload(truth), 1'000'000, 2);
  const v1::JannModel fitted = Stored(*TryFit(sample, "jann", {{"form", "paper"}})).jann();
  ASSERT_EQ(fitted.classes_size(), 2);
  const auto expect_same = [](const v1::TimeMixture& found, const v1::TimeMixture& known) {
    EXPECT_EQ(found.branches(1).shape(), known.branches(1).shape());
    EXPECT_NEAR(found.branches(1).share() / known.branches(1).share(), 1, 0.1);
    EXPECT_NEAR(found.branches(1).rate_per_s() / known.branches(1).rate_per_s(), 1, 0.05);
    EXPECT_NEAR(found.branches(0).rate_per_s() / known.branches(0).rate_per_s(), 1, 0.15);
    EXPECT_LT(found.fourth_moment_error(), 0.05);
  };
  for (int index = 0; index < 2; ++index) {
    EXPECT_EQ(fitted.classes(index).most_size(), classes[index].most_size());
    expect_same(fitted.classes(index).gap(), classes[index].gap());
    expect_same(fitted.classes(index).service(), classes[index].service());
  }
}

// Sizes 3, 7 and 12 in turn, each running 100 s on average, half of it on the CPU.
Trace ThreeSizes() {
  Trace log = ToyLog(600);
  for (uint32_t job = 0; job < log.jobs(); ++job) {
    log.size[job] = std::array{3, 7, 12}[job % 3];
    log.runtime_s[job] = std::array{10, 20, 50, 320}[job % 4];
    log.cpu_time_s[job] = log.runtime_s[job] / 2;
  }
  return log;
}

double MeanService(const OptionValues& options) {
  const v1::StoredModel stored = Stored(*TryFit(ThreeSizes(), "jann", options));
  double mean = 0;
  for (const auto& branch : stored.jann().classes(0).service().branches()) {
    mean += branch.share() * branch.shape() / branch.rate_per_s();
  }
  return mean;
}

TEST(Jann, ServiceIsCpuTimeOrScaledWallClockTime) {
  // The paper's example: 100 s on 3 processors, in a class that ends at 4.
  EXPECT_NEAR(MeanService({}), 300, 1e-6);
  EXPECT_NEAR(MeanService({{"service", "scaled_wall_clock"}}), 75, 1e-6);
  EXPECT_NEAR(MeanService({{"cpu_time", "logged"}}), 150, 1e-6);

  const auto mean_runtime = [](const std::string& service) {
    const ModelPtr model = *TryFit(ThreeSizes(), "jann", {{"service", service}, {"form", "paper"}});
    return MeanOf(GenerateTrace(model, 20'000, 1).runtime_s);
  };
  EXPECT_NEAR(mean_runtime("scaled_wall_clock") / mean_runtime("cpu_time"), 1, 0.04);
}

TEST(Jann, LoggedCpuTimeMustBeInTheLog) {
  Trace log = ThreeSizes();
  log.cpu_time_s.assign(log.jobs(), kUnknown);
  EXPECT_TRUE(IsInvalid(TryFit(log, "jann", {{"cpu_time", "logged"}}), "no job in the log has"));
}

TEST(Jann, ClassesEndAtPowersOfTwoOrMultiplesOfFive) {
  using Bounds = std::vector<std::pair<uint32_t, uint32_t>>;
  const auto bounds_of = [](const std::string& scheme) {
    const v1::StoredModel stored = Stored(*TryFit(ThreeSizes(), "jann", {{"classes", scheme}}));
    Bounds bounds;
    for (const v1::SizeGroup& group : stored.jann().classes()) {
      bounds.emplace_back(group.least_size(), group.most_size());
    }
    return bounds;
  };
  EXPECT_EQ(bounds_of("powers_of_two"), (Bounds{{3, 4}, {5, 8}, {9, 16}}));
  EXPECT_EQ(bounds_of("multiples_of_five"), (Bounds{{3, 4}, {5, 10}, {11, 15}}));
  EXPECT_THAT(GenerateTrace(*TryFit(ThreeSizes(), "jann"), 500, 1).size,
              testing::Each(testing::AnyOf(3, 7, 12)));
}

TEST(Jann, RefusesParametersOutOfRange) {
  const auto load = [](auto change) {
    v1::StoredModel stored = Stored(*BuiltInModel("jann97"));
    change(*stored.mutable_jann()->mutable_classes(9));
    return Reload(stored);
  };
  using Group = v1::SizeGroup;
  EXPECT_TRUE(IsInvalid(load([](Group& group) { group.set_most_size(323); }),
                        "classes[9]: most_size 323 is not from 257 to 322"));
  EXPECT_TRUE(IsInvalid(load([](Group& group) { group.add_sizes(300); }), "0 counts for 1 sizes"));
  EXPECT_TRUE(IsInvalid(load([](Group& group) { group.clear_gap(); }), "number of branches 0"));
  EXPECT_TRUE(
      IsInvalid(load([](Group& group) { group.mutable_gap()->mutable_branches(0)->set_share(0); }),
                "the sum of the shares"));
}

}  // namespace
}  // namespace jobcast
