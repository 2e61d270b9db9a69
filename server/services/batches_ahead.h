#pragma once

#include <condition_variable>
#include <cstddef>
#include <future>
#include <mutex>
#include <vector>

#include "core/models/streams/stream.h"
#include "jobcast/v1/generation_service.pb.h"
#include "server/admission/priority.h"

namespace jobcast {

// The replies of a Generate call. Past the start of a long stream, a second thread draws the next
// batches while the call's own sends the last. So the drawing can have a low priority, and the
// thread that may be reading gRPC's sockets for every other call keeps its own.
class BatchesAhead {
 public:
  // With `live_calls`, the drawing gives way to them.
  BatchesAhead(JobStream& jobs, size_t batch_size, const LiveCalls* live_calls);
  BatchesAhead(const BatchesAhead&) = delete;
  BatchesAhead& operator=(const BatchesAhead&) = delete;
  ~BatchesAhead();

  // A batch with its resume token, valid until the next call; null at the end.
  const v1::GenerateResponse* Next();

 private:
  bool Draw(v1::GenerateResponse& reply, const LiveCalls* live_calls);
  void DrawAhead();

  JobStream& jobs_;
  const size_t batch_size_;
  const size_t batches_per_wake_;
  const LiveCalls* const live_calls_;
  // A ring. They are all the memory of a stream whose client is slow.
  std::vector<v1::GenerateResponse> replies_;

  std::mutex mutex_;
  std::condition_variable changed_;
  size_t drawn_ = 0;
  size_t sent_ = 0;
  bool stopped_ = false;  // By either thread.
  std::future<void> drawing_;
};

}  // namespace jobcast
