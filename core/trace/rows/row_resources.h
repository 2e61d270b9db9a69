#pragma once

#include "core/trace/rows/row_meaning.h"

namespace jobcast {

// Adds the nodes, GPUs and memory to a job whose size is known. A value that cannot be read is left
// unknown and reported: it never becomes 0, and loses no job.
void ReadResources(const Row& row, Dialect dialect, Conventions conventions, RowMeaning& meaning);

// The count of "cpu" or "node" in a row's list of TRES; 0 if it has none.
uint32_t CountInList(const Row& row, Field list, std::string_view name);

}  // namespace jobcast
