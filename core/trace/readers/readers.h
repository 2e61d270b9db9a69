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

// JSON Lines, an array of objects, a frame of pandas, a Batsim workload, or a scheduler's listing.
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

// The table of LSF's `bjobs -o`, with any delimiter or none.
bool IsBjobsTable(std::string_view head, const ReaderOptions& options);
void ReadBjobsTable(TextStream& text, Collector& log);

// Grid Engine's `qacct -j`.
bool IsQacct(std::string_view head, const ReaderOptions& options);
void ReadQacct(TextStream& text, Collector& log);

// `qstat -f` of PBS and Torque.
bool IsQstat(std::string_view head, const ReaderOptions& options);
void ReadQstat(TextStream& text, Collector& log);

// `condor_history -l`, and HTCondor's history file.
bool IsClassAds(std::string_view head, const ReaderOptions& options);
void ReadClassAds(TextStream& text, Collector& log);

}  // namespace jobcast
