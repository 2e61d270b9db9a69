// Capacity that goes and comes back.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/simulation/cluster_job.h"

namespace jobcast {

// No job is killed for an outage, which takes its resources as they come free.
struct Outage {
  int64_t from_s = 0;
  int64_t until_s = 0;  // Before kNeverS, so that every job starts in the end.
  Resources amount;
  // For this long before it begins, the scheduler knows of it and keeps jobs out of its way.
  int64_t notice_s = 0;
};

// Follows a list of outages through time.
class Outages {
 public:
  explicit Outages(std::vector<Outage> outages);

  // Returns whether known() has changed. Time does not go back.
  bool MoveTo(int64_t now_s) { return now_s >= next_change_s_ && Update(now_s); }
  // Those that have been announced or have begun, and have not ended.
  std::span<const Outage> known() const { return known_; }
  // When capacity next comes back after `now_s`, or kNeverS.
  int64_t NextEndS(int64_t now_s) const;

 private:
  bool Update(int64_t now_s);

  std::vector<Outage> unknown_;  // The next to be announced is last.
  std::vector<Outage> known_;
  std::vector<int64_t> ends_s_;  // Of all, in order.
  int64_t next_change_s_;
};

}  // namespace jobcast
