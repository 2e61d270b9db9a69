#include <optional>

#include "core/trace/readers/lsf_resources.h"
#include "core/trace/readers/readers.h"
#include "core/trace/rows/row_reader.h"

namespace jobcast {
namespace {

// A record's fields. Text keeps its quotes, inside which a quote is doubled.
class Fields {
 public:
  // Gives whether the last quote is closed.
  bool Parse(std::string_view record) {
    fields_.clear();
    for (record = Trim(record); !record.empty(); record = Trim(record)) {
      size_t end = record[0] == '"' ? 0 : std::min(record.find(' '), record.size());
      while (end < record.size() && record[end] == '"') {
        end = record.find('"', end + 1);
        if (end++ == std::string_view::npos) return false;
      }
      if (fields_.size() == kMostFields) break;
      fields_.push_back(record.substr(0, end));
      record.remove_prefix(end);
    }
    return true;
  }

  size_t size() const { return fields_.size(); }
  bool IsText(size_t index) const { return index < size() && fields_[index].starts_with('"'); }
  // Without quotes; empty past the end.
  std::string_view operator[](size_t index) const {
    if (index >= size()) return {};
    return IsText(index) ? fields_[index].substr(1, fields_[index].size() - 2) : fields_[index];
  }
  // The index after a list whose length is at `index`; past the end if there is no such list.
  size_t AfterList(size_t index, size_t fields_each) const {
    const std::optional<int64_t> length =
        IsText(index) ? std::nullopt : ParseDigits((*this)[index]);
    return length && *length < std::ssize(fields_) ? index + 1 + *length * fields_each : size();
  }

