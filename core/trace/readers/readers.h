#pragma once

// For each format, the two functions that make its row in formats.cc.

#include "core/trace/readers/formats.h"

namespace jobcast {

// The Standard Workload Format 2.2, and the Grid Workloads Format, whose first 16 columns are the
// same but may hold text identifiers.
bool IsSwf(std::string_view head, const ReaderOptions& options);
void ReadSwf(TextStream& text, Collector& log);

// Delimited tables: sacct's, CSV and TSV. IsTable asks for every column that a job needs;
// ResemblesTable is for the last resort, whose reading will say what is missing.
bool IsTable(std::string_view head, const ReaderOptions& options);
bool ResemblesTable(std::string_view head, const ReaderOptions& options);
void ReadTable(TextStream& text, Collector& log);

// sacct's default table, whose second line draws the width of each column.
bool IsFixedWidth(std::string_view head, const ReaderOptions& options);
void ReadFixedWidth(TextStream& text, Collector& log);

// JSON Lines, an array of objects, or `sacct --json`.
bool IsJson(std::string_view head, const ReaderOptions& options);
void ReadJson(TextStream& text, Collector& log);

// Slurm's jobcomp/filetxt.
bool IsJobcomp(std::string_view head, const ReaderOptions& options);
void ReadJobcomp(TextStream& text, Collector& log);

// The accounting files of PBS Professional, OpenPBS and Torque.
bool IsPbs(std::string_view head, const ReaderOptions& options);
void ReadPbs(TextStream& text, Collector& log);

// Grid Engine's accounting(5).
bool IsGridEngine(std::string_view head, const ReaderOptions& options);
void ReadGridEngine(TextStream& text, Collector& log);

// LSF's lsb.acct.
bool IsLsf(std::string_view head, const ReaderOptions& options);
void ReadLsf(TextStream& text, Collector& log);

}  // namespace jobcast
