// What schedulers' own commands print, and whole tables in JSON. The samples also seed the fuzzers.

#include <absl/time/clock.h>

#include <fstream>
#include <sstream>

#include "core/trace/writer.h"
#include "jobcast/v1/write_options.pb.h"
#include "tests/core/trace/reading.h"

namespace jobcast {
namespace {

using testing::ElementsAre;

std::string Sample(const std::string& name) {
  std::ostringstream text;
  text << std::ifstream("tests/fuzz/seeds/" + name).rdbuf();
  return text.str();
}

TEST(Listings, EachSchedulersGivesTheSameJobs) {
  for (const auto& [name, format] : {std::pair("qstat/qstat.txt", "qstat"),
                                     {"json/qstat.json", "qstat"},
                                     {"json/bjobs.json", "bjobs"},
                                     {"json/flux.json", "flux"},
                                     {"json/accounting.jsonl", "gridengine"}}) {
    const Reading read = Read(Sample(name), "strict: true");
    EXPECT_THAT(read.Jobs(),
                ElementsAre("0 5 60 8 600 ann batch completed", "9 0 30 2 - bob long cancelled"))
        << name;
    EXPECT_EQ(read.report.first_submit_time(), 1'709'287'200) << name;
    EXPECT_THAT(read.report.formats(), ElementsAre(format));
    EXPECT_EQ(Read(Sample(name) + Sample(name)).Jobs(), read.Jobs()) << name;
    EXPECT_EQ(ReadFiles({Sample(name)}, "", {}, /*chunk_bytes=*/1).Jobs(), read.Jobs()) << name;
  }
  EXPECT_EQ(Read(Replaced(Sample("json/qstat.json"), "\n", "")).Shapes(), "8x60 2x30");
}

TEST(Qacct, ReadsEveryVersionsDatesAndSkipsTasks) {
  const Reading read = Read(Sample("qacct/qacct.txt"), "strict: true");
  EXPECT_THAT(read.Jobs(),
              ElementsAre("0 5 60 8 600 ann all.q completed", "9 0 30 2 - bob long.q cancelled"));
  EXPECT_EQ(read.Count("tasks of parallel jobs"), 1);
  EXPECT_EQ(read.Count("never ran"), 1);
}

TEST(Qacct, TakesANoBreakSpaceForASpace) {
  const std::string listing = Sample("qacct/qacct.txt");
  EXPECT_EQ(Read(Replaced(listing, "failed       100 :", "failed\u00A0100\u00A0:")).Jobs(),
            Read(listing).Jobs());
}

TEST(Bjobs, DatesWithoutAYearLieInTheLastTwelveMonths) {
  const Reading read = Read(Replaced(Sample("json/bjobs.json"), " 2024", ""));
  ASSERT_EQ(read.Shapes(), "8x60 2x30");
  const int64_t age_s = absl::ToUnixSeconds(absl::Now()) - read.trace.submit_time[0];
  EXPECT_TRUE(age_s >= -kDayS && age_s <= 366 * kDayS) << age_s;
  EXPECT_TRUE(read.Notes("LSB_DISPLAY_YEAR"));
  EXPECT_TRUE(IsInvalid(Read(R"({"RECORDS": [{"JOBID": "1", "STAT": "DONE"}]})"), "run: bjobs"));
}

TEST(Condor, EveryFormOfItsHistoryIsRead) {
  const Reading read = Read(Sample("class_ads/history"), "strict: true");
  EXPECT_THAT(read.Jobs(),
              ElementsAre("0 5 60 8 600 ann - completed", "9 0 30 2 - bob - cancelled"));
  EXPECT_EQ(read.Count("never ran"), 1);
  EXPECT_FALSE(read.Notes("several clusters"));
  EXPECT_THAT(Read(Sample("json/condor.json")).Jobs(), ElementsAre("0 5 60 8 - ann - failed"));
  EXPECT_THAT(Read(Sample("table/condor.txt")).Jobs(), ElementsAre("0 5 60 8 - ann - completed"));
  EXPECT_TRUE(IsInvalid(Read(Replaced(Sample("class_ads/history"), "\n\n", "\n")), "run together"));
  EXPECT_TRUE(
      IsInvalid(Read(" ID     OWNER          SUBMITTED   RUN_TIME     ST COMPLETED   CMD\n"
                     "1.0     ann             3/1  10:00   0+00:01:00 C   3/1  10:01 /bin/a\n"),
                "condor_history -json"));
}

TEST(Condor, ASignalIsAFailureAndDagmanIsNoJob) {
  const auto ad = [](int id, const char* rest) {
    return fmt::format(
        "ClusterId = {}\nProcId = 0\nQDate = 1700000000\nJobStartDate = 1700000005\n"
        "RemoteWallClockTime = 60.0\nRequestCpus = 1\nJobStatus = 4\nExitStatus = 0\n{}\n\n",
        id, rest);
  };
  const Reading read = Read(ad(1, "ExitSignal = 11") + ad(2, "ExitSignal = 11\nExitCode = 0") +
                            ad(3, "JobUniverse = 7") + ad(4, "JobUniverse = 5"));
  EXPECT_THAT(read.trace.state,
              ElementsAre(JobState::kFailed, JobState::kCompleted, JobState::kCompleted));
  EXPECT_EQ(read.Count("submit host"), 1);
}

TEST(Batsim, TheProfileIsTheRuntimeAndTheWalltimeTheRequest) {
  const std::string workload = Sample("json/batsim.json");
  const Reading read = Read(workload, "strict: true");
  EXPECT_THAT(read.Jobs(), ElementsAre("0 - 60 8 600 - - -", "9 - 30 2 - - - -"));
  EXPECT_EQ(read.trace.procs, 64);
  const auto with_profile = [&](const std::string& name) {
    return Read(Replaced(workload, R"(["30"])", "[\"" + name + "\"]"), "strict: true");
  };
  EXPECT_TRUE(IsInvalid(with_profile("mpi"), "depends on the platform"));
  EXPECT_TRUE(IsInvalid(with_profile("twice"), "holds itself"));
  EXPECT_TRUE(
      IsInvalid(Read(workload.substr(0, workload.find("\"nb_res"))), "without its profiles"));
}

TEST(Batsim, AJobTimesOutUnlessItsDelayIsBelowItsWalltime) {
  const Reading read = Read(R"({"nb_res":1,"jobs":[
      {"id":1,"subtime":0,"res":1,"walltime":60,"profile":"full"},
      {"id":2,"subtime":0,"res":1,"walltime":60,"profile":"short"},
      {"id":3,"subtime":0,"res":1,"walltime":60,"profile":"full","state":"failed"}],
      "profiles":{"full":{"type":"delay","delay":60},"short":{"type":"delay","delay":59.9}}})");
  EXPECT_THAT(read.trace.state,
              ElementsAre(JobState::kTimeout, JobState::kUnknown, JobState::kFailed));
}

TEST(Batsim, ASequenceEndsAtAPartThatFails) {
  const Reading read = Read(R"({"nb_res":1,"jobs":[{"id":1,"subtime":0,"res":1,"profile":"all"}],
      "profiles":{"good":{"type":"delay","delay":10},"bad":{"type":"delay","delay":5,"ret":2},
                  "all":{"type":"composed","repeat":3,"seq":["good","bad","good"]}}})");
  EXPECT_THAT(read.Jobs(), ElementsAre("0 - 15 1 - - - failed"));
}

