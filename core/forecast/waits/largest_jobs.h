// The largest requests that have started, at the site and in each queue. A forecast for a job
// beyond them would rest on no evidence: the job may be one that the scheduler never starts.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include "core/forecast/learner/activity.h"
#include "core/forecast/online/slots.h"

namespace jobcast::forecast {

struct Caveat {
  // From the least grave.
  enum Level : uint8_t {
    kRecord,       // It would set a record, where records still fall often.
    kUnlikeQueue,  // Its queue has started no such job.
    kUnlikeSite,   // Nor has the site had so much in use at once.
    kCannotStart,
    kSilentFeed,
  };

  Level kind = kRecord;
  std::string reason;
};

class LargestJobs {
 public:
  void Start(const Submission& job);
  // `most_gpus` have been in use at once.
  std::optional<Caveat> Check(const Submission& job, uint64_t procs, uint64_t most_gpus) const;
  void Transfer(Serializer& state);

 private:
  struct Records {
    static constexpr size_t kAmounts = 5;

    void Add(const Submission& job);
    void Transfer(Serializer& state);

    uint32_t starts = 0;
    std::array<uint32_t, kAmounts> most{};
  };

  Records site_;
  Slots<Records> queues_{1024};
};

}  // namespace jobcast::forecast
