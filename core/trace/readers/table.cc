#include <optional>

#include "core/trace/readers/readers.h"
#include "core/trace/readers/table_fit.h"
#include "core/trace/rows/row_reader.h"
#include "core/trace/values/dates.h"

namespace jobcast {
namespace {

using Cells = std::vector<std::string_view>;

bool IsComplete(const std::optional<TableLayout>& layout) {
  return layout && MissingFrom(layout->columns).empty();
}

// Whether a time or duration has less of its clock than the one above it: "00:0" after "00:07:00".
bool LooksCut(std::string_view cell, std::string_view above) {
  const auto colons = [](std::string_view text) { return std::ranges::count(text, ':'); };
  return !IsAbsent(cell) && IsDigit(cell[0]) && colons(above) > 0 &&
         (colons(cell) < colons(above) || cell.size() - cell.rfind(':') < 3);
}

class TableReader {
 public:
  TableReader(TextStream& text, Collector& log)
      : text_(text), log_(log), ledger_(log.ledger()), names_(log.options().columns) {}

  void Read() {
    ledger_.Refuse(names_.status());
    if (!FindLayout()) return;
    for (std::string_view line; ledger_.NextLine(text_, line);) ReadLine(line);
    if (rows_) rows_->Finish();
  }

 private:
  bool FindLayout() {
    // A title may name a field or two, so a header with all that a job needs wins.
    const bool has_complete = IsTable(text_.Head(), log_.options());
    for (std::string_view line; ledger_.NextLine(text_, line);) {
      std::optional<TableLayout> layout = LayoutFromHeader(line, names_);
      if (!IsComplete(layout)) {
        if (std::optional<TableLayout> bare = LayoutFromRow(line, names_)) layout = std::move(bare);
      }
      if (!layout || (has_complete && !IsComplete(layout))) {
        ledger_.Skip("text above the jobs");
        continue;
      }
      if (!layout->has_header) text_.UnreadLine();
      header_ = layout->has_header ? line : "";
      Use(*std::move(layout));
      return ledger_.status().ok();
    }
    return false;
  }

  void Use(TableLayout layout) {
    if (const Status used = names_.CheckPairsUsed(); !used.ok()) return ledger_.Fail(used);
    if (const std::string missing = MissingFrom(layout.columns, log_.options().columns);
        !missing.empty()) {
      return ledger_.Fail(InvalidArgument("{}", missing));
    }
    layout_ = std::move(layout);
    const std::string& delimiter = layout_.delimiter;
    ledger_.FoundFormat(layout_.is_sacct()                    ? "sacct"
                        : layout_.dialect == Dialect::kCondor ? "condor"
                        : delimiter == "\t"                   ? "tsv"
                                                              : "csv");
    if (!layout_.has_header && names_.in_order().empty()) {
      ledger_.Note(
          "there is no header, so Open XDMoD's columns are assumed; `columns` names others");
    }
    const Dialect dialect = layout_.dialect;
    if (rows_ && rows_->dialect() == dialect) return;
    if (rows_) rows_->Finish();
    // A spreadsheet that writes decimal commas separates cells by semicolons or tabs.
    rows_.emplace(log_, dialect, delimiter == ";" || delimiter == "\t" ? 0 : '.');
  }

  void ReadLine(std::string_view line) {
    if (line == header_) return ledger_.Skip("repeated headers");
    Cells& cells = splitter_.Split(line, layout_.delimiter, layout_.quoted);
    if (std::ranges::all_of(cells, [](std::string_view cell) {
          return cell.find_first_not_of("-+=:") == std::string_view::npos;
        })) {
      return;  // An empty row, or a rule.
    }
    const bool is_whole = cells.size() == layout_.columns.size() && !splitter_.quote_is_open();
    if (is_whole && HasTime(cells)) return AddRow(cells);
    if (std::optional<TableLayout> layout = LayoutFromHeader(line, names_); IsComplete(layout)) {
      header_ = line;
      ledger_.Skip("repeated headers");
      return Use(*std::move(layout));
    }
    if (is_whole) return TakeUnits(cells) ? ledger_.Skip("a row of units") : AddRow(cells);
    if (line.starts_with('#') || line.find("sacct -") != std::string_view::npos) {
      if (!Fits(line)) return ledger_.Skip("comments and prompts");
    }
    ReadIrregular(line);
  }

  bool HasTime(const Cells& cells) const {
    for (size_t i = 0; i < cells.size(); ++i) {
      if (IsTimestamp(layout_.columns[i]->field) && std::ranges::any_of(cells[i], IsDigit))
        return true;
    }
    return false;
  }

