#include "core/trace/readers/grid_engine_request.h"
#include "core/trace/readers/listings.h"
#include "core/trace/readers/readers.h"
#include "core/trace/readers/table_layout.h"

namespace jobcast {
namespace {

using Cells = std::vector<std::string_view>;

// Positions in accounting(5). Later versions, Univa's too, only add to the end.
constexpr size_t kQname = 0;
constexpr size_t kGroup = 2;
constexpr size_t kOwner = 3;
constexpr size_t kNameOfJob = 4;
constexpr size_t kJobNumber = 5;
constexpr size_t kAccountName = 6;
constexpr size_t kSubmission = 8;
constexpr size_t kStarted = 9;
constexpr size_t kEnded = 10;
constexpr size_t kFailed = 11;
constexpr size_t kExitStatus = 12;
constexpr size_t kWallclock = 13;
constexpr size_t kProject = 31;
constexpr size_t kSlots = 34;
constexpr size_t kTaskNumber = 35;
constexpr size_t kCpu = 36;
constexpr size_t kCategory = 39;
constexpr size_t kLeastCells = 43;

// How many cells more than usual precede the job's number; nothing if the cells are no record.
std::optional<size_t> ExtraCells(const Cells& cells) {
  constexpr size_t kLongestCode = 4;
  for (size_t extra = 0; extra + kLeastCells <= cells.size(); ++extra) {
    const auto is_number = [&](size_t index) {
      return ParseDigits(cells[index + extra]).has_value();
    };
    if (is_number(kJobNumber) && is_number(kSubmission) && is_number(kStarted) &&
        is_number(kEnded) && is_number(kFailed) && cells[kFailed + extra].size() <= kLongestCode) {
      return extra;
    }
  }
  return std::nullopt;
}

// The reporting file begins each record with a time and a type, which may follow a file's name and
// a line's number from grep. Gives where the type is; 0 if the cells have none.
size_t FindReportingType(const Cells& cells) {
  constexpr std::string_view kTypes[] = {
      "acct",   "new_job",         "job_log",  "job_done", "queue",   "queue_consumable",
      "host",   "host_consumable", "sharelog", "new_ar",   "ar_attr", "ar_log",
      "ar_acct"};
  constexpr size_t kShortestTime = 9;
  for (size_t i = 1; i < std::min<size_t>(cells.size(), 4); ++i) {
    if (std::ranges::count(kTypes, cells[i]) > 0 && cells[i - 1].size() >= kShortestTime &&
        ParseDigits(cells[i - 1]))
      return i;
  }
  return 0;
}

// The extra cells are a prefix or colons in the job's name, which qsub does not allow. Gives how
// many are a prefix. `of_all` is the least that any of the file's first records has.
size_t PrefixCells(const Cells& cells, size_t extra, size_t of_all) {
  if (const size_t type = FindReportingType(cells); type > 0) return std::min(type + 1, extra);
  for (size_t i = 0; i <= extra; ++i) {
    if (cells[i].ends_with(".q")) return i;  // As most queues are named.
  }
  const bool names_a_file = cells[0].find('/') != std::string_view::npos ||
                            cells[0].starts_with("accounting") || ParseDigits(cells[0]);
  return names_a_file ? extra : std::min(extra, of_all);
}

size_t LeastExtraCells(std::string_view head) {
  CellSplitter splitter;
  std::optional<size_t> least;
  AnyEarlyLine(head, [&](std::string_view line) {
    if (const auto extra = ExtraCells(splitter.Split(line, ":", false)))
      least = std::min(*extra, least.value_or(*extra));
    return least == 0;
  });
  return least.value_or(0);
}

// Removes the extra cells, so that each field is in its place.
void AlignRecord(Cells& cells, size_t extra, size_t prefix) {
  cells.erase(cells.begin(), cells.begin() + static_cast<int64_t>(prefix));
  const size_t last = kNameOfJob + extra - prefix;
  cells[last] = {cells[kNameOfJob].begin(), cells[last].end()};
  cells.erase(cells.begin() + kNameOfJob, cells.begin() + static_cast<int64_t>(last));
}

// The category is the job's options, and may hold colons. The I/O wait after it has decimals.
size_t EndOfCategory(const Cells& cells) {
  for (size_t i = kCategory + 1; i + 1 < cells.size(); ++i) {
    if (cells[i].find('.') != std::string_view::npos &&
        cells[i].find_first_not_of("0123456789.") == std::string_view::npos) {
      return i;
    }
  }
  return kCategory + 1;
}

// `row` has the job's own fields, and `options` are those that it was submitted with.
void AddJob(Row& row, std::string_view options, RowReader& rows) {
  const GridEngineRequest request(options);
  const std::string limit = request.TimeLimit();
  const std::string memory = request.Memory(ParseDigits(row[Field::kCpus].text).value_or(1));
  const std::string gpus = request.Gpus();
  row.Set(Field::kRequested, limit);
  row.Set(Field::kMemory, memory);
  if (!options.empty()) row.Set(Field::kGpus, gpus);
  rows.Add(row);
}

// The reporting file has such a record each midnight for a job that is running.
bool IsInterim(std::string_view exit_status) {
  return exit_status == "-1" || exit_status == "4294967295";
}

// "sge" is the account of a job that names none.
std::string_view AccountOf(std::string_view project, std::string_view account,
                           std::string_view group) {
  return !IsAbsent(project) ? project : !IsAbsent(account) && account != "sge" ? account : group;
}

// The failure code is 100 for a job that a signal ended, and 24 or 25 for a run that was migrated
// or rescheduled.
std::string_view GridEngineState(std::string_view failed, std::string_view exit_status) {
  // qacct explains a code after it.
  failed = failed.substr(0, failed.find_first_not_of("0123456789"));
  exit_status = exit_status.substr(0, exit_status.find_first_not_of("-0123456789"));
  return exit_status.empty()                   ? ""
         : failed == "0" && exit_status == "0" ? "completed"
         : failed == "100"                     ? "cancelled"
         : failed == "24" || failed == "25"    ? "requeued"
                                               : "failed";
}

}  // namespace

void AddGridEngineJob(const NamedValues& job, Ledger& ledger, RowReader& rows) {
  const auto time = [&](std::string_view text) { return text == "-/-" ? "" : text; };
  const std::string_view submit = time(job.Any({"submission_time", "qsub_time"}));
  const std::string_view start = time(job["start_time"]);
  if (start == "0" || (start.empty() && job.Has("start_time"))) return ledger.Skip("never ran");
  // Older versions tell a task only by its submit time of 0.
  if (!job.Any({"pe_taskid"}).empty() || submit == "0" || submit.ends_with(" 1970") ||
      submit.ends_with(" 1969") || job["qsub_time"] == "-/-") {
    return ledger.Skip("tasks of parallel jobs");
  }
  if (job.Has("type") && (job["type"] != "acct" || IsInterim(job["exit_status"]))) {
    return ledger.Skip("records other than a job's end");
  }
  if (!job.Has("slots")) return ledger.Broken("records cut short", "the record has no slots");
  const std::string_view task = job.Any({"task_number", "taskid"});
  Row row;
  row.Set(Field::kId, job.Any({"job_number", "jobnumber"}));
  row.Set(Field::kTask, task.empty() ? "0" : task);
  row.Set(Field::kUser, job["owner"]);
  row.Set(Field::kQueue, job["qname"]);
  row.Set(Field::kSubmit, submit);
  row.Set(Field::kStart, start);
  row.Set(Field::kEnd, time(job["end_time"]));
  row.Set(Field::kRuntime, job.Any({"usage.rusage.ru_wallclock", "ru_wallclock"}));
  row.Set(Field::kTotalCpu, job.Any({"usage.eusage.cpu", "usage.usage.cpu", "cpu"}));
  row.Set(Field::kCpus, job["slots"]);
  row.Set(Field::kState, GridEngineState(job["failed"], job["exit_status"]));
  row.Set(Field::kAccount, AccountOf(job["project"], job["account"], job["group"]));
  row.Set(Field::kName, job.Any({"job_name", "jobname"}));
  AddJob(row, job.Any({"category", "hard_resources", "submit_cmd_line", "submit_cmd"}), rows);
}

bool IsGridEngine(std::string_view head, const ReaderOptions& /*options*/) {
  CellSplitter splitter;
  return AnyEarlyLine(head, [&](std::string_view line) {
    const Cells& cells = splitter.Split(line, ":", false);
    return ExtraCells(cells) || FindReportingType(cells) > 0;
  });
}

void ReadGridEngine(TextStream& text, Collector& log) {
  Ledger& ledger = log.ledger();
  ledger.FoundFormat("gridengine");
  RowReader rows(log, Dialect::kScheduler);
  CellSplitter splitter;
  const size_t extra_in_all = LeastExtraCells(text.Head());
  bool has_records = false;
  for (std::string_view line; ledger.NextLine(text, line);) {
    if (line.starts_with('#')) continue;
    Cells& cells = splitter.Split(line, ":", false);
    const size_t type = FindReportingType(cells);
    if (type > 0 && cells[type] != "acct") {
      ledger.Skip("records other than a job's end");
      continue;
    }
    const std::optional<size_t> extra = ExtraCells(cells);
    if (!extra) {
      has_records ? ledger.Broken("lines that are no record",
                                  fmt::format("the line is not {} or more fields with a job's "
                                              "number and times in their places",
                                              kLeastCells))
                  : ledger.Skip("text above the jobs");
      continue;
    }
    has_records = true;
    AlignRecord(cells, *extra, PrefixCells(cells, *extra, extra_in_all));
    if (type > 0 && IsInterim(cells[kExitStatus])) {
      ledger.Skip("records other than a job's end");
      continue;
    }
    const size_t io_wait = EndOfCategory(cells);
    if (cells[kStarted] == "0") {
      ledger.Skip("never ran");
      continue;
    }
    if (cells[io_wait + 1] != "NONE" || cells[kSubmission] == "0") {
      ledger.Skip("tasks of parallel jobs");
      continue;
    }
    Row row;
    row.Set(Field::kId, cells[kJobNumber]);
    row.Set(Field::kTask, cells[kTaskNumber]);
    row.Set(Field::kUser, cells[kOwner]);
    row.Set(Field::kQueue, cells[kQname]);
    row.Set(Field::kSubmit, cells[kSubmission]);
    row.Set(Field::kStart, cells[kStarted]);
    row.Set(Field::kEnd, cells[kEnded]);
    row.Set(Field::kRuntime, cells[kWallclock]);
    row.Set(Field::kTotalCpu, cells[kCpu]);
    row.Set(Field::kCpus, cells[kSlots]);
    row.Set(Field::kState, GridEngineState(cells[kFailed], cells[kExitStatus]));
    row.Set(Field::kAccount, AccountOf(cells[kProject], cells[kAccountName], cells[kGroup]));
    row.Set(Field::kName, cells[kNameOfJob]);
    AddJob(row, {cells[kCategory].begin(), cells[io_wait - 1].end()}, rows);
  }
  rows.Finish();
}

}  // namespace jobcast
