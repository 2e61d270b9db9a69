#pragma once

#include <array>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <thread>

#include "core/models/stream.h"
#include "jobcast/v1/generation_service.pb.h"

namespace jobcast {

// The replies of one stream. Once the stream has proved long, a thread makes the next few while
// the last is sent. It is never further ahead than that, so a stalled client costs no more memory.
class BatchSource {
 public:
  BatchSource(JobStream& jobs, size_t batch_size) : jobs_(jobs), batch_size_(batch_size) {}
  ~BatchSource();

  // The next reply, valid until the next call; null at the end.
  const v1::GenerateResponse* Next();

 private:
  static constexpr size_t kSlots = 4;

  void Make(v1::GenerateResponse& reply);
  void MakeAhead();

  JobStream& jobs_;
  const size_t batch_size_;
  std::array<v1::GenerateResponse, kSlots> replies_;
  std::mutex mutex_;
  std::condition_variable changed_;
  uint64_t made_ = 0;   // Replies that the thread has made.
  uint64_t taken_ = 0;  // How many of them Next has given; the last is still in use.
  bool stopping_ = false;
  std::thread maker_;
};

}  // namespace jobcast
