#include "core/stats/random.h"

#include <cmath>
#include <vector>

#if __has_include(<Random123/philox.h>)
#include <Random123/philox.h>
#endif

#include "core/stats/alias_table.h"
#include "core/stats/portable_math.h"
#include "tests/support/testing.h"

namespace jobcast {
namespace {

TEST(Philox, GivesThePublishedBlockForAZeroKeyAndCounter) {
  Random random(0);
  EXPECT_EQ(random.Bits(), 0xe169c58d'6627e8d5U);
  EXPECT_EQ(random.Bits(), 0x9b00dbd8'bc57ac4cU);
}

TEST(Philox, GivesTheBitsOfItsAuthorsLibrary) {
#if __has_include(<Random123/philox.h>)
  Random random(1);
  for (int trial = 0; trial < 1000; ++trial) {
    const auto draw = [&] { return static_cast<uint32_t>(random.Bits()); };
    const philox4x32_key_t key = {{draw(), draw()}};
    const philox4x32_ctr_t counter = {{draw(), draw(), draw(), 0}};
    const philox4x32_ctr_t bits = philox4x32_R(10, counter, key);
    const auto join = [](uint32_t low, uint32_t high) { return uint64_t{high} << 32 | low; };
    std::vector<uint64_t> words(16);
    PhiloxScalar(join(key.v[0], key.v[1]), counter.v[2], join(counter.v[0], counter.v[1]), words);
    ASSERT_EQ(words[0], join(bits.v[0], bits.v[1]));
    ASSERT_EQ(words[1], join(bits.v[2], bits.v[3]));
  }
#else
  GTEST_SKIP() << "Random123 is not installed";
#endif
}

TEST(Philox, VectorAndScalarPathsGiveTheSameBits) {
  // Only lengths that are a multiple of 64 take the widest vectors.
  for (const auto& [block, length] : {std::pair<uint64_t, size_t>{0, 256},
                                      {0xffff'fffd, 128},
                                      {0xffff'fffd, 48},
                                      {~uint64_t{0} - 40, 192},
                                      {5, 16}}) {
    std::vector<uint64_t> scalar(length);
    std::vector<uint64_t> vector(length);
    PhiloxScalar(0xfedc'ba98'7654'3210, 0x8000'0001, block, scalar);
    Philox(0xfedc'ba98'7654'3210, 0x8000'0001, block, vector);
    EXPECT_EQ(scalar, vector);
  }
}

TEST(Random, SeekingContinuesFromAnyPosition) {
  Random walked(7, 3);
  for (uint64_t position = 0; position < 300; ++position) {
    Random sought(7, 3);
    sought.Seek(position);
    ASSERT_EQ(sought.Bits(), walked.Bits());
  }
}

TEST(AliasTable, DrawsEachIndexInProportionToItsWeight) {
  const std::vector<double> weights = {5, 0, 1, 0.25, 9.75, 0};
  const AliasTable table(weights);
  std::vector<double> shares(weights.size());
  constexpr uint32_t kSteps = 1 << 16;  // An even sweep of the bits, so there is no noise.
  for (uint32_t step = 0; step < kSteps; ++step) shares[table.Draw(step << 16)] += 1.0 / kSteps;
  for (size_t i = 0; i < weights.size(); ++i) {
    EXPECT_NEAR(shares[i], weights[i] / 16, weights[i] == 0 ? 0 : 6.0 / kSteps);
  }
}

TEST(AliasTable, RefusesWeightsThatAreNoDistribution) {
  EXPECT_TRUE(IsInvalid(CheckWeights("w", std::vector{1.0, -2.0}), "w[1]: -2"));
  EXPECT_TRUE(IsInvalid(CheckWeights("w", std::vector{0.0}), "sum to 0"));
  EXPECT_TRUE(IsInvalid(CheckWeights("w", std::vector{1e308, 1e308}), "sum to inf"));
}

TEST(PortableMath, AgreesWithLibmToTheLastFewBits) {
  Random random(1);
  for (int i = 0; i < 20000; ++i) {
    const double x = (random.Uniform() - 0.5) * (i % 2 == 0 ? 1400 : 2);
    const double y = std::exp(x);
    ASSERT_NEAR(portable::Exp(x), y, 1e-15 * y);
    ASSERT_NEAR(portable::Log(y), std::log(y), 1e-15 * std::abs(x));
  }
}

}  // namespace
}  // namespace jobcast
