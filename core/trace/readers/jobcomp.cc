#include "core/trace/readers/readers.h"
#include "core/trace/rows/row_reader.h"

namespace jobcast {
namespace {

std::string_view JobcompRecord(std::string_view line) {
  return WithoutGrepPrefix(Trim(line), "JobId=");
}

bool BeginsRecord(std::string_view line) {
  line = JobcompRecord(line);
  return line.starts_with("JobId=") && line.find(" UserId=") != std::string_view::npos;
}

// Nothing is quoted, and the job's name and folder may hold anything, even "Key=". But the keys
// come in a fixed order, so each is taken only in its own part of the line:
//   JobId UserId GroupId Name | JobState ... ProcCnt WorkDir | ... SubmitTime ...
Row ParseRecord(std::string_view line, ColumnNames& names) {
  enum { kBeforeName, kInName, kAfterName, kAfterFolder } part = kBeforeName;
  Row row;
  Row identity;
  const char* name = nullptr;
  while (!line.empty()) {
    std::string_view value = TakeUntil(line, ' ');
    const std::string_view key = TakeUntil(value, '=');
    if (part == kBeforeName) {
      if (key == "JobId") identity.Set(Field::kId, value);
      if (key == "UserId") identity.Set(Field::kUser, TakeUntil(value, '('));
      if (key == "GroupId") identity.Set(Field::kAccount, TakeUntil(value, '('));
      if (key == "Name") {
        part = kInName;
        name = value.begin();
      }
    } else if (key == "JobState" && line.starts_with("Partition=")) {
      part = kAfterName;
      row = identity;
      row.Set(Field::kState, value);
      row.Set(Field::kName, Trim({name, key.begin()}));
    } else if (part == kAfterName) {
      if (key == "WorkDir") part = kAfterFolder;
      if (key == "Partition" || key == "TimeLimit" || key == "StartTime" || key == "EndTime" ||
          key == "NodeList" || key == "NodeCnt" || key == "ProcCnt") {
        row.Set(names.Find(key), value);
      }
    } else if (part == kAfterFolder) {
      if (key == "SubmitTime") row.Set(Field::kSubmit, value);
      if (key == "Account" && !IsAbsent(value)) row.Set(Field::kAccount, value);
      if (key == "Cluster") row.Set(Field::kCluster, value);
      if (key == "Tres") row.Set(Field::kAskedTres, value);
      if (key == "Gres") row.Set(Field::kAskedGres, value);
      if (key == "QOS") row.Set(Field::kQos, value);
      if (key == "EligibleTime") row.Set(Field::kEligible, value);
    }
  }
  return part == kAfterFolder ? row : Row();
}

}  // namespace

bool IsJobcomp(std::string_view head, const ReaderOptions& /*options*/) {
  return AnyEarlyLine(head, BeginsRecord);
}

void ReadJobcomp(TextStream& text, Collector& log) {
  constexpr size_t kMostBytes = size_t{64} << 10;
  Ledger& ledger = log.ledger();
  ledger.FoundFormat("jobcomp");
  ColumnNames names({});
  RowReader rows(log, Dialect::kSlurm);
  std::string record;
  bool has_submit_times = false;
  for (std::string_view line; ledger.NextLine(text, line);) {
    if (!BeginsRecord(line)) {
      record.empty()
          ? ledger.Skip("text above the jobs")
          : ledger.Broken("lines that are no record", "the line has no JobId and UserId");
      continue;
    }
    record = JobcompRecord(line);
    // A line break in the name or the folder continues the record.
    const uint64_t line_number = ledger.line_number();
    for (std::string_view last = record, next; last.find(" ExitCode=") == std::string_view::npos &&
                                               record.size() < kMostBytes && text.NextLine(next);) {
      if (JobcompRecord(next).starts_with("JobId=")) {
        text.UnreadLine();
        break;
      }
      (record += ' ') += next;
      last = next;
    }
    ledger.MoveTo(line_number, record, text.line_is_open());
    Row row = ParseRecord(record, names);
    if (row[Field::kEligible].text.end() == record.data() + record.size() && text.line_is_open()) {
      row.Clear(Field::kEligible);  // It may be cut short.
    }
    const bool ends_in_submit_time =
        row.Has(Field::kSubmit) && row[Field::kSubmit].text.end() == record.data() + record.size();
    if (!row.Has(Field::kCpus) || (has_submit_times && !row.Has(Field::kSubmit)) ||
        ends_in_submit_time) {
      ledger.Broken("records cut short", "the record ends too soon");
      continue;
    }
    has_submit_times = row.Has(Field::kSubmit);
    rows.Add(row);
  }
  rows.Finish();
}

}  // namespace jobcast
