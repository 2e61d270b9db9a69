// The size of the next submission.
#pragma once

#include <array>

#include "core/forecast/learner/target.h"

namespace jobcast::forecast::next_size {

// clang-format off
inline constexpr auto kContexts = std::to_array<Context>({
    {"site", 200, kSiteMemory, [](uint32_t id, auto&) { return ShortKey(id); }},
    {"recent_site", 201, 24, [](uint32_t id, auto&) { return ShortKey(id); }},
    {"size", 202, kBroadMemory, [](uint32_t id, auto& s) { return ShortKey(id, s.job.size); }},
    {"hour", 203, kUserMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, s.job.HourOfDay());
     }},
    {"user", 204, kUserMemory, [](uint32_t id, auto& s) { return ShortKey(id, s.job.user); }},
    {"recent_user", 205, 10, [](uint32_t id, auto& s) { return ShortKey(id, s.job.user); }},
    {"user_and_size", 206, kKindMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, s.job.user, s.job.size);
     }},
    {"user_size_and_streak", 207, kKindMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, s.job.user, s.job.size, s.user.streak);
     }},
    {"kind", 208, kKindMemory, [](uint32_t id, auto& s) { return ShortKey(id, s.job.KindKey()); }},
    {"three_kinds", 209, kKindMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, s.job.KindKey(), s.user.earlier_kinds[0], s.user.earlier_kinds[1]);
     }},
    {"kind_after_site_kind", 210, kKindMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, s.job.KindKey(), s.site.earlier_kinds[0]);
     }},
});

inline constexpr auto kExperts = std::to_array<Expert>({
    {"any_user", [](auto& e) {
       return Blend(e.others.same_user, e.users_next_size, e.others.size);
     }},
    {"same_user", [](auto& e) { return e.users_next_size; }},
    {"other_users", [](auto& e) { return e.others.size; }},
    {"same_size", [](auto& e) { return OneHot(LiveClass(e.job.size)); }},
    {"size_before", [](auto& e) { return OneHot(LiveClass(e.previous_size)); }},
});

inline constexpr auto kCategories = std::to_array<Category>({
    {"size", [](auto& s) { return LiveClass(s.job.size); }},
    {"site_gap", [](auto& s) { return LiveClass(s.site.gaps_s[0]); }},
    {"user_gap", [](auto& s) { return LiveClass(s.user.gaps_s[0]); }},
    {"hour", [](auto& s) { return size_t{s.job.hour_of_week % 24U}; }},
});
// clang-format on

inline constexpr Target kTarget = {"next_size", kContexts, kExperts, kCategories};

}  // namespace jobcast::forecast::next_size
