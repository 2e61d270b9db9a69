#include "core/trace/calendar.h"

#include <absl/time/time.h>

#include "core/stats/random.h"
#include "jobcast/v1/calendar.pb.h"
#include "tests/support/testing.h"

namespace jobcast {
namespace {

TEST(Calendar, StoredOffsetsAgreeWithTheZoneDatabaseForThousandsOfYears) {
  for (const char* name :
       {"Europe/Stockholm", "America/Los_Angeles", "Australia/Lord_Howe", "Asia/Tokyo"}) {
    v1::Calendar stored;
    Calendar::ForZone(name)->Save(stored);
    const Calendar calendar = Calendar::Load(stored).value();
    absl::TimeZone zone;
    ASSERT_TRUE(absl::LoadTimeZone(name, &zone));
    Random random(1);
    for (int i = 0; i < 5000; ++i) {
      const auto time =
          static_cast<int64_t>(random.Below(i % 2 == 0 ? 3'000'000'000 : kLatestTime));
      const Calendar::Period period = calendar.PeriodAt(time);
      ASSERT_TRUE(period.Holds(time));
      for (const int64_t at : {time, period.end - 1}) {
        ASSERT_EQ(period.offset_s, zone.At(absl::FromUnixSeconds(at)).offset) << name << at;
      }
    }
  }
}

TEST(Calendar, ReadsRepeatedAndSkippedLocalTimes) {
  const Calendar paris = Calendar::ForZone("Europe/Paris").value();
  constexpr int64_t kSpring = 1'711'846'800;  // 2024-03-31 01:00 UTC, when 02:00 became 03:00.
  constexpr int64_t kAutumn = 1'729'990'800;  // 2024-10-27 01:00 UTC, when 03:00 became 02:00.
  EXPECT_EQ(paris.UnixTime(kSpring + kHourS + 1800), kSpring + 1800);
  EXPECT_EQ(paris.UnixTime(kSpring + 2 * kHourS), kSpring);
  EXPECT_EQ(paris.UnixTime(kAutumn + kHourS + 1800), kAutumn - 1800);
  EXPECT_EQ(paris.UnixTime(kAutumn + 2 * kHourS), kAutumn + kHourS);
}

TEST(Calendar, AFixedOffsetHasANameThatGivesItBack) {
  for (const int32_t offset_s : {0, 3600, -28'800, 19'800, -12'600}) {
    EXPECT_EQ(Calendar::ForZone(Calendar::Fixed(offset_s).zone())->LocalTime(0), offset_s);
  }
}

TEST(Calendar, AZoneIsNeverAPath) {
  for (const char* name :
       {"/etc/localtime", "../zoneinfo/UTC", "file:UTC", "localtime", "Mars/Olympus"}) {
    EXPECT_TRUE(IsInvalid(Calendar::ForZone(name), "is unknown")) << name;
  }
}

}  // namespace
}  // namespace jobcast
