#pragma once

#include <optional>
#include <string>

#include "client/cli/watch/watch_source.h"
#include "jobcast/client.h"

namespace jobcast {

// Feeds the source's events to a tracker and prints its forecasts, until the source ends or SIGINT
// or SIGTERM comes. Batches go out without waiting for the answers to earlier ones. If the
// connection to a named tracker breaks, it is made again for up to a minute, and what was not
// answered is sent again. It is an error if there was input, and none of it could be used.
Status FeedTracker(const client::Client& client, const std::string& model,
                   const std::optional<std::string>& tracker, EventSource& source);

}  // namespace jobcast
