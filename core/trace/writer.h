#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/status.h"
#include "core/trace/trace.h"

namespace jobcast {

// What a file says about itself.
struct WorkloadHeader {
  int64_t start_time = 0;  // The Unix time at which submit_s is 0.
  std::string time_zone;
  uint32_t procs = 0;
  std::vector<std::string> queue_names;
  std::string origin;  // One line on what made the file: model, version, seed and options.
};

// Jobs to write. The first three columns have one length; each other has it too, or is empty.
struct JobColumns {
  std::span<const int64_t> submit_s;
  std::span<const uint32_t> runtime_s;
  std::span<const uint32_t> size;
  std::span<const uint32_t> requested_s;
  std::span<const uint32_t> user;  // Numbered from 0.
  std::span<const uint32_t> queue;
  std::span<const uint32_t> wait_s;
  std::span<const uint32_t> cpu_time_s;
  std::span<const JobState> state;
};

// Turns jobs into the text of one format. Each result is valid until the next call.
class Writer {
 public:
  virtual ~Writer() = default;

  virtual std::string_view Begin(const WorkloadHeader& header) = 0;
  virtual std::string_view Write(const JobColumns& jobs) = 0;
  virtual std::string_view End() = 0;
};

// An unknown format is refused, naming the valid ones.
StatusOr<std::unique_ptr<Writer>> NewWriter(std::string_view format);

// The names that NewWriter takes, the default first.
std::vector<std::string> WriterFormats();

// Gives `emit` the whole of `trace` as text, in pieces of at most 1 MiB, until it returns an error.
Status WriteTrace(const Trace& trace, Writer& writer,
                  const std::function<Status(std::string_view)>& emit);

}  // namespace jobcast
