#include "core/trace/readers/readers.h"
#include "core/trace/readers/table_layout.h"
#include "core/trace/rows/row_reader.h"

namespace jobcast {
namespace {

using Cells = std::vector<std::string_view>;

// Positions in accounting(5). Later versions, Univa's too, only add to the end.
constexpr size_t kQueue = 0;
constexpr size_t kOwner = 3;
constexpr size_t kJobNumber = 5;
constexpr size_t kSubmission = 8;
constexpr size_t kStart = 9;
constexpr size_t kEnd = 10;
constexpr size_t kFailed = 11;
constexpr size_t kExitStatus = 12;
constexpr size_t kWallclock = 13;
constexpr size_t kSlots = 34;
constexpr size_t kTaskNumber = 35;
constexpr size_t kCpu = 36;
constexpr size_t kCategory = 39;
constexpr size_t kLeastCells = 43;

bool IsRecord(const Cells& cells) {
  return cells.size() >= kLeastCells && ParseDigits(cells[kJobNumber]) &&
         ParseDigits(cells[kSubmission]) && ParseDigits(cells[kStart]);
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

std::string TimeLimit(std::string_view category) {
  size_t at = category.find("h_rt=");
  if (at == std::string_view::npos) at = category.find("s_rt=");
  if (at == std::string_view::npos) return "";
  category.remove_prefix(at + 5);
  std::string limit(category.substr(0, category.find_first_of(", ")));
  std::ranges::replace(limit, '\xFF', ':');  // Univa's stand-in for a colon.
  if (limit.ends_with(':')) limit += '0';    // "2::" is two hours.
  if (const size_t gap = limit.find("::"); gap != std::string::npos) limit.insert(gap + 1, "0");
  return limit.empty() || !IsDigit(limit[0]) ? "" : limit;
}

// 100 is the failure code of a job that a signal ended.
std::string_view StateOf(const Cells& cells) {
  return cells[kFailed] == "0" && cells[kExitStatus] == "0" ? "completed"
         : cells[kFailed] == "100"                          ? "cancelled"
                                                            : "failed";
}

}  // namespace

bool IsGridEngine(std::string_view head, const ReaderOptions& /*options*/) {
  CellSplitter splitter;
  return AnyEarlyLine(
      head, [&](std::string_view line) { return IsRecord(splitter.Split(line, ":", false)); });
}

void ReadGridEngine(TextStream& text, Collector& log) {
  Ledger& ledger = log.ledger();
  ledger.FoundFormat("gridengine");
  RowReader rows(log, Dialect::kScheduler);
  CellSplitter splitter;
  bool has_records = false;
  for (std::string_view line; ledger.NextLine(text, line);) {
    if (line.starts_with('#')) continue;
    const Cells& cells = splitter.Split(line, ":", false);
    if (!IsRecord(cells)) {
      has_records ? ledger.Broken("lines that are no record",
                                  fmt::format("the line is not {} or more fields with a job's "
                                              "number and times in their places",
                                              kLeastCells))
                  : ledger.Skip("text above the jobs");
      continue;
    }
    has_records = true;
    const size_t io_wait = EndOfCategory(cells);
    if (cells[kStart] == "0") {
      ledger.Skip("never ran");
      continue;
    }
    if (cells[io_wait + 1] != "NONE" || cells[kSubmission] == "0") {
      ledger.Skip("tasks of parallel jobs");
      continue;
    }
    const std::string limit = TimeLimit({cells[kCategory].begin(), cells[io_wait - 1].end()});
    Row row;
    row.Set(Field::kId, cells[kJobNumber]);
    row.Set(Field::kTask, cells[kTaskNumber]);
    row.Set(Field::kUser, cells[kOwner]);
    row.Set(Field::kQueue, cells[kQueue]);
    row.Set(Field::kSubmit, cells[kSubmission]);
    row.Set(Field::kStart, cells[kStart]);
    row.Set(Field::kEnd, cells[kEnd]);
    row.Set(Field::kRuntime, cells[kWallclock]);
    row.Set(Field::kRequested, limit);
    row.Set(Field::kTotalCpu, cells[kCpu]);
    row.Set(Field::kCpus, cells[kSlots]);
    row.Set(Field::kState, StateOf(cells));
    rows.Add(row);
  }
  rows.Finish();
}

}  // namespace jobcast
