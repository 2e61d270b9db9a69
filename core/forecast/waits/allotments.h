// What a site gives a job for what it asks. Where whole nodes are allotted, a job that asks for one
// processor takes all of a node's.
#pragma once

#include <algorithm>
#include <cstdint>

#include "core/forecast/learner/activity.h"
#include "core/forecast/online/slots.h"
#include "core/trace/trace.h"

namespace jobcast::forecast {

class Allotments {
 public:
  void Learn(const Submission& asked, uint32_t size, uint32_t nodes) {
    sizes_.Touch(KeyOf(asked)).procs = size;
    const uint32_t node_size = size / std::max(nodes, 1U);
    Size& of_queue = sizes_.Touch(ShortKey(asked.details.queue));
    // One job that gets less than that shows that the queue's nodes are shared.
    if (size > asked.size || node_size < of_queue.procs)
      of_queue.procs = size > asked.size ? node_size : 0;
  }

  // What the last such job got; else its request, rounded up to the nodes that its queue gives
  // whole.
  uint32_t ExpectedSize(const Submission& asked) const {
    if (const uint32_t last = sizes_.Get(KeyOf(asked)).procs; last > 0) return last;
    const uint64_t node_size = std::max(sizes_.Get(ShortKey(asked.details.queue)).procs, 1U);
    if (node_size == 1) return asked.size;
    const uint64_t nodes =
        std::max<uint64_t>((asked.size + node_size - 1) / node_size, asked.details.nodes);
    return std::min<uint64_t>(nodes * node_size, kLargestValue);
  }

  void Transfer(Serializer& state) { sizes_.Transfer(state); }

 private:
  struct Size {
    void Transfer(Serializer& state) { state.Number(procs, 0, kLargestValue); }

    uint32_t procs = 0;
  };

  static uint32_t KeyOf(const Submission& asked) {
    return ShortKey(asked.size, asked.details.Resources());
  }

  Slots<Size> sizes_{4096};
};

}  // namespace jobcast::forecast
