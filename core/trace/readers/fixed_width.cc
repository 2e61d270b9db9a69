#include <optional>

#include "core/base/text.h"
#include "core/trace/readers/readers.h"
#include "core/trace/rows/row_reader.h"

namespace jobcast {
namespace {

using enum Field;

bool IsRule(std::string_view line) {
  return line.find("- -") != std::string_view::npos &&
         line.find_first_not_of("- \r") == std::string_view::npos;
}

struct Slot {
  size_t begin = 0;
  size_t end = 0;
  const Column* column = nullptr;

  std::string_view In(std::string_view line) const {
    return begin < line.size() ? Trim(line.substr(begin, end - begin)) : std::string_view();
  }
};

std::vector<Slot> FindSlots(std::string_view header, std::string_view rule, ColumnNames& names) {
  constexpr size_t kMostColumns = 1000;
  std::vector<Slot> slots;
  for (size_t begin = rule.find('-'); begin < rule.size() && slots.size() < kMostColumns;
       begin = rule.find('-', slots.back().end)) {
    Slot& slot =
        slots.emplace_back(Slot{begin, std::min(rule.find_first_not_of('-', begin), rule.size())});
    slot.column = &names.Find(slot.In(header));
  }
  return slots;
}

// sacct pads in bytes, so a file that changed its encoding since is aligned in characters.
std::string OneByteEach(std::string_view line) {
  std::string narrow;
  for (size_t i = 0; i < line.size(); ++i) {
    const bool is_latin1 = (line[i] & 0xFE) == 0xC2 && i + 1 < line.size();
    if (is_latin1) {
      narrow += static_cast<char>((line[i] & 3) << 6 | (line[i + 1] & 0x3F));
    } else if ((line[i] & 0xC0) != 0x80) {
      narrow += (line[i] & 0x80) != 0 ? '?' : line[i];
    }
  }
  return narrow;
}

class FixedWidthReader {
 public:
  FixedWidthReader(TextStream& text, Collector& log)
      : text_(text), log_(log), ledger_(log.ledger()), names_(log.options().columns) {}

  void Read() {
    ledger_.Refuse(names_.status());
    // A header is known by the rule below it, so each line is read when the next is at hand.
    std::string line;
    uint64_t line_number = 0;
    for (std::string_view next; ledger_.NextLine(text_, next);) {
      const uint64_t next_number = ledger_.line_number();
      ledger_.MoveTo(line_number, line);
      if (IsRule(next)) {
        Use(FindSlots(line, next, names_));
        line.clear();
      } else if (IsFirstPart(line, next)) {
        (line += '\n') += next;
      } else {
        ReadLine(line);
        line = next;
        line_number = next_number;
      }
    }
    ledger_.MoveTo(line_number, line);
    if (ledger_.status().ok()) ReadLine(line);
    if (rows_) rows_->Finish();
  }

 private:
  void Use(std::vector<Slot> slots) {
    std::vector<const Column*> columns(slots.size());
    std::ranges::transform(slots, columns.begin(), &Slot::column);
    if (const Status used = names_.CheckPairsUsed(); !used.ok()) return ledger_.Fail(used);
    if (const std::string missing = MissingFrom(columns, log_.options().columns);
        !missing.empty()) {
      return ledger_.Fail(InvalidArgument("{}", missing));
    }
    slots_ = std::move(slots);
    if (rows_) return ledger_.Skip("repeated headers");
    const Dialect dialect = DialectOf(columns);
    ledger_.FoundFormat(dialect == Dialect::kSlurm ? "sacct" : "table");
    rows_.emplace(log_, dialect);
  }

  // Whether `line` stops inside a name, whose line break takes the place of one byte.
  bool IsFirstPart(std::string_view line, std::string_view next) const {
    return !line.empty() && !slots_.empty() && line.size() + next.size() <= slots_.back().end + 1 &&
           std::ranges::any_of(slots_, [&](const Slot& slot) {
             return IsText(slot.column->field) && line.size() >= slot.begin &&
                    line.size() < slot.end;
           });
  }

  bool IsAligned(std::string_view line) const {
    // Editors strip the padding of the last columns; but a number never stops short of its edge.
    return Trim(line.substr(std::min(line.size(), slots_.back().end))).empty() &&
           std::ranges::all_of(slots_, [&](const Slot& slot) {
             if (slot.end < line.size()) return line[slot.end] == ' ';
             return slot.end == line.size() || slot.column->field < kSubmit ||
                    (slot.In(line).empty() && IsDuration(slot.column->field) &&
                     slot.column->field != kRuntime) ||
                    (!slot.In(line).empty() && line[slot.begin] != ' ' && !text_.line_is_open());
           });
  }

