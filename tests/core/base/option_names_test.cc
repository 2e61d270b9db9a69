#include "core/base/option_names.h"

#include <gtest/gtest.h>

#include <array>

namespace jobcast {
namespace {

TEST(OptionNames, OnlyKnownNamesOutsideAUsersTextAreRespelled) {
  constexpr std::array<OptionName, 1> kNames = {{{"time_zone", "--timezone"}}};
  EXPECT_EQ(Respelled("`time_zone` \"`time_zone`\" is unknown; see `man`, or `time_zone`", kNames),
            "--timezone \"`time_zone`\" is unknown; see `man`, or --timezone");
  EXPECT_EQ(Respelled("5\" of `time_zone` and a lone `", kNames), "5\" of --timezone and a lone `");
}

}  // namespace
}  // namespace jobcast
