#include "tests/core/trace/reading.h"

namespace jobcast {
namespace {

using testing::ElementsAre;

constexpr const char* kHeader = "JobID|User|Submit|Start|End|Elapsed|NCPUS|State|NodeList\n";
constexpr const char* kTimes = "2024-03-01T10:00:00|2024-03-01T10:00:05|2024-03-01T10:01:05";

std::string SacctRow(const std::string& id, const std::string& rest = "00:01:00|4|COMPLETED|n1") {
  return fmt::format("{}|ann|{}|{}\n", id, kTimes, rest);
}

TEST(Sacct, EveryDelimiterAndLetterCaseGivesTheSameJobs) {
  const std::string log = kHeader + SacctRow("1") + SacctRow("2", "01:02|1.5K|CANCELLED by 12|n1");
  const auto jobs = ElementsAre("0 5 60 4 - ann - completed", "0 5 62 1536 - ann - cancelled");
  EXPECT_THAT(Read(log).Jobs(), jobs);
  EXPECT_THAT(Read(log).report.formats(), ElementsAre("sacct"));
  EXPECT_THAT(Read(Replaced(log, "\n", "|\n")).Jobs(), jobs);
  for (const char* delimiter : {",", ";", "\t", "||", "@#@", " | ", ";;", "^"}) {
    EXPECT_THAT(Read(Replaced(log, "|", delimiter), "strict: true").Jobs(), jobs) << delimiter;
  }
  EXPECT_THAT(Read(Replaced(Replaced(log, "JobID", "JOBID"), "NCPUS", "ncpus")).Jobs(), jobs);
  EXPECT_THAT(Read("[root@head ~]$ sacct -P -o JobID,Submit,Elapsed,NCPUS\n" + log).Jobs(), jobs);
}

TEST(Sacct, StepsAreNotJobsButTasksAndPartsAre) {
  const Reading read =
      Read(kHeader + SacctRow("12") + SacctRow("12.batch") + SacctRow("12.0") + SacctRow("13_3") +
           SacctRow("13_4") + SacctRow("14+0") + SacctRow("14+1") + SacctRow("13_[5-9]"));
  EXPECT_EQ(read.trace.jobs(), 5);
  EXPECT_EQ(read.Count("steps"), 2);
  EXPECT_EQ(read.Count("never ran"), 1);
}

TEST(Sacct, OnlyJobsThatRanAndEndedAreKept) {
  const Reading read =
      Read(kHeader + SacctRow("1", "00:00:00|8|CANCELLED by 5|None assigned") +
           SacctRow("2", "00:00:00|8|CANCELLED|(null)") + SacctRow("3", "00:00:00|2|FAILED|n1") +
           "4|ann|2024-03-01T10:00:00|2024-03-01T10:00:05|Unknown|00:09:00|1|RUNNING|n1\n"
           "5|ann|2024-03-01T10:00:00|Unknown|Unknown|00:00:00|1|PENDING|None assigned\n"
           "6|ann|2024-03-01T10:00:00|None|2024-03-01T10:00:05|00:00:00|1|CANCELLED|\n");
  EXPECT_EQ(read.Shapes(), "2x0");
  EXPECT_EQ(read.Count("never ran"), 4);
  EXPECT_EQ(read.Count("still running"), 1);
  EXPECT_EQ(Read("JobID|Submit|Elapsed|NCPUS|State\n1|1700000000|00:00:00|8|CANCELLED by 5\n"
                 "2|1700000000|00:00:00|2|FAILED\n")
                .Shapes(),
            "2x0");
}

TEST(Sacct, DurationsAndLimitsHaveTheirUnits) {
  const Reading read = Read(
      "JobID|Submit|Elapsed|Timelimit|NCPUS\n1|1700000000|02:03|30:00|1\n"
      "2|1700000000|02:03.600|UNLIMITED|1\n3|1700000000|1-02:03:04|2-00:00:00|1\n"
      "4|1700000000|00:00:01|Partition_Limit|1\n5|1700000000|INVALID|INVALID|1\n");
  EXPECT_THAT(read.trace.runtime_s, ElementsAre(123, 124, 93'784, 1));
  EXPECT_THAT(read.trace.requested_s, ElementsAre(1800, kUnknown, 172'800, kUnknown));
  EXPECT_THAT(Read("JobID|Submit|ElapsedRaw|TimelimitRaw|NCPUS\n1|1700000000|90|90|1\n").Jobs(),
              ElementsAre("0 - 90 1 5400 - - -"));
}

TEST(Sacct, RepeatsAreDroppedButRequeuesAndReusedNumbersAreNot) {
  const std::string first = kHeader + SacctRow("7", "00:01:00|4|REQUEUED|n1");
  const std::string again =
      "7|ann|2024-03-01T11:00:00|2024-03-01T11:00:00|2024-03-01T11:00:09|00:00:09|4|COMPLETED|n1\n";
  const Reading joined = Read(first + again + first + SacctRow("6", "00:00:03|1|COMPLETED|n1"));
  EXPECT_EQ(joined.Shapes(), "1x3 4x60 4x9");
  EXPECT_EQ(joined.Count("same job again"), 1);
  EXPECT_EQ(ReadFiles({first + again, first}).Shapes(), "4x60 4x9");
  EXPECT_EQ(Read(first + "NCPUS|JobID|Elapsed|Submit\n2|9|00:05|2024-03-02T00:00:00\n").Shapes(),
            "4x60 2x5");
}

TEST(Sacct, NamesMayHoldTheDelimiterOrALineBreak) {
  const Reading read = Read(
      "JobID|JobName|User|Submit|Elapsed|NCPUS|SubmitLine\n"
      "1|a|b|ann|1700000000|00:01|1|sbatch --wrap ls|wc\n"
      "2|two\nlines|bob|1700000001|00:02|2|sbatch\n"
      "3|\"|eve|1700000002|00:03|3|sbatch --wrap cd /\nls | wc\n"
      "4|x|ann|1700000003|00:04|4|sbatch\n",
      "strict: true");
  EXPECT_EQ(read.Shapes(), "1x1 2x2 3x3 4x4");
  EXPECT_THAT(read.trace.user_names, ElementsAre("ann", "bob", "eve"));
  EXPECT_EQ(Read("JobID,NodeList,AllocTRES,Submit,Elapsed\n"
                 "1,n[1,3],cpu=8,node=2,1700000000,00:01\n")
                .Shapes(),
            "8x1");
}

TEST(Sacct, ACutRowDoesNotSwallowTheNext) {
  const std::string header = "JobID|JobName|Submit|NCPUS|Elapsed\n";
  const std::string rows = "2|b|1700000001|2|00:00:02\n3|c|1700000002|3|00:00:03\n";
  EXPECT_EQ(Read(header + "1|a|17000\n" + rows).Shapes(), "2x2 3x3");
  EXPECT_EQ(Read(header + rows + "4|d|1700000003|4|01:00").Shapes(), "2x2 3x3");
  EXPECT_EQ(Read(header + rows + "4|d|1700000003|4|01:00:00").Shapes(), "2x2 3x3 4x3600");
}

TEST(Sacct, ShortRowsAreNeverJoined) {
  const std::string header = "JobID|JobName|User|Submit|Elapsed|NCPUS|Comment|Partition\n";
  const std::string whole = "1|a|ann|1700000000|00:01|1||p\n2|a|ann|1700000000|00:02|2||p\n";
  for (const std::string rows : {"3|b|bob|1700000001|00:03|3|\n4|b|bob|1700000002|00:04|4|\n",
                                 "3|b|1700000001|00:03|3||p\n4|b|1700000002|00:04|4||p\n"}) {
    const std::string log = fmt::format("{}{}{}", header, whole, rows);
    EXPECT_EQ(Read(log).Shapes(), "1x1 2x2");
    EXPECT_EQ(Read(log).Count("wrong number of columns"), 2);
    EXPECT_TRUE(IsInvalid(Read(log, "strict: true"), "log1:4: the row has 7 columns, not 8"));
  }
}

TEST(Sacct, TextLosesOnlyTheValuesThatItPutsInDoubt) {
  EXPECT_THAT(Read("JobID|Submit|Elapsed|NCPUS|SubmitLine|UserCPU|Comment|Timelimit|WorkDir\n"
                   "1|1700000000|00:01|4|a | b | c|00:00.010||01:00|/w\n")
                  .Jobs(),
              ElementsAre("0 - 1 4 60 - - -"));
  const Reading read =
      Read("JobID|JobName|User|WorkDir|Submit|Elapsed|NCPUS\n1|a|b|ann|/w|1700000000|00:01|4\n");
  EXPECT_THAT(read.Jobs(), ElementsAre("0 - 1 4 - - - -"));
  EXPECT_EQ(read.Count("in doubt"), 1);
  EXPECT_TRUE(
      IsInvalid(Read("JobID|Submit|Elapsed|JobName|NCPUS|WorkDir\n1|1700000000|00:01|a|2|4|/w\n"),
                "columns"));
}

TEST(Sacct, APaddedHeaderAndPandasFloatsChangeNothing) {
  const std::string rows = SacctRow("1") + SacctRow("2");
  EXPECT_EQ(Read(Replaced(kHeader, "|", " |") + rows).Shapes(), "4x60 4x60");
  EXPECT_EQ(Read(kHeader + Replaced(rows, "|ann", ".0|ann")).Shapes(), "4x60 4x60");
}

TEST(SlurmDatabase, TheAllocationWinsOverTheRequest) {
  const std::string log =
      "id_job,id_user,partition,cpus_req,state,timelimit,time_submit,time_start,time_end,tres_"
      "alloc\n"
      "1,7,p,1,6,2,1700000000,1700000005,1700000125,\"1=48,2=9000,4=2,1001=3,1002=3\"\n"
      "2,7,p,2,1024,4294967295,1700000001,1700000001,1700000011,\"1=2,4=1\"\n"
      "3,7,p,4,4,5,1700000002,0,1700000009,\n"
      "4,7,p,4,1,5,1700000003,1700000003,0,\"1=4,4=1\"\n";
  EXPECT_THAT(Read(log, "strict: true").Jobs(),
              ElementsAre("0 5 120 48 120 7 p timeout", "1 0 10 2 - 7 p cancelled"));
  EXPECT_EQ(Read(log, "size_unit: SIZE_UNIT_NODES").Shapes(), "2x120 1x10");
  EXPECT_EQ(Read(log, "size_unit: SIZE_UNIT_GPUS").Shapes(), "3x120");
}

TEST(SlurmDatabase, ASuspensionIsNoRuntime) {
  EXPECT_EQ(Read("id_job,cpus_req,time_submit,time_start,time_end,time_suspended\n"
                 "1,4,1700000000,1700000000,1700003600,3000\n"
                 "2,2,1700000001,1700000001,1700003601,1700000100\n")
                .Shapes(),
            "4x600 2x3600");
}

TEST(Sacct, EveryListOfColumnsThatXdmodHasUsedIsKnown) {
  for (const char* resources : {"gpu:1|cpu=4|cpu=4|", "|||", "cpu=4|cpu=4|", "gpu:1|", ""}) {
    EXPECT_THAT(Read(fmt::format("9|9|c|long|acct|grp|1|ann|2|2024-03-01T10:00:00|{}|00:01:00|0:0|"
                                 "COMPLETED|1|4|4|1Gn|{}01:00:00|n1|name\n",
                                 kTimes, resources))
                    .Jobs(),
                ElementsAre("0 5 60 4 3600 ann long completed"))
        << resources;
  }
}

TEST(Sacct, SizeCountsCpusNodesOrGpus) {
  const std::string log =
      "JobID|Submit|Elapsed|AllocTRES\n"
      "1|1700000000|00:01|cpu=64,gres/gpu:a100=4,gres/gpu=4,gres/gpumem=9G,node=2\n"
      "2|1700000000|00:02|cpu=8,gres/gpu:a=1,gres/"
      "gpu:b=2,node=1\n3|1700000000|00:03|cpu=1,node=1\n";
  EXPECT_EQ(Read(log).Shapes(), "64x1 8x2 1x3");
  EXPECT_EQ(Read(log, "size_unit: SIZE_UNIT_NODES").Shapes(), "2x1 1x2 1x3");
  EXPECT_EQ(Read(log, "size_unit: SIZE_UNIT_GPUS").Shapes(), "4x1 3x2");
  EXPECT_TRUE(IsInvalid(Read(kHeader + SacctRow("1"), "size_unit: SIZE_UNIT_GPUS"), "AllocTRES"));
}

TEST(Sacct, WithoutAHeaderTheColumnsAreXdmodsOrThoseGiven) {
  EXPECT_THAT(Read("9|9|c|long|q|acct|grp|1|ann|2|2024-03-01T10:00:00|2024-03-01T10:00:00|"
                   "2024-03-01T10:00:05|2024-03-01T10:01:05|00:01:00|0:0|COMPLETED|1|4|4|1Gn|"
                   "cpu=4|cpu=4|01:00:00|n1|a|name\n")
                  .Jobs(),
              ElementsAre("0 5 60 4 3600 ann long completed"));
  EXPECT_TRUE(IsInvalid(Read(SacctRow("1")), "`columns`"));
  EXPECT_EQ(Read(SacctRow("1"),
                 "columns: ['jobid', 'user%20', 'submit', 'start', 'end', 'elapsed', 'ncpus', "
                 "'state', 'nodelist']")
                .Shapes(),
            "4x60");
}

TEST(Sacct, DaylightSavingMakesNothingNegative) {
  const std::string log =
      "JobID|Submit|Start|End|NCPUS\n"
      "1|2024-10-27T02:40:00|2024-10-27T02:50:00|2024-10-27T02:10:00|1\n"
      "2|2024-10-27T02:55:00|2024-10-27T02:05:00|2024-10-27T03:00:00|1\n";
  const auto jobs = ElementsAre("0 600 1200 1 - - - -", "900 600 3300 1 - - - -");
  EXPECT_THAT(Read(log).Jobs(), jobs);
  EXPECT_TRUE(Read(log).Notes("as if UTC"));
  const Reading zoned = Read(log, "time_zone: 'Europe/Paris'");
  EXPECT_THAT(zoned.Jobs(), jobs);
  EXPECT_EQ(zoned.trace.submit_time[0], 1'729'989'600);
  EXPECT_EQ(Read("JobID|Submit|Start|End|Elapsed|NCPUS\n"
                 "1|2024-03-31T01:50:00|2024-03-31T01:50:00|2024-03-31T03:10:00|20:00|1\n")
                .Shapes(),
            "1x1200");
}

TEST(Sacct, TheFixedWidthTablePadsInBytesAndCutsValues) {
  const std::string log =
      "JobID        JobName       User     Submit    Elapsed  Timelimit NCPUS      State \n"
      "------------ ------- ---------- ---------- ---------- ---------- ----- ---------- \n"
      "1            a caf\u00E9        ann 1700000000   00:01:00 365-00:00+     4 CANCELLED+ \n"
      "1.batch        batch            1700000000   00:01:00                4  COMPLETED \n"
      "12345678_12+     a\nb        bob 1700000001   00:00:02 Partition+     2 OUT_OF_ME+ \n"
      "12345678_12+   batch            1700000001   00:00:02                2 OUT_OF_ME+ \n";
  const auto jobs = ElementsAre("0 - 60 4 31536000 ann - cancelled", "1 - 2 2 - bob - failed");
  EXPECT_THAT(Read(log, "strict: true").Jobs(), jobs);
  EXPECT_THAT(Read(Replaced(log, " \n", "\n") + log, "users: 'ann'").Jobs(), testing::SizeIs(1));
  EXPECT_THAT(Read(Replaced(log, " caf\u00E9", " \u00E9\u00E9\u00E9\u00E9\u00E9")).Jobs(), jobs);
}

TEST(Sacct, ABareSacctIsAnsweredWithTheCommandToRun) {
  EXPECT_TRUE(IsInvalid(
      Read("JobID           JobName  Partition    Account  AllocCPUS      State ExitCode \n"
           "------------ ---------- ---------- ---------- ---------- ---------- -------- \n"
           "1                  wrap      debug                     1  COMPLETED      0:0 \n"),
      "run: sacct -a -X"));
}

TEST(Sacct, JsonIsReadInItsOldAndNewSchemas) {
  const std::string log = R"({"meta": {"jobs": [{"x": "]}"}]}, "jobs": [
    {"job_id": 1, "user": "ann", "partition": "p", "nodes": "n1", "state": {"current": "TIMEOUT"},
     "steps": [{"time": {"submission": 5}}], "name": "a \" {",
     "time": {"submission": 1700000000, "start": 1700000005, "end": 1700000065, "elapsed": 60,
              "limit": 1},
     "tres": {"allocated": [{"type": "cpu", "name": null, "count": 4},
                            {"type": "gres", "name": "gpu", "count": 2}]}},
    {"job_id": 2, "user": "bob", "nodes": "n1", "state": {"current": ["COMPLETED"]},
     "time": {"submission": 1700000001, "start": 1700000001, "end": 1700000003, "elapsed": 2,
              "limit": {"set": false, "infinite": true, "number": 0}},
     "tres": {"allocated": [{"type": "cpu", "name": "", "count": 8}]}},
    {"job_id": 3, "nodes": "None assigned", "state": {"current": ["PENDING"]},
     "time": {"submission": 1700000002, "start": 0, "end": 0, "elapsed": 0}}], "errors": []})";
  const auto jobs = ElementsAre("0 5 60 4 60 ann p timeout", "1 0 2 8 - bob - completed");
  EXPECT_THAT(Read(log, "strict: true").Jobs(), jobs);
  EXPECT_THAT(Read(Replaced(log, "\n", "") + "\n" + log).Jobs(), jobs);
  EXPECT_EQ(Read(log, "size_unit: SIZE_UNIT_GPUS").Shapes(), "2x60");
  EXPECT_EQ(Read(log.substr(0, log.find("\"job_id\": 3"))).Count("cut off"), 1);
}

TEST(Jobcomp, NamesAndFoldersCannotPassForKeys) {
  const auto record = [](int id, const char* name, const char* nodes) {
    return fmt::format(
        "JobId={} UserId=ann(5) GroupId=g(5) Name={} JobState=FAILED Partition=p TimeLimit=7 "
        "StartTime=2024-03-01T10:00:05 EndTime=2024-03-01T10:01:05 NodeList={} NodeCnt=1 "
        "ProcCnt=4 WorkDir=/a ProcCnt=9 ReservationName= SubmitTime=2024-03-01T10:00:00 "
        "DerivedExitCode=0:0 ExitCode=1:0 \n",
        id, name, nodes);
  };
  const std::string last = record(4, "x", "n1");
  const Reading read = Read(record(1, "a UserId=eve ProcCnt=99", "n1") + record(2, "a\nb", "n1") +
                            record(3, "x", "(null)") + last.substr(0, last.find("0:00 D")));
  EXPECT_THAT(read.Jobs(), ElementsAre("0 5 60 4 420 ann p failed", "0 5 60 4 420 ann p failed"));
  EXPECT_EQ(read.Count("never ran"), 1);
  EXPECT_EQ(read.Count("cut"), 1);
}

}  // namespace
}  // namespace jobcast