TEST(Batsim, ExtraDataMayBeAnObject) {
  const Reading read = Read(R"({"nb_res":1,"jobs":[
      {"id":1,"subtime":0,"res":1,"profile":"p","extra_data":{"user":"ann"}}],
      "profiles":{"p":{"type":"DelayProfile","delay":10}}})");
  EXPECT_THAT(read.Jobs(), ElementsAre("0 - 10 1 - ann - -"));
}

TEST(Batsim, TimesAreSecondsWhateverTheyLookLike) {
  for (const int64_t time : {int64_t{20'240'301}, int64_t{222'607'908'009}}) {
    const std::string workload = R"({"nb_res":1,"jobs":[{"id":1,"subtime":@,"res":1,"profile":"p"}],
        "profiles":{"p":{"type":"delay","delay":60}}})";
    EXPECT_THAT(Read(Replaced(workload, "@", std::to_string(time))).trace.submit_time,
                ElementsAre(time));
  }
}

TEST(Batsim, OurOwnWorkloadsComeBack) {
  const Reading log =
      Read("submit,runtime_s,cpus,requested_s\n2024-03-01 10:00,0,2,\n2024-03-01 11:00,50,4,60\n",
           "time_zone: 'Asia/Tokyo' procs: 16");
  for (const char* format : {"batsim4", "batsim5"}) {
    std::string text;
    ASSERT_OK(WriteTrace(log.trace, *NewWriter(format, {}).value(), [&](std::string_view piece) {
      text += piece;
      return OkStatus();
    }));
    const Reading again = Read(text, "strict: true");
    EXPECT_EQ(again.Jobs(), log.Jobs());
    EXPECT_EQ(again.trace.submit_time, log.trace.submit_time);
    EXPECT_EQ(again.trace.procs, 16);
    EXPECT_EQ(again.report.time_zone(), "Asia/Tokyo");
  }
}

