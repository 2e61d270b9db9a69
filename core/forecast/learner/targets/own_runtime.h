// The runtime of the job just submitted.
#pragma once

#include <array>

#include "core/forecast/learner/target.h"

namespace jobcast::forecast::own_runtime {

// The classes of `p` from that of `least_s` up.
inline Distribution From(float least_s, Distribution p) {
  std::fill_n(p.begin(), LiveClass(static_cast<uint64_t>(least_s)), 0.0F);
  return p;
}

inline Distribution UniformUpTo(uint64_t most_s) {
  Distribution p{};
  const size_t classes = LiveClass(most_s) + 1;
  std::fill_n(p.begin(), classes, 1 / static_cast<float>(classes));
  return p;
}

// clang-format off
inline constexpr auto kContexts = std::to_array<Context>({
    {"site", 100, kSiteMemory, [](uint32_t id, auto&) { return ShortKey(id); }},
    {"request", 101, kNarrowMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, s.job.requested_s);
     }},
    {"request_and_size", 102, kNarrowMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, LiveClass(s.job.requested_s), LiveClass(s.job.size));
     }},
    {"user", 103, kUserMemory, [](uint32_t id, auto& s) { return ShortKey(id, s.job.user); }},
    {"kind_and_last_runtime", 104, kKindMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, s.job.KindKey(), LiveClass(s.user.runtimes_s[0]));
     }},
    {"user_and_request", 105, kKindMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, s.job.user, s.job.requested_s);
     }},
    {"user_and_size", 106, kKindMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, s.job.user, s.job.size);
     }},
    {"kind", 107, kKindMemory, [](uint32_t id, auto& s) { return ShortKey(id, s.job.KindKey()); }},
    {"recent_kind", 108, 8, [](uint32_t id, auto& s) { return ShortKey(id, s.job.KindKey()); }},
    {"three_kinds", 109, kKindMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, s.job.KindKey(), s.user.earlier_kinds[0], s.user.earlier_kinds[1]);
     }},
    {"kind_and_gap", 110, kKindMemory, [](uint32_t id, auto& s) {
       return ShortKey(id, s.job.KindKey(), LiveClass(s.user.gaps_s[0]) / 2);
     }},
});

inline constexpr auto kExperts = std::to_array<Expert>({
    {"precedents", [](auto& e) { return e.by_precedent; }},
    {"request", [](auto& e) {
       return e.job.requested_s > 0 ? OneHot(LiveClass(e.job.requested_s)) : kNoOpinion;
     }},
    {"longer_than_unfinished", [](auto& e) {
       return e.kind.unfinished > 1 ? From(e.kind.MeanAge(e.job.at_s), e.by_precedent) : kNoOpinion;
     }},
    {"uniform", [](auto& e) { return UniformUpTo(e.limit_s); }},
    {"kind_last_runtime", [](auto& e) {
       return e.kind.runtimes_known > 0 ? OneHot(LiveClass(e.kind.runtimes_s[0])) : kNoOpinion;
     }},
});

inline constexpr auto kCategories = std::to_array<Category>({
    {"request", [](auto& s) { return LiveClass(s.job.requested_s); }},
    {"size", [](auto& s) { return LiveClass(s.job.size); }},
    {"user_gap", [](auto& s) { return LiveClass(s.user.gaps_s[0]); }},
    {"user_last_runtime", [](auto& s) { return LiveClass(s.user.runtimes_s[0]); }},
});
// clang-format on

inline constexpr Target kTarget = {"own_runtime", kContexts, kExperts, kCategories, kLateHedge};

}  // namespace jobcast::forecast::own_runtime
