// The features that the mixer of every target reads.
#pragma once

#include <array>

#include "core/forecast/learner/target.h"
#include "core/forecast/online/features.h"

namespace jobcast::forecast::common {

inline constexpr Scale kTime = {0.2F, -1.5F};  // 0 s to 2 days is -1.5 to 2.
inline constexpr Scale kCount = {0.3F};        // 0 to 100 is 0 to 2.

// In bits, and finite for 0 and 1.
inline float LogOdds(float p) { return Log2(p + 1e-4F) - Log2(1.0001F - p); }

// clang-format off
inline constexpr auto kFeatures = std::to_array<Feature<const Evidence&>>({
    {"site_gap", kTime, [](auto& e) { return LogOf(e.site.gaps_s[0]); }},
    {"site_gap_before", kTime, [](auto& e) { return LogOf(e.site.gaps_s[1]); }},
    {"user_gap", kTime, [](auto& e) { return LogOf(e.user.gaps_s[0]); }},
    {"user_gap_before", kTime, [](auto& e) { return LogOf(e.user.gaps_s[1]); }},
    {"kind_gap", kTime, [](auto& e) { return LogOf(e.kind.gaps_s[0]); }},
    {"user_idle", kTime, [](auto& e) { return LogOf(Since(e.user.finished_at_s, e.job.at_s)); }},
    {"user_last_runtime", kTime, [](auto& e) { return LogOf(e.user.runtimes_s[0]); }},
    {"kind_age", kTime, [](auto& e) { return LogOf(e.kind.MeanAge(e.job.at_s)); }},
    {"request", kTime, [](auto& e) { return LogOf(e.job.requested_s); }},
    {"size", kCount, [](auto& e) { return LogOf(e.job.size); }},
    {"site_streak", kCount, [](auto& e) { return LogOf(e.site.streak - 1); }},
    {"user_streak", kCount, [](auto& e) { return LogOf(e.user.streak - 1); }},
    {"user_burst", kCount, [](auto& e) { return LogOf(e.user.burst - 1); }},
    {"user_unfinished", kCount, [](auto& e) { return LogOf(e.user.unfinished - 1); }},
    {"kind_unfinished", kCount, [](auto& e) { return LogOf(e.kind.unfinished - 1); }},
    {"site_hour_rate", {0.5F, -2}, [](auto& e) { return LogOf(e.site.rates[Activity::kHour]); }},
    {"user_hour_rate", {0.4F, -1}, [](auto& e) { return LogOf(e.user.rates[Activity::kHour]); }},
    {"user_day_rate", {0.4F, -1.5F}, [](auto& e) { return LogOf(e.user.rates[Activity::kDay]); }},
    {"site_minutes_rate", {0.5F, -1}, [](auto& e) {
       return LogOf(e.site.rates[Activity::kFiveMinutes]);
     }},
    {"site_unfinished", kCount, [](auto& e) { return LogOf(e.site.unfinished - 1); }},
    {"in_a_row", kAsIs, [](auto& e) { return OneIf(e.InARow()); }},
    {"burst_as_last", kAsIs, [](auto& e) { return OneIf(e.user.burst == e.user.last_burst); }},
    {"alternating", kAsIs, [](auto& e) { return OneIf(e.job.KindKey() == e.user.earlier_kinds[1]); }},
    {"same_user_next", {2, -1}, [](auto& e) { return e.others.same_user; }},
    {"same_user_odds", {0.3F}, [](auto& e) { return LogOdds(e.others.same_user); }},
    {"precedents_agree", {2}, [](auto& e) { return Dot(e.by_precedent, e.by_precedent); }},
});
// clang-format on

}  // namespace jobcast::forecast::common
