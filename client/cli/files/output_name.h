#pragma once

// What the name of an output file asks for.

#include <optional>
#include <string>

#include "client/cli/files/compressor.h"
#include "core/base/status.h"

namespace jobcast {

// Nothing for a plain file. The ending of a packing that we only read, such as .xz, is refused.
StatusOr<std::optional<Compression>> CompressionForOutput(const std::string& path);

// In lower case, and before that of a compression: ".csv" for x.CSV.gz.
std::string EndingOf(const std::string& path);

// The format in which to write jobs to a file such as x.csv.gz. By default SWF, with a warning if
// the name has an ending that we do not know. An error is a Misuse.
StatusOr<std::string> FormatForOutput(const std::string& path);

}  // namespace jobcast
