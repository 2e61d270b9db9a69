#pragma once

#include <cstdint>

namespace jobcast {

// What one server takes on. Past a limit, a call gets RESOURCE_EXHAUSTED at once.
struct Limits {
  uint64_t memory_bytes = 0;                    // Of the whole process; 0 for no bound.
  uint64_t upload_bytes = uint64_t{512} << 30;  // Of one log, as sent.
  uint32_t log_jobs = 100'000'000;              // In one log.
  // In one sweep, over all its rows and seeds, with the slower kinds of run weighted up.
  uint64_t simulated_jobs = 2'000'000'000;
  // In one closed loop. RICC, with 8,192 processors, never had more than 3,000 unfinished.
  uint32_t unreported_jobs = 200'000;

  uint32_t fits = 4;        // Fits and imports at a time.
  uint32_t analyses = 4;    // Analyses and long predictions at a time.
  uint32_t streams = 1000;  // Generate, React, Watch and ExportModel calls at a time.

  uint32_t models = 10'000;      // Stored versions.
  uint32_t cached_models = 100;  // Of those, in memory; others are loaded when they are used.
  uint32_t trackers = 100;       // Named ones; as many unnamed ones may run besides.

  uint32_t stall_timeout_s = 300;  // For a client to send the next chunk or to read a reply.
  uint32_t work_timeout_s = 3600;  // For a whole fit, analysis or long prediction.
};

}  // namespace jobcast
