#include "tests/core/trace/reading.h"

namespace jobcast {
namespace {

using testing::ElementsAre;

std::string PbsEnd(const std::string& id, const std::string& resources, int exit_status = 0) {
  return fmt::format(
      "03/01/2024 10:01:05;E;{}.srv;user=ann jobname=\"a queue=b\" queue=batch ctime=1700000000 "
      "start=1700000005 {} Resource_List.walltime=100:00:00 end=1700000070 Exit_status={} "
      "resources_used.walltime=00:01:00\n",
      id, resources, exit_status);
}

TEST(Pbs, EndRecordsAreTheJobs) {
  const Reading read =
      Read("03/01/2024 10:00:00;Q;1.srv;queue=batch\n" + PbsEnd("1", "Resource_List.ncpus=3", 271) +
           PbsEnd("2[]", "Resource_List.ncpus=1") + PbsEnd("2[1]", "Resource_List.ncpus=1", 1) +
           Replaced(PbsEnd("3", "Resource_List.ncpus=1"), "start=1700000005", "start=0"));
  EXPECT_THAT(read.Jobs(), ElementsAre("0 5 60 3 360000 ann batch cancelled",
                                       "0 5 60 1 360000 ann batch failed"));
  EXPECT_EQ(read.Count("never ran"), 1);
}

TEST(Pbs, EveryWayOfAskingGivesItsSize) {
  const std::string log = PbsEnd("1", "Resource_List.ncpus=1 Resource_List.nodes=2:ppn=8+1:ppn=4") +
                          PbsEnd("2", "Resource_List.nodes=n7:ppn=2:gpus=2+n8") +
                          PbsEnd("3", "Resource_List.select=2:ncpus=16:ngpus=4+ncpus=1:mem=1gb") +
                          PbsEnd("4", "Resource_List.nodes=1 total_execution_slots=24");
  EXPECT_THAT(Read(log).trace.size, ElementsAre(20, 3, 33, 24));
  EXPECT_THAT(Read(log, "size_unit: SIZE_UNIT_NODES").trace.size, ElementsAre(3, 2, 3, 1));
  EXPECT_THAT(Read(log, "size_unit: SIZE_UNIT_GPUS").trace.size, ElementsAre(2, 8));
}

TEST(Pbs, TheHostsGiveTheSizeWhereNothingElseDoes) {
  const std::string log = PbsEnd("1", "exec_host=n1/0-11+n2/0-3,8,10-11") +
                          PbsEnd("2", "exec_host=n1/0*8+n1/1*4") +
                          PbsEnd("3", "Resource_List.ncpus=1 exec_host=n1/0+n1/1+n2/5");
  EXPECT_THAT(Read(log).trace.size, ElementsAre(19, 12, 3));
  EXPECT_THAT(Read(log, "size_unit: SIZE_UNIT_NODES").trace.size, ElementsAre(2, 1, 2));
}

TEST(Pbs, ChunksThatShareANodeCountItOnce) {
  const std::string asked = "Resource_List.nodect=3 Resource_List.select=3:ncpus=1 exec_vnode=";
  const std::string log = PbsEnd("1", asked + "(n1[0]:ncpus=1)+(n1[1]:ncpus=1)+(n1[1]:ncpus=1)") +
                          PbsEnd("2", asked + "(n1:ncpus=1)+(n2:ncpus=1)+(n1:ncpus=1)") +
                          PbsEnd("3", asked + "(n1:ncpus=1)+(n");
  EXPECT_THAT(Read(log).trace.nodes, ElementsAre(1, 2, 3));
}

TEST(Pbs, EachRunOfARequeuedJobCountsOnce) {
  const std::string first =
      Replaced(PbsEnd("1", "Resource_List.ncpus=2 run_count=1", -11), ";E;", ";R;");
  const std::string second =
      "03/01/2024 10:09:00;E;1.srv;user=ann queue=batch ctime=1700000000 start=1700000100 "
      "Resource_List.ncpus=2 end=1700000400 Exit_status=0 resources_used.walltime=00:06:00 "
      "run_count=2\n";
  EXPECT_THAT(
      Read(first + "03/01/2024 10:02:00;R;2.srv;\n" + second, "strict: true").Jobs(),
      ElementsAre("0 5 60 2 360000 ann batch cancelled", "0 100 300 2 - ann batch completed"));
}

std::string GridEngineRecord(int task, const std::string& times, const std::string& outcome,
                             const std::string& category, const std::string& pe_task = "NONE") {
  return fmt::format(
      "all.q:n1:staff:ann:run:12:sge:0:{}:{}:1.0:0.5:0:0:0:0:0:0:0:0:0:0:0:0:0:0:0:NONE:dept:mpi:8:"
      "{}:400.0:0.1:0.2:{}:0.000000:{}:1000.0:0:0\n",
      times, outcome, task, category, pe_task);
}

TEST(GridEngine, ReadsSecondsAndUnivasMilliseconds) {
  const std::string seconds = "1700000000:1700000005:1700000065";
  const Reading read =
      Read("# Version: 8.1.9\n" + GridEngineRecord(1, seconds, "0:0:60", "-l h_rt=3600,mem=1G") +
               GridEngineRecord(2, "1700000000999:1700000005100:1700000065400", "100:137:60.300",
                                "-l h_rt=0:01:00 -pe mpi 8") +
               GridEngineRecord(3, seconds, "0:0:60", "NONE", "1.n2") +
               GridEngineRecord(4, "1700000000:0:0", "26:0:0", "NONE"),
           "strict: true");
  EXPECT_THAT(read.Jobs(),
              ElementsAre("0 5 60 8 3600 ann all.q completed", "0 5 60 8 60 ann all.q timeout"));
  EXPECT_EQ(read.trace.cpu_time_s[0], 50);
  EXPECT_EQ(read.Count("tasks of parallel jobs"), 1);
}

TEST(GridEngine, ARescheduledRunCountsAsCancelled) {
  for (const char* outcome : {"24:137:60", "25:99:60"}) {
    EXPECT_THAT(
        Read(GridEngineRecord(1, "1700000000:1700000005:1700000065", outcome, "NONE")).Jobs(),
        ElementsAre("0 5 60 8 - ann all.q cancelled"));
  }
}

TEST(GridEngine, AJobsNameMayHoldColons) {
  const std::string record =
      GridEngineRecord(1, "1700000000:1700000005:1700000065", "0:0:60", "-l h_rt=90");
  for (const char* name : {":a:b:", ":run:7:", ":1:2:3:4:5:", ":::"}) {
    EXPECT_THAT(Read(Replaced(record, ":run:", name)).Jobs(),
                ElementsAre("0 5 60 8 90 ann all.q completed"))
        << name;
  }
}

std::string LsfFinish(int index, int64_t start, const std::string& hosts, int status, int cause) {
  return fmt::format(
      R"lsf("JOB_FINISH" "10.1" 1700000065 12 500 0 2 1700000000 0 0 {} "ann" "normal" "" "" "" )lsf"
      R"lsf("head" "a dir" "" "" "" "1.12" 1 "asked" {} {} 1.0 "say ""hi"" 5" "a)lsf"
      "\n"
      R"lsf(b" 1.0 1.0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 -1 "" "default" 0 2 "" "" {} 0 0 "" "" "" )lsf"
      R"lsf("" 0 "" {} "" -1 "" "" "" "" -1 "" "" 0 "" 0 "" "" 1 1032 "0" 1 n1 7 0 64 2 0 900 4194304 64 "select[]")lsf"
      "\n",
      start, hosts, status, index, cause);
}

