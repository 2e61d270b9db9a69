#include "core/trace/writer.h"

#include <google/protobuf/text_format.h>

#include <algorithm>
#include <random>

#include "core/trace/writers/pen.h"
#include "jobcast/v1/stream.pb.h"
#include "jobcast/v1/write_options.pb.h"
#include "tests/core/trace/reading.h"
#include "tests/core/trace/round_trip.h"

namespace jobcast {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

// `options` is a WriteOptions in protobuf's text format.
StatusOr<std::unique_ptr<Writer>> WriterFor(const std::string& format, const std::string& options) {
  v1::WriteOptions parsed;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(options, &parsed));
  return NewWriter(format, parsed);
}

std::string Written(const Trace& trace, const std::string& format,
                    const std::string& options = "") {
  std::string text;
  EXPECT_OK(WriteTrace(trace, *WriterFor(format, options).value(), [&](std::string_view piece) {
    text += piece;
    return OkStatus();
  }));
  return text;
}

// Values of every length, unknowns, ties, and names that need quoting.
Trace RandomTrace(uint64_t seed) {
  std::mt19937_64 random(seed);
  const auto any = [&] { return static_cast<uint32_t>(random() >> 33) >> random() % 31; };
  const auto maybe = [&](uint32_t value) { return random() % 4 == 0 ? kUnknown : value; };
  Trace trace{.user_names = {"ann", "bob", "eve"},
              .queue_names = {"=SUM(A1)", "a,\"b\"", "caf\u00E9; long", "-x", "7"},
              .procs = kLargestValue,
              .calendar = Calendar::ForZone("America/Chicago").value()};
  int64_t time = any();
  for (size_t i = 0, jobs = 1 + random() % 200; i < jobs; ++i) {
    time += random() % 3 == 0 ? 0 : any() >> 4;
    trace.Append({time, any(), std::max(any(), 1U), maybe(std::max(any(), 1U)), maybe(any()),
                  maybe(any()), maybe(i % 3), maybe(i % 5), static_cast<JobState>(random() % 5)});
  }
  return trace;
}

TEST(Writers, WhatIsWrittenReadsBackAsTheSameJobs) {
  for (uint64_t seed = 0; seed < 40; ++seed) {
    for (const std::string format : {"swf", "csv", "jsonl"}) {
      SCOPED_TRACE(fmt::format("{} with seed {}", format, seed));
      Reading original{.trace = RandomTrace(seed)};
      const Reading read = Read(Written(original.trace, format), "strict: true whole_span: true");
      original.trace.user_names = {"1", "2", "3"};
      if (format == "swf") {
        std::ranges::replace(original.trace.state, JobState::kTimeout, JobState::kFailed);
      }
      ASSERT_EQ(read.Jobs(), original.Jobs());
      EXPECT_EQ(read.trace.submit_time, original.trace.submit_time);
      EXPECT_EQ(read.trace.cpu_time_s, original.trace.cpu_time_s);
      EXPECT_EQ(read.trace.procs, kLargestValue);
      EXPECT_EQ(read.trace.calendar.zone(), "America/Chicago");
      EXPECT_THAT(read.report.formats(), ElementsAre(format));
    }
  }
}

// Short runtimes and small jobs in every other log, so that 0 s and full requests are common.
Trace RandomTraceWithAttributes(uint64_t seed) {
  const Trace plain = RandomTrace(seed);
  std::mt19937_64 random(seed + 1);
  const auto any = [&] { return static_cast<uint32_t>(random() >> 33) >> random() % 31; };
  const auto maybe = [&](uint32_t value) { return random() % 4 == 0 ? kUnknown : value; };
  Trace trace = plain.Slice(0, 0);
  for (size_t i = 0; i < plain.jobs(); ++i) {
    Job job = plain.job(i);
    if (seed % 2 == 0) {
      job.runtime_s = random() % 4;
      job.requested_s = maybe(1 + random() % 3);
      job.size = 1 + random() % 1023;
    }
    if (seed % 3 == 0) job.wait_s = kUnknown;
    job.nodes = maybe(std::max(any(), 1U));
    job.gpus = maybe(any());
    job.memory_mib = maybe(std::max(any(), 1U));
    job.account = maybe(random() % 12);
    job.application = maybe(random() % 800);
    trace.Append(job);
  }
  return trace;
}

TEST(Writers, EveryFormatThatIsReadGivesBackWhatItHolds) {
  for (uint64_t seed = 0; seed < 30; ++seed) {
    const Trace trace = RandomTraceWithAttributes(seed);
    for (const std::string_view format : kFormatsThatAreRead) {
      SCOPED_TRACE(fmt::format("{} with seed {}", format, seed));
      const Reading read =
          Read(Written(trace, std::string(format)), "strict: true whole_span: true");
      ASSERT_OK(read.status);
      ASSERT_EQ(FirstLoss(trace, read.trace, format), "");
    }
  }
}

