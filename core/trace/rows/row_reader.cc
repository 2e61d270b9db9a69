#include "core/trace/rows/row_reader.h"

#include <cstdlib>
#include <cstring>
#include <utility>

#include "core/base/text.h"

namespace jobcast {
namespace {

using enum Field;
using Verdict = RowMeaning::Verdict;

// Comes before each cell of a waiting row. Without a column it ends the row, and holds its line.
struct Tag {
  const Column* column;
  uint64_t length_or_line;
};

void Pack(Tag tag, std::string& packed) {
  packed.append(reinterpret_cast<const char*>(&tag), sizeof tag);
}

bool IsBareNumber(const Row::Cell& cell) {
  return cell.column != nullptr && cell.column->unit_s == 0 && !cell.text.empty() &&
         cell.text.find_first_not_of("0123456789.,eE+-") == std::string_view::npos &&
         !cell.text.starts_with('-');
}

}  // namespace

RowReader::RowReader(Collector& log, Dialect dialect, char decimal_mark)
    : log_(log), ledger_(log.ledger()), dialect_(dialect), habits_(log.options().habits) {
  if (habits_.decimal_mark == 0 || dialect == Dialect::kScheduler) {
    habits_.decimal_mark = decimal_mark;
  }
  if (dialect == Dialect::kScheduler) habits_.clock = Habits::Clock::kSeconds;
}

void RowReader::Add(const Row& row) {
  const Habits before = habits_;
  const RowMeaning meaning = Interpret(row, dialect_, log_.options(), habits_);
  if (waiting_.empty() && meaning.verdict != Verdict::kInDoubt) return Apply(row, meaning);
  if (waiting_.empty()) {
    doubt_ = meaning.detail;
    doubt_line_ = ledger_.line_number();
  }
  Hold(row);  // Also a row that is clear, to keep the order.
  if (habits_ != before) Replay();
  if (waiting_.size() > kMostWaitingBytes) Finish();
}

void RowReader::Hold(const Row& row) {
  for (const Row::Cell& cell : row.cells()) {
    if (cell.column == nullptr) continue;
    Pack({cell.column, cell.text.size()}, waiting_);
    waiting_ += cell.text;
  }
  Pack({nullptr, ledger_.line_number()}, waiting_);
}

void RowReader::Replay() {
  const std::string rows = std::exchange(waiting_, {});
  Row row;
  for (size_t at = 0; at < rows.size() && ledger_.status().ok();) {
    Tag tag{};
    std::memcpy(&tag, &rows[at], sizeof tag);
    at += sizeof tag;
    if (tag.column != nullptr) {
      row.Set(*tag.column, std::string_view(rows).substr(at, tag.length_or_line));
      at += tag.length_or_line;
    } else {
      ledger_.MoveTo(tag.length_or_line, {});
      Add(std::exchange(row, {}));
    }
  }
}

void RowReader::Apply(const Row& row, const RowMeaning& meaning) {
  if (!row[kMachineProcs].text.empty() && log_.options().size_unit == SizeUnit::kCpus) {
    log_.DeclareProcs(ParseDigits(row[kMachineProcs].text).value_or(0));
  }
  log_.DeclareZone(row[kTimeZone].text);
  if (meaning.verdict == Verdict::kSkip) return ledger_.Skip(meaning.reason);
  if (meaning.verdict == Verdict::kBroken) return ledger_.Broken(meaning.reason, meaning.detail);
  if (meaning.verdict != Verdict::kJob) return ledger_.Fail(InvalidArgument("{}", meaning.detail));
  if (jobs_++ == 0) {
    cluster_ = row[kCluster].text;
    if (dialect_ == Dialect::kTable) NoteColumns(row);
  }
  if (row[kCluster].text != cluster_) {
    ledger_.Note("the log holds jobs of several clusters, which are read as one machine");
  }
  if (!meaning.repair.empty()) ledger_.Repair(meaning.repair);
  if (!meaning.note.empty()) ledger_.Note(meaning.note);
  CheckUnits(row, meaning);
  log_.Add(meaning.record);
}

void RowReader::CheckUnits(const Row& row, const RowMeaning& meaning) {
  const Job& job = meaning.record.job;
  const Row::Cell& runtime = row[row.Has(kRuntime) ? kRuntime : kWalltime];
  if (IsBareNumber(runtime)) {
    runtime_check_.column = runtime.column;
    if (const int64_t span_s = meaning.end_minus_start_s.value_or(0); span_s >= 10) {
      ++runtime_check_.jobs;
      runtime_check_.odd += job.runtime_s < span_s / 10 || job.runtime_s > span_s * 10 ? 1 : 0;
    }
  }
  const Row::Cell& request = row[row.Has(kRequested) ? kRequested : kWalltime];
  if (dialect_ == Dialect::kTable && job.requested_s != kUnknown && IsBareNumber(request)) {
    request_check_.column = request.column;
    ++request_check_.jobs;
    request_check_.odd += job.runtime_s > int64_t{2} * job.requested_s + 60 ? 1 : 0;
  }
}

void RowReader::NoteColumns(const Row& row) {
  std::vector<std::string> uses;
  const auto note = [&](std::string_view what, std::initializer_list<Field> fields) {
    const auto* used = std::ranges::find_if(fields, [&](Field field) { return row.Has(field); });
    if (used == fields.end()) return;
    uses.push_back(fmt::format("{} from {}", what, Quoted(row[*used].column->name)));
  };
  note("submit time", {kSubmit, kStart});
  if (row.Has(kRuntime) || !row.Has(kStart) || !row.Has(kEnd))
    note("runtime", {kRuntime, kWalltime});
  if (log_.options().size_unit == SizeUnit::kCpus) note("size", {kCpus, kAskedCpus});
  note("request", {kRequested, row.Has(kRuntime) ? kWalltime : kNone});
  ledger_.Note(fmt::format("columns read: {}; --columns changes them", ListOf(uses, "and")));
}

void RowReader::Finish() {
  if (!waiting_.empty()) {
    ledger_.MoveTo(doubt_line_, {});
    return ledger_.Fail(InvalidArgument("{}", doubt_));
  }
  ledger_.MoveTo(0, {});
  const auto judge = [&](const UnitCheck& check, uint64_t one_in, std::string_view field,
                         std::string_view sign) {
    if (check.column == nullptr) return;
    const std::string advice =
        fmt::format("--columns {0}_s={1} says so; {0}_min, {0}_h and {0}_ms give other units",
                    field, check.column->name);
    if (check.odd * one_in > check.jobs) {
      ledger_.Fail(
          InvalidArgument("{} does not seem to be in seconds, for {} of {} jobs {}; if it is, {}",
                          Quoted(check.column->name), FormatCount(check.odd),
                          FormatCount(check.jobs), sign, advice));
    } else if (check.jobs == 0 || &check == &request_check_) {
      ledger_.Note(fmt::format("{} names no unit and is read as seconds: {}",
                               Quoted(check.column->name), advice));
    }
  };
  judge(runtime_check_, 2, "runtime", "differ tenfold from end minus start");
  judge(request_check_, 4, "requested", "ran over twice as long");
}

}  // namespace jobcast
