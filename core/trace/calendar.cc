#include "core/trace/calendar.h"

#include <absl/time/time.h>

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <optional>
#include <vector>

#include "core/base/text.h"
#include "jobcast/v1/calendar.pb.h"

namespace jobcast {
namespace {

// Dates and weekdays repeat every 400 years, so one such cycle of changes serves for ever. It
// starts in 2038, where the zone database passes from listed changes to a yearly rule.
constexpr int64_t kCycleBegin = 2'145'916'800;
constexpr int64_t kCycleS = 146'097 * kDayS;
constexpr int64_t kCycleEnd = kCycleBegin + kCycleS;

// The zone database is a folder, and a name must not lead out of it.
bool IsZoneName(std::string_view zone) {
  constexpr std::string_view kAllowed =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789/_+-";
  return !zone.empty() && zone.size() < 64 && zone[0] != '/' && zone != "localtime" &&
         zone.find_first_not_of(kAllowed) == std::string_view::npos;
}

std::optional<int32_t> ParseOffset(const std::string& zone) {
  absl::Time midnight;
  if (!zone.starts_with("UTC+") && !zone.starts_with("UTC-")) return std::nullopt;
  if (!absl::ParseTime("UTC%Ez", zone, &midnight, nullptr)) return std::nullopt;
  return -absl::ToUnixSeconds(midnight);
}

}  // namespace

struct Calendar::Rules {
  std::string zone;
  std::vector<int64_t> change_times;
  std::vector<int32_t> offsets_s;  // Before the first change, then after each.
};

Calendar::Calendar(Rules rules) : rules_(std::make_shared<const Rules>(std::move(rules))) {}

Calendar::Calendar() : Calendar(Rules{"UTC", {}, {0}}) {}

Calendar Calendar::Fixed(int32_t offset_s) {
  if (offset_s == 0) return {};
  const int32_t minutes = std::abs(offset_s) / 60;
  const bool named = offset_s % kHourS == 0 && offset_s >= -12 * kHourS && offset_s <= 14 * kHourS;
  // The database's Etc zones count westwards.
  std::string zone =
      named ? fmt::format("Etc/GMT{:+}", -offset_s / kHourS)
            : fmt::format("UTC{}{:02}:{:02}", offset_s < 0 ? '-' : '+', minutes / 60, minutes % 60);
  return Calendar(Rules{std::move(zone), {}, {offset_s}});
}

StatusOr<Calendar> Calendar::ForZone(std::string_view zone) {
  Rules rules{std::string(zone), {}, {}};
  if (const std::optional<int32_t> offset_s = ParseOffset(rules.zone)) return Fixed(*offset_s);
  absl::TimeZone source;
  if (!IsZoneName(zone) || !absl::LoadTimeZone(rules.zone, &source)) {
    return InvalidArgument(
        "time zone {} is unknown: give a name such as Europe/Paris or an offset such as UTC+05:30",
        Quoted(zone));
  }
  absl::Time time = absl::UnixEpoch();
  rules.offsets_s.push_back(source.At(time).offset);
  for (absl::TimeZone::CivilTransition change; source.NextTransition(time, &change);) {
    time = source.At(change.to).trans;
    if (absl::ToUnixSeconds(time) >= kCycleEnd) break;
    rules.change_times.push_back(absl::ToUnixSeconds(time));
    rules.offsets_s.push_back(source.At(time).offset);
  }
  return Calendar(std::move(rules));
}

StatusOr<Calendar> Calendar::Load(const v1::Calendar& stored) {
  if (stored.offsets_s_size() != stored.periods_s_size() + 1) {
    return InvalidArgument("calendar: {} offsets for {} changes; there must be one more",
                           stored.offsets_s_size(), stored.periods_s_size());
  }
  Rules rules{Printable(stored.zone()), {}, {}};
  int64_t time = 0;
  for (const uint64_t period_s : stored.periods_s()) {
    if (period_s == 0 || period_s >= static_cast<uint64_t>(kCycleEnd - time)) {
      return InvalidArgument("calendar: a period of {} s is empty or ends after 2437", period_s);
    }
    time += static_cast<int64_t>(period_s);
    rules.change_times.push_back(time);
  }
  for (const int32_t offset_s : stored.offsets_s()) {
    if (offset_s < -kDayS || offset_s > kDayS) {
      return InvalidArgument("calendar: an offset of {} s is more than a day", offset_s);
    }
    rules.offsets_s.push_back(offset_s);
  }
  return Calendar(std::move(rules));
}

void Calendar::Save(v1::Calendar& stored) const {
  stored.set_zone(rules_->zone);
  stored.mutable_offsets_s()->Assign(rules_->offsets_s.begin(), rules_->offsets_s.end());
  int64_t previous = 0;
  for (const int64_t time : rules_->change_times) {
    stored.add_periods_s(time - std::exchange(previous, time));
  }
}

const std::string& Calendar::zone() const { return rules_->zone; }

Calendar::Period Calendar::PeriodAt(int64_t time) const {
  const std::vector<int64_t>& changes = rules_->change_times;
  const int64_t shift = time < kCycleEnd ? 0 : (time - kCycleBegin) / kCycleS * kCycleS;
  const size_t index =
      std::upper_bound(changes.begin(), changes.end(), time - shift) - changes.begin();
  int64_t begin = index == 0 ? std::numeric_limits<int64_t>::min() : changes[index - 1];
  if (shift > 0) begin = std::max(begin, kCycleBegin);
  const int64_t end = index == changes.size() ? kCycleEnd : changes[index];
  return {begin + shift, end + shift, rules_->offsets_s[index]};
}

int64_t Calendar::UnixTime(int64_t local_time) const {
  const Period earlier = PeriodAt(local_time - kDayS);
  const int64_t by_earlier = local_time - earlier.offset_s;
  if (by_earlier < earlier.end) return by_earlier;
  const int64_t by_later = local_time - PeriodAt(earlier.end).offset_s;
  return by_later >= earlier.end ? by_later : by_earlier;
}

}  // namespace jobcast
