#pragma once

// Slurm lists each step of a job in a row like the job's own, and tables that were made from such a
// listing keep those rows under any names. A step shows by its identifier, as in "12.batch" and
// "12.0", or by having no user, partition or limit of its own.

#include <cstdint>
#include <span>
#include <string>

#include "core/trace/rows/dialect.h"

namespace jobcast {

class StepFinder {
 public:
  enum class Verdict : uint8_t {
    kJob,
    kStep,
    kHidden,  // It is a step, and the table has no column that would show the numbered ones.
  };

  explicit StepFinder(Dialect dialect) : dialect_(dialect) {}

  // Learns from a file's first rows whether it has steps, and how it writes identifiers.
  void Survey(std::span<const Row> sample);
  // Takes each row once, in order.
  Verdict Judge(const Row& row);

 private:
  bool HasStepsId(std::string_view id) const;
  bool LacksOwner(const Row& row, std::string_view id) const;

  Dialect dialect_;
  bool has_float_ids_ = false;  // pandas writes job 12 as "12.0".
  bool has_steps_ = false;
  std::string job_id_;          // Of the latest job,
  std::string job_start_;       // and its start, if it has no identifier.
  bool follows_batch_ = false;  // The job before has that name.
  bool job_has_owner_ = false;
};

}  // namespace jobcast
