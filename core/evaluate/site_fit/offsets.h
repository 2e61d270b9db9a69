// Priorities that are tuned by simulation. Backfilling favours small and short jobs whatever their
// priorities, and a contest cannot tell the two apart. So each class of jobs that waits too long in
// a simulation gains priority, and each that waits too little loses some. This moves waiting from
// one job to another, and cannot make a queue that never drains.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "core/evaluate/site_fit/order.h"
#include "core/evaluate/site_fit/trial.h"

namespace jobcast::site_fit {

class Offsets {
 public:
  bool empty() const { return sizes_.empty(); }

  // From the waits that the trial gave with the present offsets. A `step` of 1 adds the logarithm
  // of each group's error.
  void Correct(const Trial& trial, const std::vector<int64_t>& waits_s, bool of_users, double step);
  // Returns whether there was any to add.
  bool AddTo(FoundOrder& order, bool of_users) const;

 private:
  std::map<int, double> sizes_;  // All are log odds.
  std::map<int, double> requests_;
  std::map<std::string, double> partitions_;
  std::map<std::string, double> users_;
};

}  // namespace jobcast::site_fit
