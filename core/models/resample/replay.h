#pragma once

#include <memory>

#include "core/models/generator.h"
#include "core/models/resample/day_book.h"

namespace jobcast {

// Deals the days of each group like cards: none comes again until all have come, so a stream as
// long as the log has the log's jobs. The next day is one of the four left in its group whose
// backlog in the log was nearest to the stream's. Jobs keep their time on the local clock.
std::unique_ptr<Generator> NewReplay(const DayBook& book, const StreamStart& start);

}  // namespace jobcast
