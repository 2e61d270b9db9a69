#pragma once

#include <chrono>
#include <memory>

#include "client/cli/watch/watch_source.h"

namespace jobcast {

// The events of a live Slurm, found by running `squeue` with this pause between runs. It never
// ends, and waits for a controller that is down.
std::unique_ptr<EventSource> EventsFromSlurm(std::chrono::milliseconds interval);

}  // namespace jobcast
