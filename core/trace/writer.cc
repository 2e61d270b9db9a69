#include "core/trace/writer.h"

#include <algorithm>

#include "core/base/range.h"
#include "core/base/text.h"
#include "core/base/version.h"
#include "core/trace/writers/adjuster.h"
#include "core/trace/writers/writers.h"
#include "jobcast/v1/stream.pb.h"
#include "jobcast/v1/write_options.pb.h"

namespace jobcast {
namespace {

struct WriterFormat {
  std::string_view name;
  std::unique_ptr<Writer> (*make)() = nullptr;
  // Instead, for a format that plays the jobs in real time.
  std::unique_ptr<Writer> (*make_player)(double speed_up) = nullptr;
};

constexpr WriterFormat kWriters[] = {
    {"swf", NewSwfWriter},
    {"batsim4", NewBatsim4Writer},
    {"batsim5", NewBatsim5Writer},
    {"csv", NewCsvWriter},
    {"jsonl", NewJsonLinesWriter},
    {"sacct", NewSacctWriter},
    {"slurm-sim", NewSlurmSimWriter},
    {.name = "sbatch", .make_player = NewSbatchWriter},
};

template <typename Value>
std::span<const Value> View(const google::protobuf::RepeatedField<Value>& field) {
  return {field.data(), static_cast<size_t>(field.size())};
}

std::span<const JobState> View(const std::string& states) {
  return {reinterpret_cast<const JobState*>(states.data()), states.size()};
}

}  // namespace

StatusOr<JobColumns> ColumnsOf(const v1::JobBatch& batch) {
  JobColumns jobs{.submit_s = View(batch.submit_s())};
  bool even = true;
  ForEachColumnOf<v1::JobBatch>([&]<typename Column>(Column) {
    const size_t length = (Column::In(jobs) = View(Column::Field(batch))).size();
    const bool absent = length == 0 && Column::kKind != ColumnKind::kRequired;
    even = even && (absent || length == jobs.submit_s.size());
  });
  if (!even) return absl::DataLossError("the server sent columns of different lengths");
  if (std::ranges::any_of(jobs.state, [](JobState state) { return state > JobState::kTimeout; })) {
    return absl::DataLossError("the server sent a state that this build does not know: upgrade it");
  }
  return jobs;
}

StatusOr<std::unique_ptr<Writer>> NewWriter(std::string_view format,
                                            const v1::WriteOptions& options, OptionNames names) {
  const WriterFormat* found = std::ranges::find(kWriters, format, &WriterFormat::name);
  if (found == std::end(kWriters)) {
    return InvalidArgument("format {} is unknown: give {}", Quoted(format),
                           ListOf(WriterFormats()));
  }
  if (found->make_player != nullptr) {
    const double speed_up = options.has_speed_up() ? options.speed_up() : 1;
    RETURN_IF_ERROR(CheckRange("`speed_up`", speed_up, 1e-3, 1e9));
    return Adjusting(found->make_player(speed_up), options, names);
  }
  if (options.has_speed_up()) {
    return InvalidArgument("`speed_up` is for the format sbatch, not for {}", format);
  }
  return Adjusting(found->make(), options, names);
}

Status CheckKeepsNames(std::string_view format) {
  if (format == "csv" || format == "jsonl" || format == "sacct") return OkStatus();
  return InvalidArgument("`keep_names` needs a file of jobs in the format csv, jsonl or sacct");
}

std::vector<std::string> WriterFormats() {
  std::vector<std::string> names;
  for (const auto& writer : kWriters) names.emplace_back(writer.name);
  return names;
}

ColumnSet KnownColumns(const Trace& trace) {
  ColumnSet known;
  ForEachJobColumn([&]<typename Column>(Column) {
    const auto is_known = [](auto value) { return value != Column::kDefault; };
    known.Set(Column::kId, Column::kKind == ColumnKind::kRequired ||
                               std::ranges::any_of(Column::In(trace), is_known));
  });
  known.Set(JobColumn::state, true);
  return known;
}

WorkloadHeader HeaderOf(const Trace& trace) {
  WorkloadHeader header = {.start_time = trace.jobs() == 0 ? 0 : trace.submit_time.front(),
                           .time_zone = trace.calendar.zone(),
                           .procs = trace.procs,
                           .queue_names = trace.queue_names,
                           .qos_names = trace.qos_names,
                           .gpu_type_names = trace.gpu_type_names};
  if (trace.ids.empty()) return header;
  header.user_names = trace.user_names;
  header.account_names = trace.account_names;
  header.application_names = trace.application_names;
  return header;
}

JobColumns PartOf(const Trace& trace, const ColumnSet& columns, size_t begin, size_t count,
                  std::vector<int64_t>& submit_s) {
  const auto part = [&](const auto& column) { return std::span(column).subspan(begin, count); };
  submit_s.resize(count);
  std::ranges::transform(part(trace.submit_time), submit_s.begin(),
                         [&](int64_t time) { return time - trace.submit_time.front(); });
  JobColumns jobs{.submit_s = submit_s};
  ForEachJobColumn([&]<typename Column>(Column) {
    if (columns.Has(Column::kId)) Column::In(jobs) = part(Column::In(trace));
  });
  if (!trace.ids.empty()) jobs.ids = part(trace.ids);
  return jobs;
}

Status WriteTrace(const Trace& trace, Writer& writer,
                  const std::function<Status(std::string_view)>& emit) {
  constexpr size_t kBatchJobs = 4096;
  constexpr size_t kPieceBytes = size_t{1} << 20;
  const auto emit_pieces = [&](std::string_view text) {
    for (size_t at = 0; at < text.size(); at += kPieceBytes) {
      RETURN_IF_ERROR(emit(text.substr(at, kPieceBytes)));
    }
    return OkStatus();
  };
  WorkloadHeader header = HeaderOf(trace);
  header.origin = fmt::format("jobcast {} convert", kVersion);
  RETURN_IF_ERROR(emit_pieces(writer.Begin(header)));
  const ColumnSet known = KnownColumns(trace);
  std::vector<int64_t> submit_s;
  for (size_t begin = 0; begin < trace.jobs(); begin += kBatchJobs) {
    const size_t count = std::min(kBatchJobs, trace.jobs() - begin);
    RETURN_IF_ERROR(emit_pieces(writer.Write(PartOf(trace, known, begin, count, submit_s))));
  }
  return emit_pieces(writer.End());
}

}  // namespace jobcast
