#pragma once

#include <cstddef>

#include "core/models/family_model.h"
#include "core/trace/trace.h"

namespace jobcast {

// The memory behind a JobBatch, for a model with these columns.
class JobBuffer {
 public:
  JobBuffer(const FamilyColumns& columns, size_t jobs) {
    memory_.submit_time.resize(jobs);
    batch_.submit_time = memory_.submit_time;
    const ColumnSet generated = columns.Generated();
    ForEachJobColumn([&]<typename Column>(Column) {
      if (generated.Has(Column::kId)) Column::In(memory_).resize(jobs);
      Column::In(batch_) = Column::In(memory_);
    });
  }
  JobBuffer(const JobBuffer&) = delete;
  JobBuffer& operator=(const JobBuffer&) = delete;

  const JobBatch& batch() const { return batch_; }
  // The same jobs. Its columns must keep their lengths.
  Trace& trace() { return memory_; }

 private:
  Trace memory_;
  JobBatch batch_;
};

// Jobs [begin, begin + count) of `batch`.
inline JobBatch Part(const JobBatch& batch, size_t begin, size_t count) {
  const auto cut = [&](auto column) {
    return column.empty() ? column : column.subspan(begin, count);
  };
  JobBatch part{.submit_time = cut(batch.submit_time)};
  ForEachJobColumn([&]<typename Column>(Column) { Column::In(part) = cut(Column::In(batch)); });
  return part;
}

}  // namespace jobcast