TEST(Lsf, FinishRecordsAreTheJobs) {
  const std::string log = LsfFinish(1, 1'700'000'005, R"(2 "n1" "n1")", 64, 0) +
                          "\"JOB_RESIZE\" \"10.1\" 1700000010\n" +
                          LsfFinish(2, 1'700'000'005, R"(2 "8*n1" "4*n2")", 32, 5) +
                          LsfFinish(3, 0, "0", 32, 14);
  EXPECT_THAT(Read(log, "strict: true").Jobs(),
              ElementsAre("0 5 60 2 900 ann normal completed", "0 5 60 12 900 ann normal timeout"));
  EXPECT_THAT(Read(log, "size_unit: SIZE_UNIT_NODES").trace.size, ElementsAre(1, 2));
}

TEST(Lsf, TheRequestIsTheRunLimitAndNotTheFlagsAfterIt) {
  const std::string record = LsfFinish(1, 1'700'000'005, R"(1 "n1")", 32, 1);
  EXPECT_THAT(Read(record).Jobs(), ElementsAre("0 5 60 2 900 ann normal cancelled"));
  EXPECT_THAT(Read(Replaced(record, " 900 ", " -1 ")).trace.requested_s, ElementsAre(kUnknown));
  EXPECT_THAT(Read(Replaced(record, "1 n1 7 0 64 2 0 ", "0 ")).trace.requested_s, ElementsAre(900));
  EXPECT_THAT(Read(Replaced(record, R"( 0 "" "" 1 1032)", " 1 1032")).trace.requested_s,
              ElementsAre(900));
}

TEST(Prefixes, FromGrepOrAReportingFileShiftNoField) {
  const std::string pbs = PbsEnd("1", "Resource_List.ncpus=3");
  const std::string grid_engine =
      GridEngineRecord(1, "1700000000:1700000005:1700000065", "0:0:60", "-l h_rt=90");
  const std::string lsf = LsfFinish(1, 1'700'000'005, R"(1 "n1")", 64, 0);
  for (const std::string& record : {pbs, grid_engine, lsf}) {
    for (const char* prefix : {"logs/20240301:", "accounting.2:17:", "17:"}) {
      EXPECT_EQ(Read(prefix + record, "strict: true").Jobs(), Read(record).Jobs()) << prefix;
    }
  }
  const Reading reported =
      Read("1700000001:new_job:1700000000:12:-1:NONE:run:ann\n1700000065:acct:" + grid_engine,
           "strict: true");
  EXPECT_THAT(reported.Jobs(), ElementsAre("0 5 60 8 90 ann all.q completed"));
}

}  // namespace
}  // namespace jobcast
