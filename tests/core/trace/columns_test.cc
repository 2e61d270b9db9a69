// What a table's columns are found to hold, by their names and by their values.

#include "core/trace/rows/usual_names.h"
#include "core/trace/values/dates.h"
#include "tests/core/trace/reading.h"

namespace jobcast {
namespace {

using enum Field;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

// Job i is submitted at 1000 i, waits 50 i, and runs 600 + 70 i seconds on 2 CPUs.
template <typename Cells>
std::string Table(const std::string& more_columns, int jobs, Cells more_cells) {
  std::string log = "submit_time,start_time,end_time,cpus," + more_columns + "\n";
  for (int i = 0; i < jobs; ++i) {
    const int64_t submit = 1'700'000'000 + 1000 * i;
    log += fmt::format("{},{},{},2,{}\n", submit, submit + 50 * i, submit + 600 + 120 * i,
                       more_cells(50 * i, 600 + 70 * i));
  }
  return log;
}

TEST(ColumnNames, WordsMayComeInAnyOrder) {
  const std::pair<Field, std::vector<const char*>> cases[] = {
      {kCpus, {"cpu_num", "NumCPU", "n_procs", "processors_used", "Total Cores", "cpu_milli"}},
      {kAskedCpus,
       {"processors_req", "req_cores", "requested_number_of_processors", "cpu_request"}},
      {kNodes, {"node_num", "nodes_req", "nb_nodes"}},
      {kGpus, {"gpus_req", "GPU count", "n_gpu"}},
      {kGpuType, {"gpu_type"}},
      {kSubmit, {"creation_time", "date_submitted", "job_submit_ts", "enqueued_at"}},
      {kStart, {"scheduled_time", "dispatch_time"}},
      {kEnd, {"deletion_time", "completed_at"}},
      {kRuntime, {"wallclock_used", "actual_runtime", "run_s"}},
      {kRequested, {"wallclock_limit", "time_req", "MaxWallTimeMins"}},
      {kWait, {"queue_time", "pending_seconds"}},
      {kNone,
       {"cpu", "cpu_used", "node", "cpu_efficiency", "gpu_util", "node_id", "runs",
        "expected_start_time", "NumJobStarts", "max_cpus", "cpu_hours", "time"}}};
  for (const auto& [field, names] : cases) {
    for (const char* name : names) EXPECT_EQ(UsualColumn(name).field, field) << name;
  }
  EXPECT_TRUE(UsualColumn("completed").needs_dates);
  EXPECT_EQ(UsualColumn("MaxWallTimeMins").unit_s, 60);
}

TEST(ColumnNames, AGuessGivesWayToTheValues) {
  EXPECT_EQ(Read("submit_s,runtime_s,gpus,assigned_cpus\n0,5,1,a+b\n").Shapes(), "1x5");
  EXPECT_TRUE(
      IsInvalid(Read("submit_s,runtime_s,assigned_cpus\n0,5,a+b\n"), "\"assigned_cpus\" are not"));
  EXPECT_THAT(
      Read("queue_time,start_time,runtime_s,cpus\n2024-03-01 10:00,2024-03-01 10:02,5,1\n").Jobs(),
      ElementsAre("0 120 5 1 - - - -"));
}

TEST(Size, CpusAreCountedWhenAskedForOrNotAtAll) {
  const std::string log = "submit_s,runtime_s,gpu_num,node_num,cpu_num\n0,5,1,2,12.0\n";
  EXPECT_EQ(Read(log, "size_unit: SIZE_UNIT_CPUS").Shapes(), "12x5");
  const std::string without = Replaced(log, "cpu_num", "other");
  EXPECT_EQ(Read(without).Shapes(), "2x5");
  EXPECT_TRUE(
      IsInvalid(Read(without, "size_unit: SIZE_UNIT_CPUS"), "no column is known to count CPUs"));
}

TEST(Size, PodsCountThousandthsAndEndWhenDeleted) {
  const std::string log =
      "name,cpu_milli,num_gpu,gpu_milli,pod_phase,creation_time,scheduled_time,deletion_time\n"
      "a,3152,1,460,Running,0,10,70\nb,2000,2,1000,Failed,5,5,8\nc,1000,1,1000,Pending,9,,90\n";
  EXPECT_THAT(Read(log).Jobs(), ElementsAre("0 10 60 4 - - - -", "5 0 3 2 - - - failed"));
  EXPECT_EQ(Read(log, "size_unit: SIZE_UNIT_GPUS").Shapes(), "1x60 2x3");
}

TEST(Size, BatsimsResultsListProcessorsByNumber) {
  const std::string header =
      "job_id,submission_time,starting_time,finish_time,allocated_processors\n";
  EXPECT_EQ(Read(header + "1,0,0,5,0-3 8 10-11\n2,1,1,7,31\n").Shapes(), "7x5 1x6");
  EXPECT_EQ(Read(header + "2,1,1,7,31\n").Shapes(), "1x6");
  EXPECT_EQ(Read("submit_s,runtime_s,allocated_processors\n1,6,31\n").Shapes(), "31x6");
}

TEST(Queue, AColumnOfThatNameMayBeTheWait) {
  const Reading read =
      Read(Table("queue,vc", 4, [](int wait_s, int) { return fmt::format("{},v", wait_s); }));
  EXPECT_THAT(read.trace.queue_names, ElementsAre("v"));
  EXPECT_THAT(Read(Table("queue", 3, [](int wait_s, int) { return wait_s % 3; })).trace.queue_names,
              ElementsAre("0", "2", "1"));
  EXPECT_THAT(Read("submit_s,end_s,duration,queue,cpus\n0,100,70,30,1\n5,25,20,0,1\n").trace.wait_s,
              ElementsAre(30, 0));
}

TEST(Runtime, IsSettledByEndMinusStart) {
  const auto runtimes = ElementsAre(600, 670, 740, 810);
  const auto read = [](auto cell, const std::string& options = "") {
    return Read(Table("duration", 4, cell), options);
  };
  const auto with_wait = [](int wait_s, int run_s) { return wait_s + run_s; };
  EXPECT_THAT(read(with_wait).trace.runtime_s, runtimes);
  EXPECT_EQ(read(with_wait).Count("includes the wait"), 3);
  EXPECT_THAT(read(with_wait, "columns: 'runtime_s=duration'").trace.runtime_s,
              ElementsAre(600, 720, 840, 960));
  EXPECT_THAT(read([](int, int run_s) { return run_s * 1000 + 7; }).trace.runtime_s, runtimes);
  EXPECT_THAT(read([](int wait_s, int run_s) { return (wait_s + run_s) * 1000; }).trace.runtime_s,
              runtimes);
  EXPECT_THAT(read([](int, int run_s) { return run_s / 60.0; }).trace.runtime_s, runtimes);

  const auto thrice = [](int, int run_s) { return 3 * run_s; };
  EXPECT_TRUE(IsInvalid(read(thrice), "\"duration\" disagrees with the times of 4 of 4 jobs"));
  EXPECT_THAT(read(thrice, "columns: 'ignore=duration'").trace.runtime_s, runtimes);
}

TEST(Runtime, IsCheckedPastTheFirstRowsAndWithoutAStart) {
  int row = 0;
  EXPECT_TRUE(
      IsInvalid(Read(Table("duration", 2100,
                           [&](int, int run_s) { return run_s * (++row > 1000 ? 1000 : 1); })),
                "1,100 of 2,100 jobs"));
  EXPECT_TRUE(
      IsInvalid(Read("submit_s,end_s,duration,cpus\n0,100,70000,1\n"), "far past their ends"));
  EXPECT_TRUE(IsInvalid(Read("submit_s,duration,cpus\n0,7200123,1\n9,60,1\n"), "over 60 days"));
  EXPECT_EQ(Read("submit_s,wait_s,end_s,cpus\n10,5,100,1\n").Shapes(), "1x85");
}

TEST(Request, InMinutesIsToldByTheJobsThatKeepToIt) {
  const Reading read = Read(Table("time_limit", 30, [](int, int) { return 45; }));
  EXPECT_THAT(read.trace.requested_s, Each(2700));
  EXPECT_TRUE(read.Notes("read as minutes"));
  EXPECT_THAT(Read(Table("time_limit", 30, [](int, int) { return 3000; })).trace.requested_s,
              Each(3000));
}

TEST(Times, DigitsThatSpellDatesAreDates) {
  const auto times = [](const std::string& first, const std::string& second) {
    return Read(fmt::format("submit,runtime_s,cpus\n{},1,1\n{},1,1\n", first, second))
        .trace.submit_time;
  };
  EXPECT_THAT(times("20240301100000", "20240302T103000"),
              ElementsAre(1'709'287'200, 1'709'375'400));
  EXPECT_THAT(times("20240301", "202403021030"), ElementsAre(1'709'251'200, 1'709'375'400));
  EXPECT_THAT(times("20240301", "20240399"), ElementsAre(20'240'301, 20'240'399));
  EXPECT_EQ(ParseTimeOption("20240301")->time, 1'709'251'200);
  EXPECT_EQ(ParseTimeOption("20000000")->time, 20'000'000);
  EXPECT_TRUE(IsInvalid(ParseTimeOption("20240231"), "is not a time"));
}

TEST(Times, OffsetsKeepTheSitesDailyCycle) {
  const std::string log =
      "submit,runtime_s,cpus\n2024-01-10T09:00:00-06:00,1,1\n2024-07-10T09:00:00-05:00,1,1\n";
  const Reading read = Read(log);
  EXPECT_THAT(read.trace.submit_time, ElementsAre(1'704'898'800, 1'720'620'000));
  for (const int64_t time : read.trace.submit_time)
    EXPECT_EQ(read.trace.calendar.LocalTime(time) % kDayS, 9 * kHourS);
  EXPECT_FALSE(read.Notes("as if UTC"));
  EXPECT_EQ(Read(log, "time_zone: 'Asia/Tokyo'").report.time_zone(), "Asia/Tokyo");
}

TEST(Table, ASeparatorInTextLosesNoJobUnlessANumberMayHoldIt) {
  const std::string header = "job,name,runtime_s,submit_s,cpus\n";
  EXPECT_EQ(Read(header + "1,a, b, c,30,0,2\n", "strict: true").Shapes(), "2x30");
  EXPECT_TRUE(IsInvalid(Read(header + "1,a,1,300,0,2\n"), "6 columns, not 5"));
}

TEST(Table, TwoUsersRowsAreNoRepeats) {
  const std::string log =
      "job,user,submit_s,runtime_s,cpus\n1,ann,0,5,1\n1,bob,0,5,1\n1,ann,0,5,1\n";
  EXPECT_THAT(Read(log).Jobs(), ElementsAre("0 - 5 1 - ann - -", "0 - 5 1 - bob - -"));
}

TEST(Messages, NameTheCauseAndNoFlagThatWasGiven) {
  EXPECT_TRUE(IsInvalid(Read(std::string("PAR1\x15\x04submit_s,runtime_s,cpus\n0,1,1\nPAR1")),
                        "read_parquet"));
  for (const char* columns :
       {"columns: ['submit_s', 'runtime_s', 'size']", "columns: 'submit_s=a'"}) {
    const Reading read = Read("a,b,user,c\n1,2,ann,4\n", columns);
    EXPECT_FALSE(read.status.ok());
    EXPECT_THAT(MessageOf(read.status), Not(HasSubstr("`columns`")));
  }
  EXPECT_FALSE(Read("a,runtime,cpus\n1,2,3\n", "columns: 'submit_s=a'").Notes("`columns`"));
}

}  // namespace
}  // namespace jobcast
