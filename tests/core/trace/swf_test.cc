#include "tests/core/trace/reading.h"

namespace jobcast {
namespace {

using testing::ElementsAre;

std::string SwfRow(int id, int64_t submit, int runtime, int size, int status = 1, int user = 1) {
  return fmt::format("{} {} 0 {} {} -1 -1 -1 -1 -1 {} {} -1 -1 -1 -1 -1 -1\n", id, submit, runtime,
                     size, status, user);
}

TEST(Swf, ReadsEachFieldAndTheHeader) {
  const Reading read = Read(
      "; UnixStartTime: 1000000000\n; TimeZone: 7200\n; TimeZoneString: Asia/Tokyo\n"
      "; MaxProcs: 64\n; Queue: 0 interactive\n"
      "1 5 7 100 8 90 -1 16 3600 -1 1 12 3 4 0 -1 -1 -1\n"
      "2 9 -1 0 -1 -1 -1 4 -1 -1 5 -1 -1 -1 2 -1 -1 -1\n");
  EXPECT_THAT(read.Jobs(),
              ElementsAre("0 7 100 8 3600 12 interactive completed", "4 - 0 4 - - 2 cancelled"));
  EXPECT_EQ(read.trace.submit_time[0], 1'000'000'005);
  EXPECT_EQ(read.trace.cpu_time_s[0], 90);
  EXPECT_EQ(read.trace.procs, 64);
  EXPECT_EQ(read.trace.interactive_queue, 0);
  EXPECT_EQ(read.trace.calendar.zone(), "Asia/Tokyo");
}

TEST(Swf, TakesFilesAsTheyComeInTheWild) {
  const Reading read = Read(
      "0\t1700000000\t0\t10.6\t4.0\t-1\t-1\t-1\t-1\t-1\t1\t1\t-1\t-1\t-1\t-1\t-1\t-1\t{a: 1}\n"
      "; a comment between rows\n\n"
      "1 1700000009 0 20 2 -1 -1 -1 -1 -1 1 1 -1 -1 -1 -1 -1 -1 text {b}\n");
  EXPECT_EQ(read.Shapes(), "4x11 2x20");
  EXPECT_EQ(read.trace.procs, 6);
}

TEST(Swf, UnixSubmitTimesAreNotAddedToTheStart) {
  const Reading read = Read("; UnixStartTime: 1700000000\n" + SwfRow(1, 1'700'000'050, 1, 1));
  EXPECT_THAT(read.trace.submit_time, ElementsAre(1'700'000'050));
}

TEST(Swf, ALogMayLastLongerThanTheTimeFrom1970ToItsStart) {
  const Reading read =
      Read("; UnixStartTime: 700000000\n" + SwfRow(1, 0, 1, 1) + SwfRow(2, 800'000'000, 1, 1));
  EXPECT_THAT(read.trace.submit_time, ElementsAre(700'000'000, 1'500'000'000));
}

TEST(Swf, NoJobIsLargerThanTheMachine) {
  EXPECT_EQ(Read("; MaxProcs: -1\n" + SwfRow(1, 0, 1, 8)).trace.procs, 8);
  const Reading read = Read("; MaxProcs: 4\n" + SwfRow(1, 0, 1, 8));
  EXPECT_EQ(read.trace.procs, 8);
  EXPECT_EQ(read.Count("machine is enlarged"), 1);
}

TEST(Swf, APreemptedJobCountsOnce) {
  const std::string parts = SwfRow(1, 0, 10, 4, 2) + SwfRow(1, -1, 20, 4, 3);
  EXPECT_EQ(Read(SwfRow(1, 0, 30, 4) + parts + SwfRow(2, 5, 7, 1)).Shapes(), "4x30 1x7");
  EXPECT_EQ(Read(parts + SwfRow(2, 5, 7, 1)).Shapes(), "4x30 1x7");
}

TEST(Swf, JobsThatNeverRanAreCountedApart) {
  const Reading read = Read(SwfRow(1, 0, -1, 4) + SwfRow(2, 0, 5, -1) + SwfRow(3, 0, 5, 1));
  EXPECT_EQ(read.Shapes(), "1x5");
  EXPECT_EQ(read.Count("never ran"), 1);
  EXPECT_EQ(read.Count("no size"), 1);
}

TEST(Swf, AFewBrokenLinesAreSkippedAndStrictRefusesThem) {
  const std::string log =
      SwfRow(1, 0, 5, 1) + Replaced(SwfRow(2, 0, 77, 1), "77", "12x") + SwfRow(3, 0, 6, 1);
  const Reading read = Read(log);
  EXPECT_EQ(read.Shapes(), "1x5 1x6");
  EXPECT_EQ(read.report.skipped(0).first_place(), "log1:2");
  EXPECT_TRUE(IsInvalid(Read(log, "strict: true"), "log1:2: runtime \"12x\" is not a number"));
  EXPECT_TRUE(IsInvalid(Read(log + "a\nb\n"), "mostly broken"));
}

TEST(Swf, ACutLineIsNeverReadAsAJob) {
  const std::string whole = SwfRow(1, 0, 5, 1) + SwfRow(2, 0, 6, 1);
  EXPECT_EQ(Read(whole + "3 9 0 12").Count("last line cut off"), 1);
  EXPECT_EQ(Read(whole + "3 9 0 12" + SwfRow(4, 9, 7, 1)).Shapes(), "1x5 1x6");
}

TEST(Swf, TheGridFormatHasTextIdentifiers) {
  const Reading read = Read(
      "# JobID SubmitTime WaitTime RunTime NProc\n"
      "a1 1100000000 3 60 2 -1 -1 2 900 -1 1 U7 G1 X1 long P1 S1 S1 UNITARY -1 -1 -1 -1 -1 -1 -1 "
      "-1 -1 -1\n");
  EXPECT_THAT(read.Jobs(), ElementsAre("0 3 60 2 900 U7 long completed"));
  EXPECT_THAT(read.report.formats(), ElementsAre("gwf"));
}

TEST(Selection, KeepsOnlyWhatIsAskedFor) {
  const std::string log =
      "; UnixStartTime: 1704063600\n; TimeZoneString: Europe/Paris\n; Queue: 2 long\n"
      "1 0 0 1 1 -1 -1 -1 -1 -1 1 7 -1 -1 1 5 -1 -1\n"
      "2 86399 0 2 8 -1 -1 -1 -1 -1 0 8 -1 -1 2 5 -1 -1\n"
      "3 86400 0 3 1 -1 -1 -1 -1 -1 1 8 -1 -1 2 6 -1 -1\n";
  EXPECT_EQ(Read(log, "since: '2024-01-02'").Shapes(), "1x3");
  EXPECT_EQ(Read(log, "until: '2024-01-02'").Shapes(), "1x1 8x2");
  EXPECT_EQ(Read(log, "queues: 'long'").Shapes(), "8x2 1x3");
  EXPECT_EQ(Read(log, "queues: '2' partitions: '5'").Shapes(), "8x2");
  EXPECT_EQ(Read(log, "users: '7'").Shapes(), "1x1");
  EXPECT_EQ(Read(log, "states: 'FAILED'").Shapes(), "8x2");
  EXPECT_EQ(Read(log, "min_runtime_s: 2").Shapes(), "8x2 1x3");
  EXPECT_EQ(Read(log, "procs: 4").Shapes(), "1x1 1x3");
  EXPECT_TRUE(IsInvalid(Read(log, "users: 'ann'"), "not of a chosen `user`: 3"));
  EXPECT_TRUE(IsInvalid(Read(log, "since: '2024'"), "`since` \"2024\" is not a time"));
  EXPECT_TRUE(IsInvalid(Read(log, "states: 'ok'"), "`state` \"ok\" is unknown"));
  EXPECT_TRUE(IsInvalid(Read(log, "size_unit: SIZE_UNIT_GPUS"), "processors only"));
}

TEST(Selection, AFlurryIsPointedOutAndCanBeDropped) {
  std::string log;
  for (int i = 0; i < 3000; ++i) log += SwfRow(i, i * 864, 10, 1, 1, i % 10);
  EXPECT_EQ(Read(log).report.flurries_size(), 0);
  for (int i = 0; i < 2000; ++i) log += SwfRow(5000 + i, 10 * kDayS + i * 60, 1, 1, 1, 99);
  const Reading read = Read(log);
  ASSERT_EQ(read.report.flurries_size(), 1);
  EXPECT_EQ(read.report.flurries(0).user(), "99");
  EXPECT_EQ(read.report.flurries(0).jobs(), 2000);
  EXPECT_EQ(read.trace.jobs(), 5000);
  EXPECT_EQ(Read(log, "drop_flurries: true").trace.jobs(), 3000);
}

TEST(Swf, TwoSitesUsersAreKeptApart) {
  const auto log = [](const char* site, int submit_s) {
    return fmt::format("; Installation: {}\n1 {} 0 60 1 -1 -1 1 -1 -1 1 1 1 1 1 1 -1 -1\n", site,
                       submit_s);
  };
  EXPECT_THAT(ReadFiles({log("Alder", 0), log("Birch", 5)}).trace.user, testing::ElementsAre(0, 1));
  EXPECT_THAT(ReadFiles({log("Alder", 0), log("Alder", 5)}).trace.user, testing::ElementsAre(0, 0));
}

}  // namespace
}  // namespace jobcast
