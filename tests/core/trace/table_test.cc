#include "tests/core/trace/reading.h"

namespace jobcast {
namespace {

using testing::ElementsAre;

constexpr const char* kClean =
    "job_id,user,submit_time,runtime_s,cores\n"
    "1,ren\u00E9,2024-03-01 14:00:00,12.5,1024\n"
    "2,bob,2024-03-13 09:30:00,1300,2\n";

void ExpectClean(const std::string& log, const std::string& options = "") {
  const Reading read = Read(log, "strict: true " + options);
  EXPECT_THAT(read.Jobs(), ElementsAre("0 - 13 1024 - ren\u00E9 - -", "1020600 - 1300 2 - bob - -"))
      << log;
  EXPECT_EQ(read.report.first_submit_time(), 1'709'301'600) << log;
}

std::string WithDates(const std::string& first, const std::string& second) {
  return Replaced(Replaced(kClean, "2024-03-01 14:00:00", first), "2024-03-13 09:30:00", second);
}

TEST(Table, AnyEncodingAndLineEndGivesTheSameJobs) {
  const std::string latin1 = Replaced(kClean, "\u00E9", "\xE9");
  std::string little;
  std::string big;
  for (const char c : Replaced(latin1, "\n", "\r\n")) {
    little += {c, '\0'};
    big += {'\0', c};
  }
  for (const std::string& log :
       {std::string(kClean), latin1, "\xEF\xBB\xBF" + std::string(kClean), "\xFF\xFE" + little,
        "\xFE\xFF" + big, little, Replaced(kClean, "\n", "\r"), Replaced(kClean, "\n", "\r\n\n")}) {
    ExpectClean(log);
    EXPECT_EQ(ReadFiles({log}, "", {}, /*chunk_bytes=*/1).Jobs(), Read(log).Jobs());
  }
}

TEST(Table, ASpreadsheetsLayoutGivesTheSameJobs) {
  ExpectClean("Jobs by user, start of March\n,,,,\n" + std::string(kClean) +
              ",,,,\nTotal,,,1312.5,1026\n");
  ExpectClean("sep=;\n" + Replaced(Replaced(kClean, ",", ";"), "12.5", "12,5"));
  ExpectClean(Replaced(kClean, ",", "\t"));
  ExpectClean(Replaced(kClean, ",", ", "));
  ExpectClean(Replaced(kClean, "1300,2", "\"1,300\",\"2\""));
  ExpectClean(Replaced(kClean, "job_id,user,submit_time,runtime_s,cores",
                       "\"Job ID\",USER,Submit Time,Run time (s),Cores"));
  ExpectClean(Replaced(kClean, "runtime_s,cores\n", "runtime,cores\n,,,s,\n"));
  ExpectClean(
      Replaced(Replaced(Replaced(kClean, "cores", "cores,name"), "1024", "1024,\"a,\"\"\nb\""),
               ",2\n", ",2,\"stray\n"));
}

TEST(Table, AnySpellingOfDatesGivesTheSameJobs) {
  ExpectClean(WithDates("01/03/2024 14:00", "13/03/2024 9:30"));
  ExpectClean(WithDates("3/1/24 2:00 PM", "3/13/24 9:30 AM"));
  ExpectClean(WithDates("01.03.2024 14:00:00", "13.03.2024 09:30:00"));
  ExpectClean(WithDates("1 Mar 2024 14:00", "Wed Mar 13 09:30:00 2024"));
  ExpectClean(WithDates("2024-03-01T19:30:00+05:30", "2024/03/13 09:30:00.250Z"));
  ExpectClean(WithDates("1709301600", "1710322200000"));
  ExpectClean(WithDates("45352.5833333333", "45364.3958333333"));
}

TEST(Table, WhatIsAmbiguousIsRefusedWithTheOptionThatSettlesIt) {
  const std::string dates = WithDates("01/03/2024 14:00", "02/03/2024 14:00");
  EXPECT_TRUE(IsInvalid(Read(dates), "log1:2: submit_time \"01/03/2024 14:00\" may have the day"));
  EXPECT_EQ(Read(dates, "date_order: DATE_ORDER_DAY_FIRST").trace.SpanS(), kDayS);
  EXPECT_EQ(Read(dates, "date_order: DATE_ORDER_MONTH_FIRST").trace.SpanS(), 31 * kDayS);

  const std::string numbers = "submit_s;runtime_s;size\n0;1.234;1\n";
  EXPECT_TRUE(IsInvalid(Read(numbers), "`decimal_mark`"));
  EXPECT_EQ(Read(numbers, "decimal_mark: DECIMAL_MARK_POINT").Shapes(), "1x1");
  EXPECT_EQ(Read(numbers + "1;2,5;1\n").Shapes(), "1x1234 1x3");

  EXPECT_TRUE(IsInvalid(Read("submit,runtime,size\n45352,1,1\n"), "submit_days=submit"));
  EXPECT_EQ(Read("submit,runtime,size\n45352,1,1\n99999,1,1\n").trace.SpanS(), 54'647);

  const std::string clock = "arrival,duration,size\n0,01:30,1\n";
  EXPECT_TRUE(IsInvalid(Read(clock), "runtime_min=duration"));
  EXPECT_EQ(Read(clock, "columns: 'runtime_min=duration'").Shapes(), "1x5400");
}

TEST(Table, AColumnInOtherUnitsThanSecondsIsNotMisread) {
  EXPECT_EQ(Read("submit_ms,Run time [h],size\n5000,1.5,1\n").Shapes(), "1x5400");
  EXPECT_EQ(Read("submit_s,runtime,size\n0,1h30m,1\n1,0 days 00:00:07,1\n2,PT2M,1\n").Shapes(),
            "1x5400 1x7 1x120");
  EXPECT_TRUE(IsInvalid(Read("submit_s,start_s,end_s,duration,size\n0,0,600,10,1\n"),
                        "\"duration\" does not seem to be in seconds"));
  EXPECT_TRUE(
      IsInvalid(Read("submit_s,runtime_s,time_limit,size\n0,3000,60,1\n"), "requested_min"));
}

TEST(Table, OtherNamesAreGivenThroughColumns) {
  const std::string log = "job,user,Eingang,Dauer,size,Kerne\n1,ann,5,2,9,4\n";
  EXPECT_TRUE(IsInvalid(Read(log), "`columns` submit_time=NAME,runtime_s=NAME"));
  EXPECT_EQ(Read(log, "columns: ['submit_s=eingang', 'runtime_min=Dauer', 'size=Kerne']").Shapes(),
            "4x120");
  EXPECT_TRUE(IsInvalid(Read(kClean, "columns: 'size=Kerne'"), "no such column"));
  EXPECT_TRUE(IsInvalid(Read(kClean, "columns: 'colour=user'"), "\"colour\" is unknown"));
}

TEST(Table, ABadValueIsReportedWithItsPlaceAndRule) {
  const auto error = [](const std::string& from, const std::string& to) {
    return MessageOf(Read(Replaced(kClean, from, to), "strict: true").status);
  };
  EXPECT_EQ(error("1300", "#REF!"), "log1:3: runtime_s \"#REF!\" is not a duration");
  EXPECT_EQ(error("1300", "-5"), "log1:3: runtime_s \"-5\" is not from 0 to 2147483647");
  EXPECT_EQ(error("1024", "2.5"), "log1:2: cores \"2.5\" is not a whole number");
  EXPECT_EQ(error("03-13", "02-30"),
            "log1:3: submit_time \"2024-02-30 09:30:00\" is not a date and time");
  EXPECT_EQ(error("1300", "1,300"), "log1:3: the row has 6 columns, not 5");
}

TEST(Table, RowsWithoutIdentifiersAreNeverTakenForRepeats) {
  EXPECT_EQ(Read("submit_s,runtime_s,size\n5,1,1\n5,1,1\n0,2,1\n").Shapes(), "1x2 1x1 1x1");
}

TEST(JsonLines, LinesAndArraysGiveTheSameJobs) {
  const std::string first =
      R"({"id": 1, "user": "ren\u00e9", "submit": "2024-03-01T14:00:00Z", "runtime_s": 12.5, "cpus": "1024"})";
  const std::string second =
      R"({"cpus": 2, "runtime_s": 1300, "submit": 1710322200, "user": "bob", "tags": {"a": [1]}})";
  ExpectClean(first + "\n" + second + "\n");
  ExpectClean(first + "\n" + Replaced(second, "}}", "}, \"wait_s\": NaN,}"));
  ExpectClean("// jobs\n[" + first + ",\n" + Replaced(second, ",", ",\n") + ",]");
  const Reading read = Read(first + "\n{\"id\": \"cut\n" + second);
  EXPECT_EQ(read.Shapes(), "1024x13 2x1300");
  EXPECT_EQ(read.report.skipped(0).first_place(), "log1:2");
}

TEST(Read, WhatIsNoLogIsRefusedAloneAndReportedAmongLogs) {
  EXPECT_TRUE(IsInvalid(Read(""), "log1: the file is empty"));
  EXPECT_TRUE(IsInvalid(Read(std::string("\177ELF\2\1\1\0\0", 9)), "binary"));
  EXPECT_TRUE(IsInvalid(Read("job,submit_s,runtime_s,size\n"), "no jobs"));
  const std::vector<std::string> files = {"Each job has a user, a queue, a size\nand so on.\n",
                                          kClean};
  EXPECT_EQ(ReadFiles(files).Count("no known format"), 1);
  EXPECT_TRUE(IsInvalid(ReadFiles(files, "strict: true"), "log1: the format"));
}

TEST(Read, LimitsAreRefusedByName) {
  const auto exhausted = [](const Reading& read, const std::string& text) {
    return IsError(read.status, absl::StatusCode::kResourceExhausted, text);
  };
  EXPECT_OK(ReadFiles({kClean}, "", {.jobs = 2}));
  EXPECT_TRUE(exhausted(ReadFiles({kClean}, "", {.jobs = 1}), "limit of 1 jobs"));
  EXPECT_TRUE(exhausted(ReadFiles({kClean}, "", {.unpacked_bytes = 50}), "50 unpacked bytes"));
  EXPECT_TRUE(exhausted(Read(kClean + std::string(17 << 20, 'x')), "log1:4: the line is longer"));
}

TEST(Nextflow, ItsDurationHoldsTheWaitAndItsRawTimesAreMilliseconds) {
  const std::string header = "task_id\tstatus\tcpus\ttime\tsubmit\tduration\trealtime\n";
  for (const char* row : {"1\tCOMPLETED\t6\t2h\t2024-06-03 08:00:00.120\t2m 5s\t1m 30s\n",
                          "1\tCOMPLETED\t6\t7200000\t1717401600120\t125031\t90007\n",
                          "1\tCOMPLETED\t6\t7 200 000\t1 717 401 600 120\t125 031\t90 007\n"}) {
    EXPECT_THAT(Read(header + row).Jobs(), testing::ElementsAre("0 35 90 6 7200 - - completed"));
  }
}

TEST(Table, AStartMayBeCalledBegin) {
  EXPECT_THAT(Read("SUBMIT,BEGIN,END,CPUS\n"
                   "2024-06-03 08:00:00,2024-06-03 08:00:30,2024-06-03 08:02:00,6\n")
                  .Jobs(),
              testing::ElementsAre("0 30 90 6 - - - -"));
}

TEST(Table, WhoseCpusAreAllZeroIsSizedInGpus) {
  const Reading read = Read("submit_s,runtime_s,gpu_num,cpu_num\n0,90,4,0\n5,60,1,0\n");
  EXPECT_EQ(read.Shapes(), "4x90 1x60");
  EXPECT_EQ(read.report.size_unit(), "gpus");
}

TEST(Table, TheCommasOfTresPartNoColumns) {
  const Reading read = Read(
      "JobID,Submit,ReqTRES,AllocTRES,Elapsed,State\n"
      "1,2024-06-03T08:00:00,billing=2,cpu=2,node=1,billing=6,cpu=6,gres/gpu=2,node=1,00:01:30,"
      "COMPLETED\n"
      "2,2024-06-03T08:00:09,cpu=1,cpu=3,mem=1G,00:01:00,FAILED\n",
      "strict: true");
  EXPECT_EQ(read.Shapes(), "6x90 3x60");
  EXPECT_THAT(read.trace.gpus, testing::ElementsAre(2, 0));
}

TEST(Table, TresThatASpreadsheetSplitAreNoJobName) {
  EXPECT_TRUE(IsInvalid(Read("JobID;Submit;Elapsed;NCPUS;AllocTRES;JobName\n"
                             "1;2024-06-03T08:00:00;00:01:30;6;cpu=6;gres/gpu=2;node=1;fold\n"),
                        "columns"));
}

}  // namespace
}  // namespace jobcast
