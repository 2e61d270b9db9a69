// Nodes, GPUs, memory, accounts and applications, in each format's own units.

#include "core/trace/collect/application.h"
#include "tests/core/trace/reading.h"

namespace jobcast {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

// Each job as "nodes gpus memory account application", with "-" for what is unknown.
std::vector<std::string> Attributes(const std::string& log, const std::string& options = "") {
  const Reading read = Read(log, "strict: true " + options);
  if (!read.status.ok()) return {MessageOf(read.status)};
  const auto number = [](uint32_t value) {
    return value == kUnknown ? "-" : std::to_string(value);
  };
  std::vector<std::string> jobs;
  for (size_t i = 0; i < read.trace.jobs(); ++i) {
    const Job job = read.trace.job(i);
    jobs.push_back(fmt::format(
        "{} {} {} {} {}", number(job.nodes), number(job.gpus), number(job.memory_mib),
        job.account == kUnknown ? "-" : read.trace.account_names[job.account],
        job.application == kUnknown ? "-" : read.trace.application_names[job.application]));
  }
  return jobs;
}

// One job of 8 CPUs.
std::string Sacct(const std::string& columns, const std::string& cells) {
  return fmt::format("JobID|Submit|Elapsed|NCPUS|{}\n1|1700000000|01:00|8|{}\n", columns, cells);
}

TEST(Attributes, SlurmsMemoryIsForACpuANodeOrTheJob) {
  for (const auto& [request, mib] : {std::pair("1500Mc", "12000"),
                                     {"1.50Gn", "3072"},
                                     {"5000M", "5000"},
                                     {"2147486648Mn", "24000"},
                                     {"0n", "-"},
                                     {"0?", "-"},
                                     {"lots", "-"}}) {
    EXPECT_THAT(Attributes(Sacct("NNodes|ReqMem", fmt::format("2|{}", request))),
                ElementsAre(fmt::format("2 - {} - -", mib)));
  }
  EXPECT_EQ(Read(Sacct("NNodes|ReqMem", "2|0n")).Count("whole node"), 1);
  EXPECT_THAT(Attributes(Sacct("ReqMem|AllocTRES", "0n|cpu=8,mem=187.50G,node=2")),
              ElementsAre("2 - 192000 - -"));
  EXPECT_THAT(Attributes("id_job,time_submit,time_start,time_end,cpus_req,nodes_alloc,mem_req\n"
                         "1,1700000000,1700000000,1700000009,8,2,9223372036854776808\n"
                         "2,1700000000,1700000000,1700000009,8,2,1000\n"),
              ElementsAre("2 - 8000 - -", "2 - 2000 - -"));
}

TEST(Attributes, SlurmsGpusCountOnceWhateverTheirType) {
  EXPECT_THAT(Attributes(Sacct("AllocTRES", "gres/gpu:a100=3,gres/gpu=3,gres/gpumem=9G,node=1")),
              ElementsAre("1 3 - - -"));
  EXPECT_THAT(Attributes(Sacct("NodeList|ReqGRES", "r[1-2]n[1,4],x|gpu:v100:2")),
              ElementsAre("5 10 - - -"));
  EXPECT_THAT(Attributes(Sacct("NNodes|AllocGRES", "2|gpu:8")), ElementsAre("2 8 - - -"));
  EXPECT_THAT(Attributes("submit_s,runtime_s,cpus,nodes,gres\n0,9,8,2,gpu:4\n"),
              ElementsAre("2 8 - - -"));
  EXPECT_THAT(Attributes(Sacct("Group|Account|JobName", "staff|physics|fold|12")),
              ElementsAre("- - - physics fold|#"));
}

TEST(Attributes, PbsCountsMemoryForTheJobAChunkOrAProcess) {
  for (const auto& [request, mib] : {std::pair("mem=2gb", 2048),
                                     {"pmem=500mb", 4000},
                                     {"vmem=1048576kb", 1024},
                                     {"pvmem=1gb", 8192},
                                     {"mem=1073741824", 1024},
                                     {"mem=1gw", 8192},
                                     {"vmem=9gb Resource_List.pmem=1gb", 8192},
                                     {"select=2:ncpus=4:mem=3gb", 6144}}) {
    EXPECT_THAT(Attributes(fmt::format(
                    "03/01/2024 10:01:05;E;1.s;user=ann group=g jobname=run7 ctime=1700000000 "
                    "start=1700000000 end=1700000060 Resource_List.nodes=2:ppn=4:gpus=1 "
                    "Resource_List.{}\n",
                    request)),
                ElementsAre(fmt::format("2 2 {} g run#", mib)));
  }
}

TEST(Attributes, GridEngineCountsMemoryForASlot) {
  const std::string job =
      R"({"job_number":1,"qname":"q","slots":4,"job_name":"a","group":"g","account":"sge",)"
      R"("submission_time":1700000000,"start_time":1700000000,"end_time":1700000060,)"
      R"("category":"-l gpu=2,h_vmem=2G -pe smp 4"})";
  EXPECT_THAT(Attributes(job), ElementsAre("- 2 8192 g a"));
  EXPECT_THAT(Attributes(Replaced(Replaced(job, "2G", "2g"), "sge", "chem")),
              ElementsAre("- 2 7629 chem a"));
}

TEST(Attributes, LsfReservesOnEachHostUnlessItSaysOtherwise) {
  const std::string job =
      R"({"JOBID":"1","STAT":"DONE","SUBMIT_TIME":"Mar 1 10:00 2024","RUN_TIME":"9",)"
      R"("EXEC_HOST":"4*a:4*b","PROJ_NAME":"p","JOB_NAME":"a[3]",)"
      R"("EFFECTIVE_RESREQ":"select[mem>9] rusage[mem=1000.00:ngpus_physical=2.00]"})";
  EXPECT_THAT(Attributes(job), ElementsAre("2 4 2000 p a[#]"));
  EXPECT_THAT(Attributes(Replaced(job, "1000.00", "1G/task")), ElementsAre("2 4 8192 p a[#]"));
}

TEST(Attributes, CondorCountsForAHost) {
  EXPECT_THAT(
      Attributes("QDate = 1700000000\nRemoteWallClockTime = 9\nRequestCpus = 1\nRequestGpus = 1\n"
                 "RequestMemory = 2048\nMaxHosts = 3\nAcctGroup = \"g\"\nCmd = \"/bin/sim\"\n"),
      ElementsAre("3 3 6144 g /bin/sim"));
}

TEST(Attributes, SwfCountsKibForAProcessor) {
  EXPECT_THAT(Attributes("1 0 0 9 4 -1 100 4 -1 524288 1 1 7 12 -1 -1 -1 -1\n"
                         "2 0 0 9 4 -1 1024.0 4 -1 -1 1 1 7 13 -1 -1 -1 -1\n"),
              ElementsAre("- - 2048 7 12", "- - 4 7 13"));
}

TEST(Attributes, ATablesMemoryIsReadOnlyInAKnownUnit) {
  const auto table = [](const char* column, const char* cell) {
    return fmt::format("submit_s,runtime_s,cpus,{}\n0,9,4,{}\n", column, cell);
  };
  EXPECT_THAT(Attributes(table("Memory (GB)", "1.5")), ElementsAre("- - 1536 - -"));
  EXPECT_THAT(Attributes(table("mem_per_cpu_mb", "100")), ElementsAre("- - 400 - -"));
  EXPECT_THAT(Attributes(table("mem", "2Gi")), ElementsAre("- - 2048 - -"));
  EXPECT_THAT(Attributes(table("mem", "2"), "columns: 'memory_gb=mem'"),
              ElementsAre("- - 2048 - -"));
  EXPECT_TRUE(Read(table("mem", "2")).Notes("names no unit"));
  for (const char* column : {"mem", "used_memory_mb", "gpu_memory_gb", "mem_efficiency"}) {
    EXPECT_THAT(Read(table(column, "2")).trace.memory_mib, IsEmpty()) << column;
  }
  EXPECT_EQ(Read(table("nodes", "1-4"), "strict: true").Count("cannot be read"), 1);
  EXPECT_THAT(Read(table("exit_code", "3")).trace.state, ElementsAre(JobState::kFailed));
}

TEST(Application, IsTheNameWithoutItsCounters) {
  for (const auto& [name, expected] : {std::pair("fold_12.sh", "fold_#.sh"),
                                       {"lr0.25-seed3", "lr#-seed#"},
                                       {"ci-3f2a9c1e-9c1e-4b7a-8d2f-aa01b2c3d4e5", "ci-#"},
                                       {"build_9fceb02", "build_#"},
                                       {"290d9b6f43193179", "290d9b6f43193179"},
                                       {"20240301", "#"},
                                       {"decade", "decade"}}) {
    std::string application;
    ApplicationOf(name, application);
    EXPECT_EQ(application, expected);
  }
}

std::string Pbs(const std::string& resources) {
  return fmt::format(
      "06/03/2024 08:10:00;E;1.s;user=ada ctime=1700000000 start=1700000000 end=1700000060 {}\n",
      resources);
}

std::string GridEngine(const std::string& category) {
  return fmt::format(R"({{"job_number":1,"qname":"q","slots":4,"submission_time":1700000000,)"
                     R"("start_time":1700000000,"end_time":1700000060,"category":"{}"}})",
                     category);
}

std::string Bjobs(const std::string& request) {
  return fmt::format(R"({{"JOBID":"1","STAT":"DONE","SUBMIT_TIME":"Jun 3 10:00 2024",)"
                     R"("RUN_TIME":"9","EXEC_HOST":"4*a:4*b","EFFECTIVE_RESREQ":"{}"}})",
                     request);
}

TEST(Attributes, EverySpellingOfSixGpusIsRead) {
  const std::string table = "submit_s,runtime_s,cpus,nodes,gres\n0,9,8,2,";
  for (const std::string& log :
       {table + "gres:gpu:3\n", table + "gres/gpu:3\n", table + "gres/gpu:h100=3\n",
        table + "\"gpu:h100:3(IDX:0,1,2)\"\n", table + "\"scratch:9G,gpu:a:1,gpu:b:2\"\n",
        Sacct("NNodes|ReqGRES", "2|PER_NODE:gpu:3"), Sacct("NNodes|ReqGRES", "2|PER_JOB:gpu:6"),
        Sacct("AllocTRES", "cpu=8,gres/gpu:a=2,gres/gpu:b=4"),
        Pbs("Resource_List.select=2:ncpus=4:gpu=3"),
        Pbs("Resource_List.ncpus=8 exec_gpus=a-gpu/0+a-gpu/1+a-gpu/2+b-gpu/0+b-gpu/1+b-gpu/2"),
        GridEngine("-scope master -l gpu=6 -scope slave -l h_vmem=1G"),
        Bjobs("rusage[mem=9:ngpus_excl_p=3.00]")}) {
    EXPECT_THAT(Read(log, "strict: true").trace.gpus, ElementsAre(6)) << log;
  }
}

TEST(Attributes, GridEnginesOtherWaysToAskForMemoryAreRead) {
  for (const auto& [category, mib] :
       {std::pair("-l rmem=3G", 4 * 3072),
        {"-soft -l h_vmem=9G -hard -l h_vmem=1G", 4 * 1024},
        {"-scope master -l h_vmem=5G -scope slave -l h_vmem=1G", 8 * 1024}}) {
    EXPECT_THAT(Read(GridEngine(category)).trace.memory_mib, ElementsAre(mib)) << category;
  }
}

TEST(Attributes, ARequestThatIsNotUnderstoodIsUnknownAndReported) {
  for (const std::string& log :
       {Sacct("ReqGRES", "gpu:many:more"), Sacct("ReqGRES", "PER_TASK:gpu:1"),
        Sacct("ReqGRES", "PER_BOARD:gpu:1"),
        Pbs("Resource_List.ncpus=8 Resource_List.gpu_slices=2"), GridEngine("-l cuda_gpu_big=1"),
        Bjobs("rusage[gpu_slots=2]")}) {
    const Reading read = Read(log);
    ASSERT_OK(read) << log;
    EXPECT_EQ(read.trace.job(0).gpus, kUnknown) << log;
    ASSERT_EQ(read.Count("left unknown"), 1) << log;
    EXPECT_THAT(read.report.repaired(0).first_detail(), testing::HasSubstr("gpu"));
  }
  const Reading read = Read(GridEngine("-l local_ram=4G"));
  EXPECT_EQ(read.trace.job(0).memory_mib, kUnknown);
  EXPECT_EQ(read.Count("left unknown"), 1);
}

TEST(Attributes, TresWithoutGpusMeanNoneOnlyWhereGpusAreAccounted) {
  const std::string log = Sacct("AllocTRES", "cpu=8");
  EXPECT_THAT(Read(log).trace.gpus, IsEmpty());
  EXPECT_THAT(Read(log + "2|1700000009|01:00|8|cpu=8,gres/gpu=1\n").trace.gpus, ElementsAre(0, 1));
}

}  // namespace
}  // namespace jobcast
