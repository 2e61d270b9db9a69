// The order of a queue, as the priority under which the recorded winners of its contests are the
// likeliest. This is a conditional logit (McFadden, 1974): a job wins with the probability
// 1 / (1 + exp(its rival's priority - its own)).
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <span>
#include <string>

#include "core/evaluate/site_fit/contests.h"

namespace jobcast::site_fit {

struct FoundOrder {
  site::Priority rules;  // The keys that are no weights.
  int64_t aging_jobs = site::kNone;
  // Weights, as log odds.
  double age = 0;
  double size = 0;
  double request = 0;
  double fair_share = 0;
  std::map<std::string, double> partitions;
  std::map<std::string, double> qos;
  std::map<std::string, double> users;
  // By ClassOf a size or an estimate. Only simulation sets these.
  std::map<int, double> size_classes;
  std::map<int, double> request_classes;

  uint64_t contests = 0;
  double foreseen_share = 0;  // Of the contests, those that the higher priority won,
  double older_share = 0;     // and those that the older job won.
};

// Slurm's factors; those and the request; or all on the log scale.
enum class Formula : uint8_t { kSlurm, kLinear, kLog };
inline constexpr std::array kFormulas = {Formula::kSlurm, Formula::kLinear, Formula::kLog};

// One without the users' own weights, and one with them if `with_users`. Too few contests give
// orders without weights.
std::array<FoundOrder, 2> FindOrders(const Schedule& schedule, std::span<const Contest> contests,
                                     Formula formula, bool with_users);

// By age alone, on a scale on which 1 in log odds is worth a wait e times as long.
FoundOrder OrderByAge(const Schedule& schedule);

// Sets the site's priority, and adds its adjustments and its limit on aging.
void AddOrder(const FoundOrder& order, site::Site& site);

}  // namespace jobcast::site_fit
