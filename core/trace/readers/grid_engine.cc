#include <cmath>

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

// Removes the cells that colons in the job's name have added. Gives whether they are a record.
bool AlignRecord(Cells& cells) {
  constexpr size_t kLongestCode = 4;
  for (size_t extra = 0; extra + kLeastCells <= cells.size(); ++extra) {
    const auto is_number = [&](size_t index) {
      return ParseDigits(cells[index + extra]).has_value();
    };
    if (is_number(kJobNumber) && is_number(kSubmission) && is_number(kStarted) &&
        is_number(kEnded) && is_number(kFailed) && cells[kFailed + extra].size() <= kLongestCode) {
      cells[kNameOfJob + extra] = {cells[kNameOfJob].begin(), cells[kNameOfJob + extra].end()};
      cells.erase(cells.begin() + kNameOfJob,
                  cells.begin() + static_cast<int64_t>(kNameOfJob + extra));
      return true;
    }
  }
  return false;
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

// The value in "-l h_rt=60,gpu=1" of the first of `names` that is there.
std::string_view Requested(std::string_view options,
                           std::initializer_list<std::string_view> names) {
  for (const std::string_view name : names) {
    for (std::string_view rest = options; !rest.empty();) {
      std::string_view word = rest.substr(0, rest.find_first_of(", "));
      rest.remove_prefix(std::min(word.size() + 1, rest.size()));
      if (TakeUntil(word, '=') == name && !word.empty() && IsDigit(word[0])) return word;
    }
  }
  return {};
}

std::string TimeLimit(std::string_view options) {
  std::string limit(Requested(options, {"h_rt", "s_rt"}));
  std::ranges::replace(limit, '\xFF', ':');  // Univa's stand-in for a colon.
  if (limit.ends_with(':')) limit += '0';    // "2::" is two hours.
  if (const size_t gap = limit.find("::"); gap != std::string::npos) limit.insert(gap + 1, "0");
  return limit;
}

// Memory is asked for each slot, in bytes. A unit in lower case counts in thousands.
std::string MemoryPerSlot(std::string_view options) {
  const std::string_view text = Requested(
      options,
      {"m_mem_free", "mem_req", "h_rss", "h_vmem", "mem_free", "virtual_free", "h_data", "s_vmem"});
  const std::optional<Memory> memory = ParseMemory(text, {.mib = 0x1p-20});
  if (!memory) return std::string(text);
  const size_t thousands = std::string_view("kmgt").find(text.back()) + 1;
  return fmt::format("{:.3f}Mc", memory->mib * std::pow(1000.0 / 1024, thousands));
}

// `row` has the job's own fields, and `options` are those that it was submitted with.
void AddJob(Row& row, std::string_view options, RowReader& rows) {
  const std::string limit = TimeLimit(options);
  const std::string memory = MemoryPerSlot(options);
  const std::string_view gpus = Requested(options, {"gpu", "gpus", "ngpus", "gpu_card"});
  row.Set(Field::kRequested, limit);
  row.Set(Field::kMemory, memory);
  if (!options.empty()) row.Set(Field::kGpus, gpus.empty() ? "0" : gpus);
  rows.Add(row);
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
  return AnyEarlyLine(
      head, [&](std::string_view line) { return AlignRecord(splitter.Split(line, ":", false)); });
}

void ReadGridEngine(TextStream& text, Collector& log) {
  Ledger& ledger = log.ledger();
  ledger.FoundFormat("gridengine");
  RowReader rows(log, Dialect::kScheduler);
  CellSplitter splitter;
  bool has_records = false;
  for (std::string_view line; ledger.NextLine(text, line);) {
    if (line.starts_with('#')) continue;
    Cells& cells = splitter.Split(line, ":", false);
    if (!AlignRecord(cells)) {
      has_records ? ledger.Broken("lines that are no record",
                                  fmt::format("the line is not {} or more fields with a job's "
                                              "number and times in their places",
                                              kLeastCells))
                  : ledger.Skip("text above the jobs");
      continue;
    }
    has_records = true;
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
