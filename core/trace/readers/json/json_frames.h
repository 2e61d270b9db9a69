#pragma once

#include "core/trace/readers/json/json_values.h"

namespace jobcast {

// Reads an object that is a whole table, as pandas' to_json writes it with the orient "columns"
// (its default), "index", "split" or "table", or as a list for each column. Gives whether it is
// one.
bool ReadFrame(JsonObject frame, NamedRows& rows, Ledger& ledger);

}  // namespace jobcast
