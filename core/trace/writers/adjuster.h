#pragma once

#include <memory>

#include "core/trace/writer.h"

namespace jobcast {

// A writer that changes the jobs as `options` ask, and passes them on to `writer`. It adds the
// options to what the file says about its origin. An option out of range is refused.
StatusOr<std::unique_ptr<Writer>> Adjusting(std::unique_ptr<Writer> writer,
                                            const v1::WriteOptions& options, OptionNames names);

}  // namespace jobcast
