#pragma once

#include <cstdint>
#include <string_view>

#include "core/trace/trace.h"

namespace jobcast {

// A job's identifier in 64 bits. Numbered jobs and array tasks ("12", "12_3", "12[3]") keep their
// order; other text is hashed, and has none.
class JobKey {
 public:
  JobKey() = default;  // No identifier.
  explicit JobKey(std::string_view id, std::string_view task = {});

  bool known() const { return bits_ != 0; }
  uint64_t bits() const { return bits_; }
  uint64_t rank() const { return (bits_ & kHashed) != 0 ? 0 : bits_; }

 private:
  static constexpr uint64_t kHashed = uint64_t{1} << 63;
  uint64_t bits_ = 0;
};

// A job as a reader found it. Its names are still text; empty is unknown.
struct Record {
  Job job;
  JobKey key;
  std::string_view id;  // With the task, as people know the job.
  std::string_view task;
  std::string_view user;
  std::string_view queue;
  std::string_view partition;
  std::string_view account;
  std::string_view application;
  std::string_view job_name;  // Stands for the application, once its counters are removed.
  std::string_view qos;
  std::string_view gpu_type;
  std::string_view hosts;
  SizeUnit size_unit = SizeUnit::kCpus;
  // It has 0 GPUs only because its TRES name none, as they never do where GPUs are not accounted.
  bool gpus_are_unlisted = false;
  // How its submit time was written: off a wall clock, or with an offset from UTC, or neither.
  bool is_local = false;
  int32_t offset_s = 0;
};

// "completed", "failed", "cancelled" or "timeout"; empty if unknown.
std::string_view StateName(JobState state);

}  // namespace jobcast
