// The runtime of the next submission.
#pragma once

#include <array>

#include "core/forecast/learner/target.h"

namespace jobcast::forecast::next_runtime {

// clang-format off
inline constexpr auto kContexts = std::to_array<Context>({
    {"site", 400, kSiteMemory, [](uint32_t id, auto&) { return ShortKey(id); }},
    {"recent_site", 401, 40, [](uint32_t id, auto&) { return ShortKey(id); }},
    {"hour", 402, kNarrowMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, s.job.HourOfDay());
     }},
    {"last_runtime", 403, kBroadMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, LiveClass(s.site.runtimes_s[0]));
     }},
    {"request_and_size", 404, kNarrowMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, s.job.requested_s, LiveClass(s.job.size));
     }},
    {"user", 405, kUserMemory, [](uint32_t id, auto& s) { return ShortKey(id, s.job.user); }},
    {"recent_user", 406, 12, [](uint32_t id, auto& s) { return ShortKey(id, s.job.user); }},
    {"user_and_gap", 407, kKindMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, s.job.user, LiveClass(s.user.gaps_s[0]) / 2);
     }},
    {"kind", 408, kKindMemory, [](uint32_t id, auto& s) { return ShortKey(id, s.job.KindKey()); }},
    {"two_kinds", 409, kKindMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, s.job.KindKey(), s.user.earlier_kinds[0]);
     }},
    {"kind_after_site_kind", 410, kKindMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, s.job.KindKey(), s.site.earlier_kinds[0]);
     }},
});

inline constexpr auto kExperts = std::to_array<Expert>({
    {"any_user", [](auto& e) {
       return Blend(e.others.same_user, e.own_runtime, e.others.runtime);
     }},
    {"own_runtime", [](auto& e) { return e.own_runtime; }},
    {"other_users", [](auto& e) { return e.others.runtime; }},
    {"fast_mean", [](auto& e) { return e.recent_runtimes[0]; }},
    {"slow_mean", [](auto& e) { return e.recent_runtimes[1]; }},
});

inline constexpr auto kCategories = std::to_array<Category>({
    {"request", [](auto& s) { return LiveClass(s.job.requested_s); }},
    {"site_gap", [](auto& s) { return LiveClass(s.site.gaps_s[0]); }},
    {"user_gap", [](auto& s) { return LiveClass(s.user.gaps_s[0]); }},
    {"hour", [](auto& s) { return size_t{s.job.hour_of_week % 24U}; }},
});
// clang-format on

inline constexpr Target kTarget = {"next_runtime", kContexts, kExperts, kCategories, kLateHedge};

}  // namespace jobcast::forecast::next_runtime
