#pragma once

// The shape of a delimited table: its header, and the cells of a line.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/trace/rows/dialect.h"

namespace jobcast {

class CellSplitter {
 public:
  static constexpr size_t kMostCells = 20'000;

  // A delimiter of one space stands for any run of spaces. With `quoted`, cells follow RFC 4180.
  // Gives trimmed cells, valid while `line` is and until the next call.
  std::vector<std::string_view>& Split(std::string_view line, std::string_view delimiter,
                                       bool quoted);
  // Whether the last line ended inside quotes.
  bool quote_is_open() const { return quote_is_open_; }

 private:
  std::optional<std::string_view> TakeQuoted(std::string_view& line, std::string_view delimiter);

  std::vector<std::string_view> cells_;
  std::string unescaped_;
  bool quote_is_open_ = false;
};

struct TableLayout {
  std::string delimiter;
  bool quoted = false;
  Dialect dialect = Dialect::kTable;
  bool has_header = true;
  std::vector<const Column*> columns;

  bool is_sacct() const { return dialect == Dialect::kSlurm; }
};

// Reads `line` as a header, with the delimiter that gives the most known names; at least two.
std::optional<TableLayout> LayoutFromHeader(std::string_view line, ColumnNames& names);

// The layout of which `line` is a row: the columns that `columns` lists, else Open XDMoD's.
std::optional<TableLayout> LayoutFromRow(std::string_view line, ColumnNames& names);

}  // namespace jobcast
