#pragma once

// What a set of columns shows as a whole: who wrote it, and what it lacks.

#include <cstdint>
#include <span>
#include <string>

#include "core/trace/rows/columns.h"

namespace jobcast {

enum class Dialect : uint8_t {
  kTable,          // Anyone's columns: units may be unstated, and -1 is unknown.
  kPods,           // The same, but a pod that was deleted may still be called running.
  kNextflow,       // The same, but "duration" includes the wait, and "time" is the request.
  kCondor,         // States are numbers, and a job's identifier has two parts.
  kSlurm,          // Has steps, and shows jobs that never ran as if they had.
  kSlurmDatabase,  // The same without steps, and with numbers for states and TRES.
  kSlurmQueue,  // What the controller lists: a waiting job has the times that are planned for it.
  kScheduler,   // Fixed fields, already put in order by their reader.
  kWorkload,    // The same, but the reader also knows which jobs ran out of time.
};

inline bool IsAnyones(Dialect dialect) { return dialect <= Dialect::kNextflow; }
inline bool HasFixedFields(Dialect dialect) { return dialect >= Dialect::kScheduler; }
inline bool IsSlurms(Dialect dialect) {
  return dialect >= Dialect::kSlurm && dialect <= Dialect::kSlurmQueue;
}

Dialect DialectOf(std::span<const Column* const> columns);

// Gives the columns of a table the meanings that their names have in its dialect.
void ReadAs(Dialect dialect, ColumnNames& names, std::span<const Column*> columns);

// What a table with these columns lacks, with the way to supply it; empty if nothing.
// `given` is what `columns` gave.
std::string MissingFrom(std::span<const Column* const> columns,
                        std::span<const std::string> given = {});

}  // namespace jobcast