 private:
  static constexpr size_t kMostFields = 2'000'000;
  std::vector<std::string_view> fields_;
};

// Positions in a JOB_FINISH record, by lsb.acct(5).
constexpr size_t kEventTime = 2;
constexpr size_t kJobId = 3;
constexpr size_t kProcessors = 6;
constexpr size_t kSubmitTime = 7;
constexpr size_t kBeginTime = 8;
constexpr size_t kStartTime = 10;
constexpr size_t kUserName = 11;
constexpr size_t kQueueAt = 12;
constexpr size_t kRequest = 13;
constexpr size_t kAskedHosts = 22;
// These count from the status, which follows two lists of hosts.
constexpr size_t kJobName = 2;
constexpr size_t kUserTime = 4;
constexpr size_t kProjectAt = 24;
constexpr size_t kArrayIndex = 29;
constexpr size_t kExitInfo = 38;
constexpr size_t kExtensions = 53;
constexpr size_t kEarliestExtensions = 47;  // Without the fields about resizing.

// From the run limit to the effective request.
constexpr size_t kLimitToRequest = 3;

// A type in capitals, then a version: "JOB_FINISH" "10.1"
bool BeginsLsfRecord(std::string_view line) {
  line = WithoutGrepPrefix(line, "\"");
  const size_t end = line.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ_2", 1);
  return line.starts_with('"') && end > 4 && end != std::string_view::npos &&
         line.substr(end).starts_with("\" \"") && end + 3 < line.size() && IsDigit(line[end + 3]);
}

std::string_view LsfState(const Fields& fields, size_t status) {
  constexpr int64_t kDone = 64;
  if ((ParseDigits(fields[status]).value_or(0) & kDone) != 0) return "completed";
  const std::string_view cause = fields[status + kExitInfo];
  if (cause == "5" || cause == "6") return "timeout";  // TERM_RUNLIMIT and TERM_DEADLINE.
  // Preempted; killed by force; requeued; checkpointed; killed by its owner or an administrator.
  constexpr std::string_view kStopped[] = {"1", "8", "9", "10", "11", "13", "14", "15"};
  return std::ranges::find(kStopped, cause) != std::end(kStopped) ? "cancelled" : "failed";
}

// In real records it follows a list of extensions and one of the hosts' usage, and comes before a
// word of flags, the mean memory and the effective request. Versions differ in what precedes the
// lists, so they are found by that shape.
size_t FindRunLimit(const Fields& fields, size_t status) {
  constexpr size_t kFieldsOfExtension = 2;
  constexpr size_t kFieldsOfHost = 6;
  for (size_t lists = status + kExtensions; lists >= status + kEarliestExtensions; --lists) {
    const size_t limit =
        fields.AfterList(fields.AfterList(lists, kFieldsOfExtension), kFieldsOfHost);
    if (fields.IsText(lists - 1) && !fields.IsText(limit) && !fields.IsText(limit + 1) &&
        !fields.IsText(limit + 2) && fields.IsText(limit + kLimitToRequest)) {
      return limit;
    }
  }
  return fields.size();
}

void AddFinishedJob(const Fields& fields, Ledger& ledger, RowReader& rows) {
  const size_t hosts = fields.AfterList(kAskedHosts, 1);
  const size_t status = fields.AfterList(hosts, 1);
  if (status + kArrayIndex + 1 >= fields.size() || fields.IsText(status)) {
    return ledger.Broken("records cut short", "the record ends too soon");
  }
  LsfResources resources;
  for (size_t i = hosts + 1; i < status; ++i) resources.AddHost(fields[i]);
  resources.AtLeast(ParseDigits(fields[kProcessors]).value_or(0));
  const size_t limit = FindRunLimit(fields, status);
  const std::string_view effective = fields[limit + kLimitToRequest];
  Conventions conventions{.decimal_mark = '.'};
  const std::string cpu_s =
      std::to_string(ParseNumber(fields[status + kUserTime], conventions).value +
                     ParseNumber(fields[status + kUserTime + 1], conventions).value);
  Row row;
  row.Set(Field::kId, fields[kJobId]);
  row.Set(Field::kTask, fields[status + kArrayIndex]);
  row.Set(Field::kUser, fields[kUserName]);
  row.Set(Field::kQueue, fields[kQueueAt]);
  row.Set(Field::kSubmit, fields[kSubmitTime]);
  row.Set(Field::kEligible, fields[kBeginTime]);  // 0 without bsub -b.
  row.Set(Field::kStart, fields[kStartTime]);
  row.Set(Field::kEnd, fields[kEventTime]);
  row.Set(Field::kRequested, ParseDigits(fields[limit]) ? fields[limit] : "");
  row.Set(Field::kTotalCpu, cpu_s);
  row.Set(Field::kName, fields[status + kJobName]);
  if (fields[status + kProjectAt] != "default")
    row.Set(Field::kAccount, fields[status + kProjectAt]);
  resources.Fill(effective.empty() ? fields[kRequest] : effective, row);
  row.Set(Field::kState, LsfState(fields, status));
  rows.Add(row);
}

}  // namespace

bool IsLsf(std::string_view head, const ReaderOptions& /*options*/) {
  return AnyEarlyLine(head, BeginsLsfRecord);
}

void ReadLsf(TextStream& text, Collector& log) {
  Ledger& ledger = log.ledger();
  ledger.FoundFormat("lsf");
  RowReader rows(log, Dialect::kScheduler);
  Fields fields;
  std::string record;
  for (std::string_view line; ledger.NextLine(text, line);) {
    if (line.starts_with('#')) continue;
    if (!BeginsLsfRecord(Trim(line))) {
      record.empty()
          ? ledger.Skip("text above the jobs")
          : ledger.Broken("lines that are no record", "the line has no type and version");
      continue;
    }
    record = WithoutGrepPrefix(Trim(line), "\"");
    // A command may hold line breaks.
    const uint64_t line_number = ledger.line_number();
    auto quotes = std::ranges::count(record, '"');
    for (std::string_view next;
         quotes % 2 == 1 && record.size() < TextStream::kLongestLine && text.NextLine(next);) {
      if (BeginsLsfRecord(next)) {
        text.UnreadLine();
        break;
      }
      (record += '\n') += next;
      quotes += std::ranges::count(next, '"');
    }
    ledger.MoveTo(line_number, record, text.line_is_open());
    if (!record.starts_with("\"JOB_FINISH\"")) {
      ledger.Skip("records other than a job's end");
    } else if (!fields.Parse(record)) {
      ledger.Broken("records cut short", "a quote is not closed");
    } else {
      AddFinishedJob(fields, ledger, rows);
    }
  }
  rows.Finish();
}

}  // namespace jobcast