TEST(Pandas, EveryOrientGivesTheSameJobsInSeconds) {
  const std::string first = R"({"submit":1709287200000,"runtime":60000,"cpus":8})";
  const std::string second = R"({"submit":1709287209000,"runtime":30000,"cpus":2})";
  for (const std::string& frame :
       {Sample("json/frame.json"), Sample("json/split.json"), fmt::format("[{},{}]", first, second),
        fmt::format(R"({{"0":{},"1":{}}})", first, second),
        fmt::format(R"({{"schema":{{"fields":[]}},"data":[{},{}]}})", first, second),
        std::string(R"({"submit_s":[0,9],"runtime_s":[60,30],"cpus":[8,2]})")}) {
    EXPECT_THAT(Read(frame, "strict: true").Jobs(),
                ElementsAre("0 - 60 8 - - - -", "9 - 30 2 - - - -"))
        << frame;
  }
  EXPECT_EQ(Read(Replaced(Sample("json/frame.json"), "30000", "31")).Shapes(), "8x60000 2x31");
  EXPECT_TRUE(
      IsInvalid(Read(R"({"submit_s":[0,9],"runtime_s":[60],"cpus":[8,2]})"), "has 1 values"));
  EXPECT_TRUE(IsInvalid(Read(R"({"a":{"0":1},"b":{"0":2}})"), "no column is known"));
}

TEST(Bjobs, TablesAreReadWithOrWithoutADelimiter) {
  const std::string table =
      "JOBID;USER;STAT;QUEUE;JOB_NAME;SUBMIT_TIME;START_TIME;FINISH_TIME;RUN_TIME;NALLOC_SLOT\n"
      "7;ada;DONE;long;fold it;Jun  3 08:00:00 2024;Jun  3 08:00:30 2024;"
      "Jun  3 08:02:00 2024 L;90 second(s);6\n"
      "8;ida;PEND;long;b;Jun  3 08:01:00 2024;-;-;0 second(s);-\n";
  for (const char delimiter : {';', ',', ' '}) {
    std::string log = table;
    std::ranges::replace(log, ';', delimiter);
    EXPECT_THAT(Read(log, "strict: true").Jobs(), ElementsAre("0 30 90 6 - ada long completed"));
  }
  EXPECT_EQ(Read(Replaced(table, ";6\n", ";6.0\n")).Shapes(), "6x90");
}

TEST(Squeue, JsonHasItsLimitsInMinutes) {
  const auto job = [](const char* state) {
    return fmt::format(
        R"({{"job_id":5,"job_state":["{}"],"user_name":"ada","partition":"main",)"
        R"("cpus":{{"set":true,"number":6}},"time_limit":{{"set":true,"number":30}},)"
        R"("submit_time":1700000000,"start_time":1700000020,"end_time":1700000110,)"
        R"("tres_req_str":"cpu=6,node=1"}})",
        state);
  };
  const std::string log =
      fmt::format(R"({{"jobs":[{},{},{}]}})", job("COMPLETED"),
                  Replaced(job("PENDING"), ":5,", ":6,"), Replaced(job("RUNNING"), ":5,", ":7,"));
  EXPECT_THAT(Read(log).Jobs(), ElementsAre("0 20 90 6 1800 ada main completed"));
}

}  // namespace
}  // namespace jobcast
