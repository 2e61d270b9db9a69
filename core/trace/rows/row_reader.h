#pragma once

#include <cstdint>
#include <string>

#include "core/trace/rows/column_survey.h"
#include "core/trace/rows/duration_check.h"
#include "core/trace/rows/held_rows.h"
#include "core/trace/rows/row_meaning.h"
#include "core/trace/rows/steps.h"

namespace jobcast {

// Takes the rows of one file to the collector. The first rows wait for a survey of their columns.
// Rows that can be read in two ways, as 01/02/2024 can, wait until a later row shows which is
// meant; if none does, the file is refused. The Columns of its rows must outlive it.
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
  void Survey();
  void Read(const Row& row);
  void Apply(const Row& row, const RowMeaning& meaning);
  void NoteColumns(const Row& row, SizeUnit unit);
  void NoteSource(const Row& row);

  Collector& log_;
  Ledger& ledger_;
  const Dialect dialect_;
  Conventions conventions_;
  ColumnSurvey survey_;
  StepFinder steps_;
  bool is_surveyed_;
  HeldRows waiting_;
  std::string doubt_;  // What the first of them lacks.
  uint64_t doubt_line_ = 0;
  uint64_t jobs_ = 0;
  std::string cluster_;
  DurationCheck durations_;
};

}  // namespace jobcast