  // Reads a row such as ",s,min," below the header.
  bool TakeUnits(const Cells& cells) {
    bool taken = false;
    for (size_t i = 0; i < cells.size() && !has_rows_; ++i) {
      const Column*& column = layout_.columns[i];
      const Column& with_unit = names_.Find(column->name + " " + std::string(cells[i]));
      if (with_unit.unit_s == 0 || with_unit.field != column->field || cells[i].empty()) continue;
      column = &with_unit;
      taken = true;
    }
    return taken || (!has_rows_ && std::ranges::none_of(cells, [](std::string_view cell) {
             return std::ranges::any_of(cell, IsDigit);
           }));
  }

  // The cells of `line`, if they can be matched with the columns.
  const Cells* Fits(std::string_view line) {
    const size_t count = layout_.columns.size();
    const bool has_quotes = layout_.quoted && line.find('"') != std::string_view::npos;
    Cells* cells = &splitter_.Split(line, layout_.delimiter, layout_.quoted);
    joined_text_ = std::nullopt;
    // sacct itself quotes nothing, so its cells are only known by their kinds.
    const bool is_sure = !layout_.is_sacct() || has_quotes;
    if (is_sure && !splitter_.quote_is_open() && cells->size() == count) return cells;
    // Cells can be joined only where they lie in the line, which quoted ones do not.
    if (layout_.is_sacct() || (!has_quotes && cells->size() > count)) {
      cells = &splitter_.Split(line, layout_.delimiter, false);
      if (const Fit fit = FitToColumns(layout_, *cells); fit != Fit::kNone) {
        joined_text_ = fit;
        return cells;
      }
    }
    // Empty cells past the last column do no harm, unless they were pushed there.
    const bool last_is_unnamed = layout_.columns.back()->name.empty();
    if (cells->size() + 1 == count && last_is_unnamed && !text_.line_is_open()) {
      cells->push_back(line.substr(line.size()));
    }
    while (cells->size() > count && cells->back().empty() && !last_was_empty_) cells->pop_back();
    const bool fits = cells->size() == count && !splitter_.quote_is_open() &&
                      (!layout_.is_sacct() || FitToColumns(layout_, *cells) == Fit::kWhole);
    return fits ? cells : nullptr;
  }

  // Whether `next` is a row of its own, if a short one, and no further line of the text in `line`.
  bool IsAnotherRow(std::string_view line, std::string_view next) {
    const auto has_date = [&](std::string_view text) {
      return std::ranges::any_of(splitter_.Split(text, layout_.delimiter, false), [](auto cell) {
        Conventions conventions;
        return cell.size() >= 9 && ParseTimestamp(cell, conventions).doubt != Doubt::kMalformed;
      });
    };
    const Field first = layout_.columns[0]->field;
    return (first == Field::kId || first == Field::kRawId || has_date(line)) && has_date(next) &&
           BeginsRow(splitter_.Split(next, layout_.delimiter, false), /*up_to_id=*/true);
  }

  // A line with too many or too few cells: text in it may hold the delimiter or a line break.
  void ReadIrregular(std::string_view line) {
    constexpr size_t kMostLines = 200;
    constexpr size_t kMostBytes = size_t{64} << 10;
    const Cells& first = splitter_.Split(line, layout_.delimiter, layout_.quoted);
    const size_t count = first.size();
    const bool quote_is_open = splitter_.quote_is_open();
    const bool begins_row = BeginsRow(first);
    const auto is_text = [](const Column* column) { return IsText(column->field); };
    const auto reached = std::span(layout_.columns).first(std::min(count, layout_.columns.size()));
    const bool may_go_on = quote_is_open || (layout_.is_sacct() && begins_row &&
                                             std::ranges::any_of(reached, is_text));

    joined_ = line;
    const uint64_t line_number = ledger_.line_number();
    bool line_is_open = ledger_.line_is_open();
    const Cells* cells = Fits(joined_);
    size_t lines = 1;
    for (std::string_view next; cells == nullptr && may_go_on && lines < kMostLines &&
                                joined_.size() < kMostBytes && text_.NextLine(next);) {
      const Cells* alone = Fits(next);
      const bool is_row = (alone != nullptr && HasTime(*alone)) ||
                          (layout_.is_sacct() && IsAnotherRow(joined_, next));
      if (is_row && !(quote_is_open && std::ranges::count(next, '"') % 2 == 1)) {
        text_.UnreadLine();
        break;
      }
      (joined_ += '\n') += next;
      ++lines;
      line_is_open = text_.line_is_open();
      cells = Fits(joined_);
    }
    if (may_go_on) ledger_.MoveTo(line_number, joined_, line_is_open);
    if (cells == nullptr && quote_is_open) {  // Then the quote was just text.
      cells = &splitter_.Split(joined_, layout_.delimiter, false);
      joined_text_ = std::nullopt;
      if (cells->size() != layout_.columns.size() || lines > 1) cells = nullptr;
    }
    if (cells != nullptr) {
      if (joined_text_) ledger_.Repair("text that holds the delimiter or a line break");
      if (joined_text_ == Fit::kInPart)
        ledger_.Repair("values that such text puts in doubt, left out");
      return AddRow(*cells);
    }
    if (layout_.is_sacct() && has_rows_ && !begins_row && EndsInText()) {
      return ledger_.Skip("further lines of a job's name or command");
    }
    ledger_.Broken("wrong number of columns",
                   fmt::format("the row has {} columns, not {}", count, layout_.columns.size()));
  }

