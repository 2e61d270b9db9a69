#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "core/site/site.h"
#include "core/trace/trace.h"

namespace jobcast {

// What ties a workload's jobs to a site. A number beyond its list has no name.
struct JobContext {
  site::Names users;  // Users may share a name, and then have the same rules but their own counts.
  site::Names accounts;
  site::Names queues;
  site::Names qos;
  site::Names gpu_types;
  SizeUnit size_unit = SizeUnit::kCpus;
  Calendar calendar;
  int64_t start_time = 0;  // The Unix time at which the cluster's clock is 0.
  std::vector<Seam> seams;
  bool hides_people = false;  // No answer may show the names of the users and accounts.

  static JobContext Of(const Trace& log) {
    return {log.user_names, log.account_names,       log.queue_names,
            log.qos_names,  log.gpu_type_names,      log.size_unit,
            log.calendar,   log.submit_time.front(), log.seams};
  }

  // The cluster's clock at a time of the site's. A time within a hole of the log is its seam's.
  int64_t ClockAt(int64_t local_time) const {
    int64_t time = calendar.UnixTime(local_time);
    for (const Seam& seam : seams) {
      if (time <= seam.time) break;
      time = std::max(calendar.UnixTime(local_time - seam.moved_s), seam.time);
    }
    return time - start_time;
  }
  // The other way round.
  int64_t LocalTimeAt(int64_t clock_s) const {
    int64_t moved_s = 0;
    for (const Seam& seam : seams)
      moved_s = seam.time <= start_time + clock_s ? seam.moved_s : moved_s;
    return calendar.LocalTime(start_time + clock_s) + moved_s;
  }
};

// A job of this queue runs on any nodes, like one whose queue is no partition.
inline constexpr uint32_t kAnyQueue = kUnknown - 1;

}  // namespace jobcast
