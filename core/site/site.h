#pragma once

// A site's nodes, partitions, limits and rules. docs/sites.md says what each key means. The
// defaults are Slurm's. An `evidence` is no key: it is written as a comment, and never read.

#include <algorithm>
#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "core/trace/calendar.h"

namespace jobcast::site {

// No limit, or not at all.
inline constexpr int64_t kNone = std::numeric_limits<int64_t>::max();

using Names = std::vector<std::string>;

struct NodeGroup {
  std::string name;
  std::string hosts;  // A host list, which names the first nodes.
  int64_t count = 0;
  int64_t cpus = 0;
  int64_t memory_mib = kNone;
  int64_t gpus = 0;
  std::string gpu_type;
  int64_t weight = 1;
  bool whole = false;
  std::string evidence;
};

// What becomes of the jobs of a partition or a QOS when they are preempted.
struct Preempted {
  std::string mode;  // Empty for the site's.
  int64_t grace_s = 0;
};

struct Partition {
  std::string name;
  Names nodes;
  bool is_default = false;
  int64_t tier = 1;
  int64_t priority = 1;
  int64_t max_time_s = kNone;
  int64_t max_nodes = kNone;
  bool whole = false;
  bool least_loaded = false;
  double cpu_billing = 1;
  double gpu_billing = 0;
  double memory_billing = 0;  // Of a GiB.
  Preempted preempted;
  bool fitted = false;  // It refuses no job that other nodes could take.
  std::string evidence;
};

struct Qos {
  std::string name;
  bool is_default = false;
  int64_t priority = 0;
  double usage_factor = 1;
  bool ignores_max_time = false;
  bool ignores_max_nodes = false;
  bool reserves = true;
  Names preempts;
  Preempted preempted;
  int64_t exempt_s = kNone;  // kNone for the site's.
};

// A place in the tree of shares.
struct Share {
  int64_t shares = 1;  // kNone for its parent's.
  int64_t priority = 0;
};

struct Account {
  std::string name;
  std::string parent;  // Empty at the top.
  Share share;
  Names users;  // Those with one share and no priority.
};

struct User {
  std::string name;
  std::string account;
  Share share;
};

// When a rule is in force, by the site's clock. kNone leaves an end open.
struct Dates {
  int64_t from = kNone;
  int64_t until = kNone;

  bool any() const { return from != kNone || until != kNone; }
};

struct Limit {
  std::string name;
  // It is for the jobs that match every list that is not empty.
  Names users;
  Names accounts;  // With those below them.
  Names qos;
  Names partitions;
  std::string gpu_type;
  // These count, but never wait.
  Names exempt_users;
  Names exempt_accounts;
  Names exempt_qos;
  Names exempt_partitions;
  std::string per = "all";
  int64_t jobs = kNone;
  int64_t cpus = kNone;
  int64_t nodes = kNone;
  int64_t gpus = kNone;
  int64_t memory_mib = kNone;
  int64_t aging_jobs = kNone;
  int64_t time_s = kNone;
  Dates dates;
  bool fitted = false;
  std::string evidence;

  // Whether a job that would pass it even alone is refused. Otherwise it is exempt.
  bool Refuses() const { return !fitted && !dates.any(); }
};

// The jobs whose CPUs and time limits lie within these.
struct Bounds {
  int64_t larger_than = 0;
  int64_t no_larger_than = kNone;
  int64_t longer_than_s = 0;
  int64_t no_longer_than_s = kNone;