  // With `up_to_id`, text before the identifier is taken to be plain: `sacct -o ALL` begins with
  // columns that take anything.
  bool BeginsRow(const Cells& cells, bool up_to_id = false) const {
    const auto id = std::ranges::find(layout_.columns, Field::kId, &Column::field);
    const size_t before_id = id == layout_.columns.end() ? 0 : id - layout_.columns.begin();
    for (size_t i = 0; i < std::min(cells.size(), layout_.columns.size()); ++i) {
      if (IsText(layout_.columns[i]->field) && !(up_to_id && i < before_id)) break;
      // The last cell may be cut short.
      if ((i == 0 || i + 1 < cells.size()) &&
          !LooksLike(*layout_.columns[i], cells[i], layout_.dialect)) {
        return false;
      }
    }
    return true;
  }

  bool EndsInText() const { return IsText(layout_.columns.back()->field); }

  void AddRow(const Cells& cells) {
    has_rows_ = true;
    const auto first = std::ranges::find_if_not(cells, &std::string_view::empty);
    if (first != cells.end() && EqualsAnyCase(*first, "total") &&
        layout_.columns[first - cells.begin()]->field != Field::kUser) {
      return ledger_.Skip("a row of totals");
    }
    const Column& last = *layout_.columns.back();
    if (text_.line_is_open() && last.field >= Field::kSubmit) {
      if (LooksCut(cells.back(), last_cell_)) {
        return ledger_.Broken("last line cut off", fmt::format("{} is cut short", last.name));
      }
      ledger_.Note("a file's last line has no line end, so its last value may be cut short");
    }
    if (IsTimestamp(last.field) || IsDuration(last.field)) last_cell_ = cells.back();
    last_was_empty_ |= cells.back().empty() && !layout_.is_sacct();
    Row row;
    for (size_t i = 0; i < cells.size(); ++i) row.Set(*layout_.columns[i], cells[i]);
    rows_->Add(row);
  }

  TextStream& text_;
  Collector& log_;
  Ledger& ledger_;
  ColumnNames names_;
  TableLayout layout_;
  std::string header_;
  std::optional<RowReader> rows_;
  CellSplitter splitter_;
  std::string joined_;
  std::optional<Fit> joined_text_;  // If the last fit had to join cells.
  std::string last_cell_;
  bool has_rows_ = false;
  bool last_was_empty_ = false;  // In any row so far.
};

}  // namespace

bool IsTable(std::string_view head, const ReaderOptions& options) {
  ColumnNames names(options.columns);
  // A comment that lists the columns of SWF or GWF does not make it a table.
  const bool is_swf = IsSwf(head, options);
  return AnyEarlyLine(head, [&](std::string_view line) {
    if (is_swf && (line[0] == ';' || line[0] == '#')) return false;
    return IsComplete(LayoutFromHeader(line, names)) || IsComplete(LayoutFromRow(line, names));
  });
}

bool ResemblesTable(std::string_view head, const ReaderOptions& options) {
  ColumnNames names(options.columns);
  return !names.status().ok() || AnyEarlyLine(head, [&](std::string_view line) {
    const std::optional<TableLayout> layout = LayoutFromHeader(line, names);
    if (!layout) return LayoutFromRow(line, names).has_value();
    // Prose about a log names its fields too, but is not followed by rows of the same width.
    std::string_view rest = head.substr(line.end() - head.begin());
    rest = Trim(rest);
    const std::string_view next = TakeUntil(rest, '\n');
    return layout->is_sacct() || line.find("RUN_TIME     ST") != std::string_view::npos ||
           (CellSplitter().Split(next, layout->delimiter, layout->quoted).size() ==
                layout->columns.size() &&
            std::ranges::any_of(next, IsDigit));
  });
}

void ReadTable(TextStream& text, Collector& log) { TableReader(text, log).Read(); }

}  // namespace jobcast