TEST(Writers, TimesThatResembleDaysOrMillisecondsReadBack) {
  Trace trace{.procs = 1};
  trace.Append({.submit_time = 45'364});
  trace.Append({.submit_time = kLatestTime});
  EXPECT_THAT(Read(Written(trace, "csv")).trace.submit_time, ElementsAre(45'364, kLatestTime));
}

TEST(Writers, NumbersOfEveryLengthAreSpelledAsPrintfDoes) {
  const std::unique_ptr<Writer> writer = NewWriter("swf", {}).value();
  const uint32_t one[] = {1};
  uint64_t id = 0;
  for (int64_t power = 1; power <= 100'000'000'000'000'000; power *= 10) {
    for (const int64_t& submit_s : {power - 1, power, 7 * power + 1, -power}) {
      EXPECT_EQ(writer->Write({.submit_s = {&submit_s, 1}, .runtime_s = one, .size = one}),
                fmt::format("{} {} -1 1 1 -1 -1 1 -1 -1 1 -1 -1 -1 -1 -1 -1 -1\n", ++id, submit_s));
    }
  }
}

TEST(Writers, ATimeBefore1970KeepsItsSign) {
  Trace trace{.procs = 1};
  for (const int64_t time : {-kLatestTime, int64_t{-2423}, int64_t{7}}) {
    trace.Append({.submit_time = time});
  }
  const std::pair<std::string, std::string> expected[] = {
      {"csv", "\n1,-253402300799,0,"},
      {"csv", "\n2,-2423,253402298376,"},
      {"csv", "\n3,7,253402300806,"},
      {"jsonl", "\"submit_time\":-2423,"},
      {"swf", "UnixStartTime: -253402300799\n"},
      {"batsim4", "\"start_time\":-253402300799,"}};
  for (const auto& [format, text] : expected) {
    EXPECT_THAT(Written(trace, format), HasSubstr(text));
  }
}

TEST(Writers, CsvHasItsHeadingOnceWithOrWithoutJobs) {
  const std::string heading =
      "job,submit_time,submit_s,runtime_s,size,requested_s,wait_s,cpu_time_s,user,queue,state,"
      "machine_procs,time_zone,origin\n";
  Trace trace{.procs = 1};
  EXPECT_EQ(Written(trace, "csv"), heading);
  for (int job = 0; job < 5000; ++job) trace.Append({});
  const std::string text = Written(trace, "csv");
  EXPECT_EQ(text.rfind(heading), 0);
  EXPECT_TRUE(text.ends_with("\n5000,0,0,0,1,,,,,,,,,\n"));
}

// A job that has every attribute, and one that has none.
Trace TwoJobs() {
  Trace trace{.queue_names = {"gpu"}, .procs = 30};
  trace.Append({.submit_time = 1'709'287'200,
                .runtime_s = 70,
                .size = 8,
                .requested_s = 90'000,
                .wait_s = 60,
                .user = 1,
                .queue = 0,
                .state = JobState::kFailed,
                .nodes = 2,
                .gpus = 4,
                .memory_mib = 4096,
                .account = 2,
                .application = 27});
  trace.Append({.submit_time = 1'709'287'205, .size = 5});
  return trace;
}

TEST(Writers, EachAttributeHasItsPlace) {
  const std::pair<std::string, std::string> expected[] = {
      {"swf",
       "\n1 0 60 70 8 -1 -1 8 90000 524288 0 2 3 28 1 -1 -1 -1\n"
       "2 5 -1 0 5 -1 -1 5 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1\n"},
      {"batsim4", R"("profile":"70_failed","user":2,"queue":"gpu","state":"failed","nodes":2,)"
                  R"("gpus":4,"memory_mib":4096,"account":3,"application":28},)"},
      {"batsim5", R"("extra_data":"{\"user\":2,\"queue\":\"gpu\",\"state\":\"failed\",)"},
      {"batsim5", R"({"id":2,"subtime":5,"res":5,"profile":"0"})"},
      {"sacct",
       "\n1|user2|account3|gpu|2024-03-01T10:00:00|2024-03-01T10:01:00|2024-03-01T10:02:10|"
       "00:01:10|1-01:00:00|8|2|4|cpu=8,gres/gpu=4,mem=4096M,node=2|FAILED|app_ab|jobcast"},
      {"sacct",
       "\n2||||2024-03-01T10:00:05|Unknown|Unknown|00:00:00|UNLIMITED|5|5||"
       "cpu=5|||\n"},
      {"slurm-sim",
       "-dt 0 -e submit_batch_job | -J jobid_1 -sim-walltime 70 --uid=user2 -t 1-01:00:00"
       " -n 8 -N 2 --gres=gpu:2 --mem=2048M -A account3 -p gpu pseudo.job\n"
       "-dt 5 -e submit_batch_job | -J jobid_2 -sim-walltime 1 --uid=user0 -n 5 pseudo.job\n"}};
  for (const auto& [format, text] : expected) {
    EXPECT_THAT(Written(TwoJobs(), format), HasSubstr(text));
  }
}

TEST(Writers, SlurmIsAskedForTotalsExactlyWhereItCanBe) {
  const std::pair<Job, std::string> expected[] = {
      {{.size = 4, .gpus = 2, .memory_mib = 400}, " -n 4 --gpus=2 --mem-per-cpu=100M "},
      {{.size = 3, .memory_mib = 100}, " -n 3 --mem-per-cpu=34M "},
      {{.size = 3, .nodes = 2, .gpus = 3, .memory_mib = 9}, " -N 2 --gpus=3 --mem-per-cpu=3M "},
      {{.size = 8, .nodes = 2, .gpus = 1}, " -N 2 --gres=gpu:1 "},
      {{.size = 3, .nodes = 2, .memory_mib = 7}, " -N 2 --mem=4M "},
      // --mem=0 would ask for all of a node's memory.
      {{.size = 2, .nodes = 5, .gpus = 0, .memory_mib = 0}, " -n 2 -N 2 pseudo.job"},
      {{.runtime_s = 59, .requested_s = 60}, " -t 00:01:00 "},
      {{.runtime_s = 60, .requested_s = 60}, " -t 00:02:00 "},
      {{.runtime_s = 75, .requested_s = 60, .state = JobState::kTimeout}, " -t 00:01:00 "}};
  for (const auto& [job, words] : expected) {
    Trace trace{.procs = 4};
    trace.Append(job);
    EXPECT_THAT(Written(trace, "slurm-sim"), HasSubstr(words));
  }
}

TEST(WriteOptions, DefaultsFillOnlyWhatAJobLacks) {
  const std::string options =
      "least_runtime_s: 2 default_request_s: 1 default_memory_mib: 10 node_size: 4";
  const std::string text = Written(TwoJobs(), "csv", options);
  EXPECT_THAT(text, HasSubstr(",70,8,90000,60,,2,gpu,failed,30,"));
  EXPECT_THAT(text,
              HasSubstr(" with `least_runtime_s` 2 `default_request_s` 1 `default_memory_mib` 10 "
                        "`node_size` 4,2,4,4096,3,28\n2,1709287205,5,2,5,2,,,,,,,,,2,,50,,\n"));
  EXPECT_THAT(Written(TwoJobs(), "swf", options), HasSubstr("; MaxProcs: 30\n; MaxNodes: 8\n"));
}

TEST(WriteOptions, AColumnThatIsLeftOutGetsItsDefault) {
  const std::string text = Written(
      TwoJobs(), "swf", "without: ['queue', 'memory_mib', 'account'] default_memory_mib: 1");
  EXPECT_THAT(text,
              HasSubstr("; MaxNodes: 30\n1 0 60 70 8 -1 -1 8 90000 1024 0 2 -1 28 -1 -1 -1 -1\n"));
}

TEST(WriteOptions, BadOnesAreRefused) {
  EXPECT_TRUE(IsInvalid(WriterFor("swf", "node_size: 0"), "`node_size` 0 is not from 1"));
  EXPECT_TRUE(IsInvalid(WriterFor("swf", "least_runtime_s: 2147483648"), "`least_runtime_s`"));
  EXPECT_TRUE(IsInvalid(WriterFor("swf", "without: 'size'"), "\"size\": give requested_s,"));
  EXPECT_TRUE(IsInvalid(WriterFor("swf", "speed_up: 2"), "is for the format sbatch"));
  EXPECT_TRUE(IsInvalid(WriterFor("sbatch", "speed_up: 0"), "`speed_up` 0"));
  EXPECT_TRUE(IsInvalid(WriterFor("sbatch", "speed_up: nan"), "`speed_up` nan"));
}

TEST(Pen, TouchesNothingPastABufferOfAnySize) {
  const std::string text(40, 'x');
  const auto check = [](const auto& part, const std::string& expected) {
    for (size_t size = 0; size < 64; ++size) {
      // A string's spare capacity is its own memory, so what is written there can be seen.
      std::string buffer(1000, '#');
      buffer.resize(size);
      const char* memory = buffer.data();
      Pen pen(buffer);
      pen.Put(part);
      pen.Put(part, part);
      ASSERT_EQ(buffer.data(), memory);
      ASSERT_LE(pen.written().size(), buffer.size());
      EXPECT_EQ(pen.written(), fmt::format("{0}{0}{0}", expected));
      EXPECT_EQ(std::string(memory + buffer.size(), 8), '\0' + std::string(7, '#'));
    }
  };
  check(7, "7");
  check(-7, "-7");
  check(std::numeric_limits<int64_t>::min(), "-9223372036854775808");
  check(std::numeric_limits<uint64_t>::max(), "18446744073709551615");
  check(text, text);
  check(NumberOr{kUnknown, text}, text);
  check(NumberOr{kLargestValue, "", 1}, "2147483648");
}

TEST(Columns, EachFieldOfTheMessageHasARow) {
  std::vector<std::string> rows = {"submit_s"};
  ForEachColumnOf<v1::JobBatch>([&]<typename Column>(Column) { rows.emplace_back(Column::kName); });
  std::vector<std::string> fields(v1::JobBatch::descriptor()->field_count());
  for (size_t i = 0; i < fields.size(); ++i)
    fields[i] = v1::JobBatch::descriptor()->field(i)->name();
  EXPECT_THAT(rows, testing::UnorderedElementsAreArray(fields));
}

TEST(Columns, AMessageWithUnevenColumnsIsRefused) {
  v1::JobBatch batch;
  batch.add_submit_s(5);
  batch.add_size(4);
  EXPECT_FALSE(ColumnsOf(batch).ok());
  batch.add_runtime_s(60);
  batch.add_queue(2);
  const JobColumns jobs = ColumnsOf(batch).value();
  EXPECT_EQ(jobs.queue[0], 2);
  EXPECT_TRUE(jobs.user.empty());
  batch.add_queue(3);
  EXPECT_FALSE(ColumnsOf(batch).ok());
}

TEST(Columns, AMessageHoldsAStateInAByte) {
  v1::JobBatch batch;
  batch.add_submit_s(5);
  batch.add_size(4);
  batch.add_runtime_s(60);
  for (const auto& [sent, state] : {std::pair(v1::JOB_STATE_UNSPECIFIED, JobState::kUnknown),
                                    {v1::JOB_STATE_COMPLETED, JobState::kCompleted},
                                    {v1::JOB_STATE_FAILED, JobState::kFailed},
                                    {v1::JOB_STATE_CANCELLED, JobState::kCancelled},
                                    {v1::JOB_STATE_TIMEOUT, JobState::kTimeout}}) {
    batch.set_state(std::string(1, static_cast<char>(sent)));
    EXPECT_EQ(ColumnsOf(batch).value().state[0], state);
  }
  batch.set_state(std::string(1, v1::JobState_MAX + 1));
  EXPECT_FALSE(ColumnsOf(batch).ok());
}

TEST(Columns, OneThatNoJobHasTakesNoMemory) {
  Trace trace;
  trace.Append({.submit_time = 1});
  trace.Append({.submit_time = 2, .gpus = 4});
  trace.Append({.submit_time = 3});
  EXPECT_THAT(trace.gpus, testing::ElementsAre(kUnknown, 4, kUnknown));
  EXPECT_EQ(trace.nodes.capacity(), 0);
  EXPECT_EQ(trace.job(1).nodes, kUnknown);
  const Trace slice = trace.Slice(1, 2);
  EXPECT_EQ(ValueAt(slice.gpus, 0), 4);
  EXPECT_EQ(ValueAt(slice.nodes, 0), kUnknown);
}

TEST(Writers, AnUnknownFormatIsRefusedWithTheKnownOnes) {
  EXPECT_TRUE(IsInvalid(NewWriter("xml", {}),
                        "swf, batsim4, batsim5, csv, jsonl, sacct, slurm-sim or sbatch"));
}

TEST(Writers, SacctGivesNoStartToAJobWhoseWaitIsUnknown) {
  Trace trace{.procs = 4};
  trace.Append({.submit_time = 1'700'000'000, .runtime_s = 60, .wait_s = 30, .held_s = 20});
  trace.Append({.submit_time = 1'700'000'005, .runtime_s = 70});
  const Trace read = Read(Written(trace, "sacct"), "strict: true").trace;
  EXPECT_THAT(read.wait_s, ElementsAre(30, kUnknown));
  EXPECT_THAT(read.held_s, ElementsAre(20, kUnknown));
  EXPECT_THAT(read.runtime_s, ElementsAre(60, 70));
}

}  // namespace
}  // namespace jobcast
