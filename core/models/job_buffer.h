#pragma once

#include <cstdint>
#include <vector>

#include "core/models/family_model.h"

namespace jobcast {

// The memory behind a JobBatch, for a model with these columns.
class JobBuffer {
 public:
  JobBuffer(const FamilyColumns& columns, size_t jobs) : times_(jobs), values_(5 * jobs) {
    const auto column = [&](size_t index, bool present) {
      return std::span(values_).subspan(index * jobs, present ? jobs : 0);
    };
    batch_ = {times_,
              column(0, true),
              column(1, true),
              column(2, true),
              column(3, columns.users > 0),
              column(4, !columns.queue_names.empty())};
  }
  JobBuffer(const JobBuffer&) = delete;
  JobBuffer& operator=(const JobBuffer&) = delete;

  const JobBatch& batch() const { return batch_; }

 private:
  std::vector<int64_t> times_;
  std::vector<uint32_t> values_;
  JobBatch batch_;
};

// Jobs [begin, begin + count) of `batch`.
inline JobBatch Part(const JobBatch& batch, size_t begin, size_t count) {
  const auto cut = [&](auto column) {
    return column.empty() ? column : column.subspan(begin, count);
  };
  return {cut(batch.submit_time), cut(batch.runtime_s), cut(batch.size),
          cut(batch.requested_s), cut(batch.user),      cut(batch.queue)};
}

}  // namespace jobcast
