#pragma once

// What a scheduler's own command says about a job, as JSON or as a block of lines. Each function
// gives the job of the ledger's current line to `rows`, whose dialect is kScheduler.

#include "core/trace/readers/named_values.h"
#include "core/trace/rows/row_reader.h"

namespace jobcast {

using AddListedJob = void(const NamedValues& job, Ledger& ledger, RowReader& rows);

// `qstat -x -f` of PBS, and `qstat -f` of Torque. The job's identifier is under kRecordName.
AddListedJob AddQstatJob;
// `qacct -j`, and the JSON Lines of Open Cluster Scheduler's accounting file.
AddListedJob AddGridEngineJob;
// `bjobs -o`, as JSON or as a table. It needs the submit time, the runtime and the size.
AddListedJob AddBjobsJob;
bool HasBjobsFields(const NamedValues& job);
// `flux jobs --json`.
AddListedJob AddFluxJob;

// For a name that stands outside the job's attributes.
inline constexpr std::string_view kRecordName = "";

}  // namespace jobcast
