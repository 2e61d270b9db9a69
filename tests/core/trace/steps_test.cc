// The steps of Slurm's jobs are no jobs, whatever has become of their columns.

#include "tests/core/trace/reading.h"

namespace jobcast {
namespace {

TEST(Steps, AreFoundWithoutAnIdentifier) {
  const Reading read = Read(
      "JobName|User|Partition|Submit|Elapsed|NCPUS\n"
      "fold|ada|main|2024-06-03T08:00:00|00:01:00|6\n"
      "batch|||2024-06-03T08:00:10|00:01:00|6\n"
      "solver|||2024-06-03T08:00:11|00:00:50|6\n"
      "batch|ida|main|2024-06-03T08:05:00|00:02:00|3\n");
  EXPECT_EQ(read.Shapes(), "6x60 3x120");
  EXPECT_EQ(read.Count("steps"), 2);
}

TEST(Steps, AreFoundUnderOtherColumnNames) {
  const Reading read = Read(
      "job,submitted,runtime_s,cores\n"
      "70,2024-06-03 08:00:00,60,6\n70.batch,2024-06-03 08:00:10,60,6\n"
      "70.0,2024-06-03 08:00:11,50,6\n71_2,2024-06-03 08:05:00,120,3\n"
      "71_2.extern,2024-06-03 08:05:00,120,3\n");
  EXPECT_EQ(read.Shapes(), "6x60 3x120");
}

TEST(Steps, AreNotTheIdentifiersOfOtherSchedulers) {
  for (const char* suffix : {".0", ".head"}) {
    const std::string log =
        fmt::format("job,submit_s,runtime_s,cores\n70{0},0,60,6\n71{0},9,120,3\n", suffix);
    EXPECT_EQ(Read(log).Shapes(), "6x60 3x120");
  }
}

TEST(Steps, ThatCannotBeToldFromJobsAreRefused) {
  EXPECT_THAT(Read("JobName|Submit|Elapsed|NCPUS\nfold|2024-06-03T08:00:00|00:01:00|6\n"
                   "batch|2024-06-03T08:00:10|00:01:00|6\nextern|2024-06-03T08:00:10|00:01:00|6\n"
                   "0|2024-06-03T08:00:11|00:00:30|6\n")
                  .Shapes(),
              testing::HasSubstr("-X"));
}

}  // namespace
}  // namespace jobcast
