#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/trace/rows/row_meaning.h"

namespace jobcast {

// Takes the rows of one file to the collector. Rows that can be read in two ways, as 01/02/2024
// can, wait until a later row shows which is meant; if none does, the file is refused. The Columns
// of its rows must outlive it.
class RowReader {
 public:
  static constexpr size_t kMostWaitingBytes = size_t{256} << 20;

  // `decimal_mark` is 0 if the format does not fix it.
  RowReader(Collector& log, Dialect dialect, char decimal_mark = '.');

  Dialect dialect() const { return dialect_; }
  // Reads the row of the ledger's current line.
  void Add(const Row& row);
  // Call after the last row.
  void Finish();

 private:
  // Watches a column whose name gives no unit, for signs that it is not in seconds.
  struct UnitCheck {
    const Column* column = nullptr;
    uint64_t jobs = 0;
    uint64_t odd = 0;
  };

  void Hold(const Row& row);
  void Replay();
  void Apply(const Row& row, const RowMeaning& meaning);
  void CheckUnits(const Row& row, const RowMeaning& meaning);
  void NoteColumns(const Row& row);

  Collector& log_;
  Ledger& ledger_;
  const Dialect dialect_;
  Habits habits_;
  std::string waiting_;  // Packed rows.
  std::string doubt_;    // What the first of them lacks.
  uint64_t doubt_line_ = 0;
  uint64_t jobs_ = 0;
  std::string cluster_;
  UnitCheck runtime_check_;
  UnitCheck request_check_;
};

}  // namespace jobcast
