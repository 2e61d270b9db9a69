// The gap before the next submission.
#pragma once

#include <array>

#include "core/forecast/learner/target.h"

namespace jobcast::forecast::next_gap {

// The gap of a Poisson stream that has brought `jobs` in about the last hour. It takes
// P(gap > t) = 2^(-jobs t / h), where h = 1,800 s is the half-life of that count.
inline Distribution PoissonGap(float jobs) {
  Distribution gap;
  for (size_t c = 0; c < kLiveClasses; ++c) {
    const float longer = Exp2(-Smaller(jobs / 1800 * static_cast<float>(1U << c), 60));
    gap[c] = longer * (1.0001F - Smaller(longer, 1));
  }
  return gap;
}

// clang-format off
inline constexpr auto kContexts = std::to_array<Context>({
    {"site", 300, kSiteMemory, [](uint32_t id, auto&) { return ShortKey(id); }},
    {"recent_site", 301, 20, [](uint32_t id, auto&) { return ShortKey(id); }},
    {"hour", 302, kNarrowMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, s.job.HourOfDay());
     }},
    {"two_site_gaps", 303, kBroadMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, LiveClass(s.site.gaps_s[0]), LiveClass(s.site.gaps_s[1]));
     }},
    {"three_site_gaps", 304, kNarrowMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, LiveClass(s.site.gaps_s[0]) / 2, LiveClass(s.site.gaps_s[1]) / 2,
           LiveClass(s.site.gaps_s[2]) / 2, s.InARow());
     }},
    {"user", 305, kUserMemory, [](uint32_t id, auto& s) { return ShortKey(id, s.job.user); }},
    {"user_and_exact_gap", 306, kKindMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, s.job.user, s.user.gaps_s[0]);
     }},
    {"user_and_two_gaps", 307, kKindMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, s.job.user, LiveClass(s.user.gaps_s[0]), LiveClass(s.user.gaps_s[1]));
     }},
    {"user_and_burst", 308, kKindMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, s.job.user, s.user.burst);
     }},
    {"kind_and_streak", 309, kKindMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, s.job.KindKey(), s.user.streak);
     }},
    {"two_kinds_and_gap", 310, kKindMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, s.job.KindKey(), s.user.earlier_kinds[0], LiveClass(s.user.gaps_s[0]) / 2);
     }},
});

inline constexpr auto kExperts = std::to_array<Expert>({
    {"poisson", [](auto& e) { return PoissonGap(e.site.rates[Activity::kHour]); }},
    // Many users submit again when their job ends.
    {"own_runtime", [](auto& e) { return e.own_runtime; }},
    {"other_users", [](auto& e) { return e.others.gap; }},
    {"user_gap", [](auto& e) { return OneHot(LiveClass(e.user.gaps_s[0])); }},
    {"user_gap_before", [](auto& e) { return OneHot(LiveClass(e.user.gaps_s[1])); }},
});

inline constexpr auto kCategories = std::to_array<Category>({
    {"site_gap", [](auto& s) { return LiveClass(s.site.gaps_s[0]); }},
    {"site_gap_before", [](auto& s) { return LiveClass(s.site.gaps_s[1]); }},
    {"user_gap", [](auto& s) { return LiveClass(s.user.gaps_s[0]); }},
    {"hour", [](auto& s) { return size_t{s.job.hour_of_week % 24U}; }},
});
// clang-format on

inline constexpr Target kTarget = {"next_gap", kContexts, kExperts, kCategories};

}  // namespace jobcast::forecast::next_gap
