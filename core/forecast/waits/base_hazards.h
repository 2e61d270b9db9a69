// The chance that a job starts in each bin of wait, by its classes of size and request and whatever
// the queue holds. It is the life-table estimate of a discrete hazard: the jobs that started in a
// bin over those that still waited at its beginning. The HazardNetwork learns only how the queue
// moves a job's odds away from these.
#pragma once

#include <vector>

#include "core/forecast/waits/hazard_network.h"

namespace jobcast::forecast {

class BaseHazards {
 public:
  // Each class shrinks towards its size's, and that towards the site's.
  explicit BaseHazards(const WaitCounts& counts = {});

  // The row of a job.
  static uint16_t RowOf(const Submission& job);
  static constexpr uint16_t kRows = kLiveClasses * (kLiveClasses / 2);

  // In bits of odds.
  const ByWaitBin& scores(uint16_t row) const { return rows_[row]; }
  void Transfer(Serializer& state);

 private:
  std::vector<ByWaitBin> rows_;
};

}  // namespace jobcast::forecast
