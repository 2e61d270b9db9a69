// Holds, suspensions and the QOS.

#include "tests/core/trace/reading.h"

namespace jobcast {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

// A job that started 500 s after its submission, and ended 100 s later.
std::string Waited(const std::string& columns, const std::string& cells) {
  return fmt::format(
      "JobID|Submit|Start|End|NCPUS|{}\n"
      "1|2024-06-03T08:00:00|2024-06-03T08:08:20|2024-06-03T08:10:00|2|{}\n",
      columns, cells);
}

TEST(Holds, AreThePartOfTheWaitBeforeAJobWasEligible) {
  for (const std::string& log :
       {Waited("Eligible", "2024-06-03T08:08:00"), Waited("Planned", "00:00:20"),
        Waited("Reserved", "00:00:20"),
        std::string("submit_s,wait_s,held_s,runtime_s,size\n0,500,480,100,2\n"),
        std::string("id_job,time_submit,time_eligible,time_start,time_end,cpus_req\n"
                    "1,1700000000,1700000480,1700000500,1700000600,2\n"),
        std::string("06/03/2024 08:10:00;E;1.s;user=ada ctime=1700000000 qtime=1700000000 "
                    "etime=1700000480 start=1700000500 end=1700000600 Resource_List.ncpus=2\n")}) {
    const Reading read = Read(log, "strict: true");
    ASSERT_OK(read) << log;
    EXPECT_EQ(read.trace.job(0).wait_s, 500) << log;
    EXPECT_EQ(read.trace.job(0).held_s, 480) << log;
    EXPECT_EQ(read.trace.job(0).QueuedS(), 20) << log;
  }
}

TEST(Holds, AreUnknownWhereTheLogDoesNotSayOrCannotBeRight) {
  for (const char* eligible : {"Unknown", "", "2024-06-03T09:00:00", "2024-13-45T00:00:00"}) {
    const Reading read = Read(Waited("Eligible", eligible));
    ASSERT_OK(read) << eligible;
    EXPECT_THAT(read.trace.held_s, IsEmpty());
    EXPECT_EQ(read.trace.job(0).QueuedS(), 500);
    EXPECT_EQ(read.Count("eligibility"), eligible[0] == '2' ? 1 : 0) << eligible;
  }
}

TEST(Suspensions, AreNoRuntime) {
  EXPECT_EQ(Read(Waited("Suspended", "00:00:40")).Shapes(), "2x60");
  // Elapsed has left them out already.
  EXPECT_EQ(Read(Waited("Suspended|Elapsed", "00:00:40|00:01:00")).Shapes(), "2x60");
}

TEST(Qos, IsKeptApartFromThePartition) {
  const std::string log = Waited("Partition|QOS", "batch|urgent");
  const Trace trace = Read(log).trace;
  EXPECT_THAT(trace.queue_names, ElementsAre("batch"));
  EXPECT_THAT(trace.qos_names, ElementsAre("urgent"));
  EXPECT_THAT(trace.qos, ElementsAre(0));
  EXPECT_THAT(Read(Waited("QOS", "urgent")).trace.qos_names, ElementsAre("urgent"));
}

}  // namespace
}  // namespace jobcast
