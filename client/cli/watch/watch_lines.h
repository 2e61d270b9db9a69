#pragma once

// The JSON Lines that `watch` reads and prints.

#include <memory>
#include <string>

#include "client/cli/watch/watch_source.h"

namespace jobcast {

// One event a line, in UTF-8 or UTF-16, from an open file descriptor.
std::unique_ptr<EventSource> EventsFromLines(int descriptor);

void AppendForecastLine(const v1::Forecast& forecast, std::string& out);

}  // namespace jobcast
