#include "server/services/batches_ahead.h"

#include <absl/cleanup/cleanup.h>

#include <algorithm>

namespace jobcast {
namespace {

// A thread costs about as much to start, and to hand a batch over, as these jobs do to draw.
constexpr uint64_t kJobsBeforeThread = 4096;
constexpr size_t kLeastBatchAhead = 256;
// Waking the other thread for each batch of 4,096 took a quarter of the daemon's time.
constexpr size_t kJobsPerWake = 16'384;

}  // namespace

BatchesAhead::BatchesAhead(JobStream& jobs, size_t batch_size, const LiveCalls* live_calls)
    : jobs_(jobs),
      batch_size_(batch_size),
      batches_per_wake_(std::max<size_t>(kJobsPerWake / batch_size, 1)),
      live_calls_(live_calls),
      replies_(batch_size < kLeastBatchAhead ? 1 : 2 * batches_per_wake_ + 1) {}

BatchesAhead::~BatchesAhead() {
  {
    const std::lock_guard lock(mutex_);
    stopped_ = true;
  }
  changed_.notify_one();
  if (drawing_.valid()) drawing_.wait();
}

const v1::GenerateResponse* BatchesAhead::Next() {
  if (drawing_.valid()) {
    const std::lock_guard lock(mutex_);
    ++sent_;
  } else if (jobs_.ended() || jobs_.jobs_given() < kJobsBeforeThread || replies_.size() == 1) {
    return Draw(replies_[0], nullptr) ? replies_.data() : nullptr;
  } else {
    drawing_ = std::async(std::launch::async, [this] { DrawAhead(); });
  }
  if (sent_ % batches_per_wake_ == 0) changed_.notify_one();
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return drawn_ > sent_ || stopped_; });
  if (drawn_ > sent_) return &replies_[sent_ % replies_.size()];
  lock.unlock();
  drawing_.get();  // Throws what the drawing threw.
  return nullptr;
}

bool BatchesAhead::Draw(v1::GenerateResponse& reply, const LiveCalls* live_calls) {
  const auto give_way = [&] {
    if (live_calls != nullptr) live_calls->GiveWay();
  };
  if (jobs_.ended() || jobs_.Next(batch_size_, *reply.mutable_jobs(), give_way) == 0) return false;
  reply.set_resume_token(jobs_.Token());
  return true;
}

void BatchesAhead::DrawAhead() {
  if (live_calls_ != nullptr) LowerThreadPriority();
  const absl::Cleanup stop = [this] {
    const std::lock_guard lock(mutex_);
    stopped_ = true;
    changed_.notify_one();
  };
  while (Draw(replies_[drawn_ % replies_.size()], live_calls_)) {
    std::unique_lock lock(mutex_);
    ++drawn_;
    lock.unlock();
    if (drawn_ % batches_per_wake_ == 0) changed_.notify_one();
    lock.lock();
    changed_.wait(lock, [this] { return drawn_ - sent_ < replies_.size() || stopped_; });
    if (stopped_) return;
  }
}

}  // namespace jobcast
