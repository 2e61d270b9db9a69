#include "tests/core/trace/reading.h"

namespace jobcast {
namespace {

using testing::IsEmpty;

constexpr int64_t kOpening = 1'704'067'200;  // A Monday.
constexpr const char* kCsvHeader = "submit_s,runtime_s,size\n";

std::string JobAt(int64_t day, int64_t second = 0, int64_t runtime_s = 600) {
  return fmt::format("{},{},1\n", kOpening + day * kDayS + second, runtime_s);
}

// A job at every hour from 8 to 17, on the days [first, last).
std::string Days(int64_t first, int64_t last) {
  std::string rows;
  for (int64_t day = first; day < last; ++day) {
    for (int64_t hour = 8; hour < 18; ++hour) rows += JobAt(day, hour * kHourS);
  }
  return rows;
}

TEST(Coverage, StrayDatesAtEitherEndAreSetAside) {
  const Trace clean = Read(kCsvHeader + Days(0, 100)).trace;
  for (const std::string& strays :
       {JobAt(3650), JobAt(-3650), JobAt(-400) + JobAt(-30) + JobAt(140) + JobAt(900)}) {
    const Reading read = Read(kCsvHeader + strays + Days(0, 100));
    EXPECT_EQ(read.trace.submit_time, clean.submit_time);
    EXPECT_TRUE(read.report.uncovered(0).set_aside());
    EXPECT_GT(Read(kCsvHeader + strays + Days(0, 100), "whole_span: true").trace.jobs(),
              clean.jobs());
  }
}

TEST(Coverage, AHoleIsClosedByWholeWeeks) {
  const Reading read = Read(kCsvHeader + Days(0, 100) + Days(145, 245));
  ASSERT_EQ(read.report.uncovered_size(), 1);
  EXPECT_EQ(read.trace.jobs(), 2000);
  EXPECT_EQ(read.trace.submit_time[1000], kOpening + 103 * kDayS + 8 * kHourS);
  EXPECT_EQ(read.trace.LoggedTime(read.trace.submit_time[1000]),
            kOpening + 145 * kDayS + 8 * kHourS);
  EXPECT_EQ(read.report.last_submit_time(), kOpening + 244 * kDayS + 17 * kHourS);
  EXPECT_EQ(read.report.span_s(), 202 * kDayS + 9 * kHourS);
}

TEST(Coverage, AHolidayIsNoHole) {
  const Reading read = Read(kCsvHeader + Days(0, 100) + Days(114, 200));
  EXPECT_THAT(read.report.uncovered(), IsEmpty());
  EXPECT_EQ(read.trace.SpanS(), 199 * kDayS + 9 * kHourS);
  EXPECT_TRUE(read.Notes("as a lull"));
}

TEST(Coverage, NorAreTheGapsOfAQuietSite) {
  std::string log = kCsvHeader;
  for (int64_t month = 0; month < 24; ++month) log += Days(30 * month, 30 * month + 1);
  EXPECT_THAT(Read(log).report.uncovered(), IsEmpty());
}

TEST(Coverage, OldJobsThatEndedInADumpsWindowAreSetAside) {
  const std::string old =
      JobAt(-3, 0, 4 * kDayS) + JobAt(-2, 0, 3 * kDayS) + JobAt(-1, 0, 2 * kDayS);
  const Reading read = Read(kCsvHeader + old + Days(0, 5));
  EXPECT_LE(read.trace.jobs(), 50);
  EXPECT_GE(read.trace.jobs(), 49);
  EXPECT_THAT(read.report.uncovered(0).reason(), testing::HasSubstr("window"));
}

TEST(Coverage, IsJudgedBeforeTheSelection) {
  std::string log = "submit_s,runtime_s,size,queue\n";
  for (int64_t day = 0; day < 245; ++day) {
    for (int64_t hour = 8; hour < 18; ++hour) {
      const bool is_rare = hour % 2 == 0 && (day < 100 || day >= 145);
      log += Replaced(JobAt(day, hour * kHourS), "\n", is_rare ? ",rare\n" : ",usual\n");
    }
  }
  const Reading read = Read(log, "queues: 'rare'");
  EXPECT_THAT(read.report.uncovered(), IsEmpty());
  EXPECT_EQ(read.trace.SpanS(), 244 * kDayS + 8 * kHourS);
}

TEST(Coverage, MonthsOfFewLargeJobsAreCovered) {
  std::string large;
  for (int64_t day = -120; day < 0; day += 12) large += JobAt(day, 0, 72'000);
  const Reading read = Read(kCsvHeader + large + Days(0, 100));
  EXPECT_THAT(read.report.uncovered(), IsEmpty());
  EXPECT_EQ(read.trace.jobs(), 1010);
}

TEST(Coverage, JobsFromBeforeTheFirstStillHoldProcessors) {
  const std::string log = kCsvHeader + JobAt(-9, 0, kDayS) + JobAt(-2, 0, 4 * kDayS) + Days(0, 5);
  const Reading read = Read(log, "procs: 2 since: '2024-01-01'");
  EXPECT_EQ(read.trace.jobs(), 50);
  EXPECT_EQ(read.report.carried_over_jobs(), 1);
  EXPECT_DOUBLE_EQ(read.trace.Utilisation(kOpening, kOpening + 4 * kDayS),
                   (2.0 * kDayS + 40 * 600) / (2 * 4 * kDayS));
}

}  // namespace
}  // namespace jobcast
