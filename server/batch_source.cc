#include "server/batch_source.h"

namespace jobcast {
namespace {

// For fewer jobs, or smaller batches, a thread costs more than it saves. Larger ones would take
// too much memory when many streams each hold several.
constexpr uint64_t kLongStreamJobs = 500'000;
constexpr size_t kSmallestBatchAhead = 1024;
constexpr size_t kLargestBatchAhead = 8192;

}  // namespace

BatchSource::~BatchSource() {
  if (!maker_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_one();
  maker_.join();
}

void BatchSource::Make(v1::GenerateResponse& reply) {
  jobs_.Next(batch_size_, *reply.mutable_jobs());
  reply.set_resume_token(jobs_.Token());
}

void BatchSource::MakeAhead() {
  std::unique_lock lock(mutex_);
  for (bool ended = false; !ended;) {
    changed_.wait(lock, [&] { return stopping_ || made_ - taken_ < kSlots - 1; });
    if (stopping_) return;
    v1::GenerateResponse& reply = replies_[made_ % kSlots];
    lock.unlock();
    Make(reply);
    ended = reply.jobs().size().empty();
    lock.lock();
    ++made_;
    changed_.notify_one();
  }
}

const v1::GenerateResponse* BatchSource::Next() {
  if (!maker_.joinable() && jobs_.jobs_given() >= kLongStreamJobs &&
      batch_size_ >= kSmallestBatchAhead && batch_size_ <= kLargestBatchAhead) {
    maker_ = std::thread([this] { MakeAhead(); });
  }
  v1::GenerateResponse* reply = replies_.data();
  if (maker_.joinable()) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return made_ > taken_; });
    reply = &replies_[taken_++ % kSlots];
    changed_.notify_one();
  } else {
    Make(*reply);
  }
  return reply->jobs().size().empty() ? nullptr : reply;
}

}  // namespace jobcast