  void ReadLine(std::string_view line) {
    if (line.empty()) return;
    if (!rows_) return ledger_.Skip("text above the jobs");
    if (line.find("sacct -") != std::string_view::npos && !IsAligned(line)) {
      return ledger_.Skip("comments and prompts");
    }
    const std::string narrow = IsAligned(line) ? "" : OneByteEach(line);
    if (!narrow.empty()) line = narrow;
    if (!IsAligned(line)) {
      return ledger_.Broken("misaligned rows", "the row does not line up with the header");
    }
    Row row;
    for (const Slot& slot : slots_) row.Set(*slot.column, slot.In(line));
    if (MendCutValues(row)) rows_->Add(row);
  }

  // sacct ends a value that does not fit with "+". Gives whether the row is to be read.
  bool MendCutValues(Row& row) {
    const auto is_cut = [&](Field field) { return row[field].text.ends_with('+'); };
    if (row[kId].text.find_first_of(".[") != std::string_view::npos) return true;  // No job.
    if (is_cut(kId) && (row[kRawId].text.empty() || is_cut(kRawId))) {
      // The cut may hide ".batch", but a step has no user, partition or limit of its own.
      if (!row.Has(kUser) && !row.Has(kPartition) && !row.Has(kRequested)) return Refuse(row, kId);
      if (row[kUser].text.empty() && row[kPartition].text.empty() && row[kRequested].text.empty()) {
        ledger_.Skip("steps of jobs");
        return false;
      }
      row.Set(kId, "");
      row.Set(kRawId, "");
    }
    for (const Field field : {kRuntime, kRequested}) {
      if (!is_cut(field)) continue;
      // "365-00:00+" keeps all but its seconds.
      std::string_view text = row[field].text;
      text = text.substr(0, text.find_last_not_of(":+") + 1);
      if (text.size() > 1 && text[text.size() - 2] == ':') text.remove_suffix(2);
      const bool has_days = text.find('-') != std::string_view::npos;
      if (!has_days && IsDigit(text.empty() ? '0' : text[0])) return Refuse(row, field);
      if (has_days) ledger_.Repair("long times cut by sacct, read without their last digits");
      row.Set(field, has_days ? text : "");
    }
    if (is_cut(kUser) || is_cut(kPartition) || is_cut(kQos)) {
      ledger_.Repair("names cut by sacct, so that some may merge; sacct -P cuts nothing");
    }
    for (const Field field : {kTres, kAskedTres, kGres, kAskedGres}) {
      if (!is_cut(field)) continue;
      const SizeUnit unit = log_.options().size_unit;
      const bool is_needed = unit == SizeUnit::kCpus ? !row.Has(kCpus) && !row.Has(kAskedCpus)
                                                     : unit == SizeUnit::kGpus || !row.Has(kNodes);
      if (is_needed && (IsTres(field) || unit == SizeUnit::kGpus)) return Refuse(row, field);
    }
    return true;
  }

  bool Refuse(const Row& row, Field field) {
    ledger_.Fail(InvalidArgument("sacct has cut {} to {}; run it with -P, which cuts nothing",
                                 row[field].column->name, Quoted(row[field].text)));
    return false;
  }

  TextStream& text_;
  Collector& log_;
  Ledger& ledger_;
  ColumnNames names_;
  std::vector<Slot> slots_;
  std::optional<RowReader> rows_;
};

}  // namespace

bool IsFixedWidth(std::string_view head, const ReaderOptions& options) {
  ColumnNames names(options.columns);
  std::string_view above;
  for (int lines = 0; lines < 100 && !head.empty(); ++lines) {
    const std::string_view line = TakeUntil(head, '\n');
    if (Trim(line).empty()) continue;
    const auto is_read = [](const Slot& slot) { return slot.column->is_read(); };
    if (IsRule(line) && std::ranges::count_if(FindSlots(above, line, names), is_read) >= 2) {
      return true;
    }
    above = line;
  }
  return false;
}

void ReadFixedWidth(TextStream& text, Collector& log) { FixedWidthReader(text, log).Read(); }

}  // namespace jobcast
