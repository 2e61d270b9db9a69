#include "core/trace/collect/site_zone.h"

#include <algorithm>
#include <cstdlib>

#include "core/base/text.h"

namespace jobcast {
namespace {

// One zone for each rule of daylight saving that has many computers under it.
constexpr std::string_view kZonesWithDaylightSaving[] = {
    "Europe/Berlin",    "Europe/London",     "Europe/Athens",       "America/New_York",
    "America/Chicago",  "America/Denver",    "America/Los_Angeles", "America/Halifax",
    "America/St_Johns", "America/Anchorage", "America/Santiago",    "America/Sao_Paulo",
    "Asia/Jerusalem",   "Australia/Sydney",  "Australia/Adelaide",  "Pacific/Auckland"};

}  // namespace

bool SiteZone::DeclareName(std::string_view zone, Ledger& ledger) {
  if (zone.empty() || source_ == Source::kOption || zone == declared_name_) return false;
  declared_name_ = zone;
  if (source_ == Source::kName) {
    ledger.Note(
        "the log names several time zones, and the first is used; `time_zone` names another");
    return false;
  }
  const StatusOr<Calendar> calendar = Calendar::ForZone(zone);
  if (!calendar.ok()) {
    ledger.Note(
        fmt::format("the log's time zone {} is unknown; `time_zone` names it", Quoted(zone)));
    return false;
  }
  calendar_ = *calendar;
  source_ = Source::kName;
  return true;
}

bool SiteZone::DeclareOffset(int64_t offset_s) {
  if (source_ != Source::kNone || std::abs(offset_s) > 14 * kHourS) return false;
  calendar_ = Calendar::Fixed(static_cast<int32_t>(offset_s / 60 * 60));
  source_ = Source::kOffset;
  return true;
}

void SiteZone::Observe(const Record& record) {
  constexpr size_t kMostDays = 40'000;  // Over a century.
  if (source_ != Source::kNone) return;
  has_local_times_ |= record.is_local;
  has_offsets_ |= record.offset_s != 0;
  const int64_t day = record.job.submit_time / kDayS;
  if (record.is_local || day == latest_day_ || offsets_.size() == kMostDays) return;
  latest_day_ = day;
  offsets_.try_emplace(day, record.job.submit_time, record.offset_s);
}

Calendar SiteZone::FromOffsets(Ledger& ledger) const {
  std::map<int32_t, int64_t> days_by_offset;
  for (const auto& [day, seen] : offsets_) ++days_by_offset[seen.second];
  const auto commonest =
      std::ranges::max_element(days_by_offset, {}, [](const auto& entry) { return entry.second; });
  Calendar best = Calendar::Fixed(commonest->first);
  int64_t most_days = commonest->second;
  for (const std::string_view name : kZonesWithDaylightSaving) {
    if (most_days == std::ssize(offsets_)) break;
    const StatusOr<Calendar> zone = Calendar::ForZone(name);
    const int64_t days = !zone.ok() ? 0 : std::ranges::count_if(offsets_, [&](const auto& entry) {
      return zone->PeriodAt(entry.second.first).offset_s == entry.second.second;
    });
    if (days <= most_days) continue;
    best = *zone;
    most_days = days;
  }
  ledger.Note(
      fmt::format("days begin as in {}, which has {} offsets of the log's times; `time_zone` names "
                  "another zone",
                  best.zone(), most_days == std::ssize(offsets_) ? "the" : "the commonest"));
  return best;
}

Calendar SiteZone::Settle(Ledger& ledger) const {
  if (source_ != Source::kNone) return calendar_;
  if (has_offsets_ && !offsets_.empty()) return FromOffsets(ledger);
  ledger.Note(has_local_times_
                  ? "the log names no time zone, so its times are read as they stand, as if UTC; "
                    "`time_zone` names the site's zone"
                  : "the log's times are in UTC and it names no time zone, so its days begin at "
                    "midnight UTC; `time_zone` names the site's zone");
  return calendar_;
}

}  // namespace jobcast