  bool Hold(int64_t cpus, int64_t time_s) const {
    return cpus > larger_than && cpus <= no_larger_than && time_s > longer_than_s &&
           time_s <= no_longer_than_s;
  }
};

// Is added to the priority of some jobs.
struct Adjustment {
  std::string name;
  Names users;  // Empty for all.
  Bounds jobs;
  double priority = 0;
  std::string evidence;
};

// Some jobs join the queue late, as if they were held. A job follows the first that it matches.
struct Delay {
  std::string name;
  Names users;  // Empty for all, as are the partitions.
  Names partitions;
  Bounds jobs;
  double share = 1;  // Of those jobs, at even steps.
  int64_t duration_s = 0;
  std::string evidence;
};

struct Priority {
  double age_weight = 0;
  double fair_share_weight = 0;
  double size_weight = 0;
  double partition_weight = 0;
  double qos_weight = 0;
  double association_weight = 0;
  double cpu_weight = 0;
  double memory_weight = 0;
  double gpu_weight = 0;
  double request_weight = 0;
  std::string scale = "linear";
  std::string fair_share = "fair-tree";
  double damping = 1;
  int64_t max_age_s = kWeekS;
  int64_t half_life_s = kWeekS;
  int64_t period_s = 300;
  bool favor_small = false;
  bool size_over_time = false;
  bool bills_largest = false;
  std::string evidence;
};

struct Scheduling {
  int64_t depth = 100;
  int64_t partition_depth = kNone;
  int64_t interval_s = 60;
  int64_t delay_s = 3;
  int64_t latency_s = 0;
  std::string evidence;
};

struct Backfill {
  std::string method = "reserve";
  int64_t interval_s = 30;
  int64_t window_s = kDayS;
  int64_t resolution_s = 60;
  int64_t tests = 500;
  int64_t tests_per_user = kNone;
  int64_t tests_per_association = kNone;
  int64_t tests_per_partition = kNone;
  int64_t tests_per_user_and_partition = kNone;
  int64_t starts = kNone;
  int64_t time_slots = 500;
  int64_t reserve_from_priority = 0;
  int64_t reserve_from_age_s = 0;
  std::string evidence;
};

struct Preemption {
  std::string by = "none";
  std::string mode = "requeue";
  int64_t exempt_s = 0;
  int64_t requeue_delay_s = 121;  // A second more than Slurm's credentials last.
};

// A reservation or an outage: a time in which some nodes start no job.
struct Closure {
  std::string name;
  Names nodes;  // With no hosts either, all nodes.
  std::string hosts;
  int64_t count = kNone;
  int64_t spare = 0;      // So many of those stay open.
  int64_t start = kNone;  // By the site's clock, in seconds since 1970 began there.
  int64_t duration_s = kNone;
  int64_t every_s = kNone;
  Dates dates;  // Of one that recurs: its periods begin within these.
  std::string evidence;
  // The rest is for a reservation.
  int64_t notice_s = kNone;
  Names users;
  Names accounts;
  Bounds jobs;  // That it shuts out.
};

struct Reservation : Closure {};
struct Outage : Closure {};

// How far to trust a site that was learnt from a log. No simulation depends on it.
struct Fit {
  int64_t jobs = 0;        // That it was learnt from.
  int64_t later_jobs = 0;  // Those of them that a fit of the earlier ones was tested on.
  double later_error = 0;
  double later_easy_error = 0;
  Names warnings;
  std::string evidence;
};

struct Site {
  std::string name;
  Fit fit;
  std::vector<NodeGroup> nodes;
  std::vector<Partition> partitions;
  Priority priority;
  Scheduling scheduling;
  Backfill backfill;
  Preemption preemption;
  std::vector<Qos> qos;
  std::vector<Adjustment> adjustments;
  std::vector<Delay> delays;
  std::vector<Limit> limits;
  std::vector<Reservation> reservations;
  std::vector<Outage> outages;
  std::vector<Account> accounts;
  std::vector<User> users;
  std::string evidence;
};

// The entry of that name, or null.
auto* Find(auto& entries, std::string_view name) {
  const auto found =
      std::ranges::find_if(entries, [&](const auto& entry) { return entry.name == name; });
  return found == std::ranges::end(entries) ? nullptr : &*found;
}

inline bool Has(const Names& names, std::string_view name) {
  return std::ranges::find(names, name) != names.end();
}

}  // namespace jobcast::site
