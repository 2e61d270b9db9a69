#pragma once

#include <memory>

#include "core/models/families/resample/day_book.h"
#include "core/models/streams/generator.h"

namespace jobcast {

// Draws the days of each group without replacement, and begins again when all have come, so a
// stream as long as the log has the log's jobs. The next day is one of the four left in its group
// whose backlog in the log was nearest to the stream's. Jobs keep their time on the local clock.
std::unique_ptr<Generator> NewReplay(const DayBook& book, const StreamStart& start);

}  // namespace jobcast
