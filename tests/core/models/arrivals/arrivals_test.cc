#include <cmath>

#include "core/models/fitting/fit.h"
#include "core/models/parts/arrivals/weekly_cycle.h"
#include "core/models/streams/stream.h"
#include "core/stats/descriptive/sample.h"
#include "tests/support/testing.h"
#include "tests/support/toy_log.h"

namespace jobcast {
namespace {

Trace Generate(const Trace& log, const std::string& kind) {
  Progress progress;
  return GenerateTrace(FitModel(log, "markov", {{"arrivals", kind}}, progress).value(), 400'000, 1);
}

double ShareInOfficeHours(const Trace& trace) {
  double jobs = 0;
  for (const int64_t time : trace.submit_time) {
    const int64_t hour = SecondOfWeek(trace.calendar.LocalTime(time)) / kHourS % 24;
    jobs += hour >= 8 && hour < 18 ? 1 : 0;
  }
  return jobs / static_cast<double>(trace.jobs());
}

TEST(VirtualClock, AgreesWithAWalkSecondBySecondAcrossDaylightSaving) {
  std::vector<double> weights(168);
  for (size_t hour = 0; hour < weights.size(); ++hour) weights[hour] = 1 + hour * 7 % 10;
  const WeeklyCycle cycle = WeeklyCycle::Make(weights, *Calendar::ForZone("Europe/Paris")).value();
  constexpr int64_t kStart = 1'711'400'123;  // Five days before the clocks go forward.
  VirtualClock clock(cycle, kStart);
  Random random(1);
  int64_t walked = kStart;
  double spent_s = 0;
  double walked_s = 0;
  while (walked < kStart + 2 * kWeekS) {
    const double step_s = 5000 * random.Uniform();
    spent_s += step_s;
    for (;; ++walked) {
      const double weight =
          cycle.weight(SecondOfWeek(cycle.calendar().LocalTime(walked)) / WeeklyCycle::kSlotS);
      if (walked_s + weight > spent_s) break;
      walked_s += weight;
    }
    ASSERT_EQ(clock.Advance(step_s), walked);
    ASSERT_NEAR(cycle.Between(kStart, walked), walked_s, 1e-3);
  }
}

TEST(Arrivals, EveryKindKeepsTheLogsMeanGap) {
  const Trace log = ToyLog(20'000);
  for (const char* kind : {"poisson", "gaps", "weekly", "lublin"}) {
    const std::vector<uint32_t> gaps = Generate(log, kind).GapsS();
    EXPECT_NEAR(Mean(gaps), static_cast<double>(log.SpanS()) / 19'999,
                4 * std::sqrt(Variance(gaps) / 400'000))
        << kind;
  }
}

TEST(Arrivals, WeeklyKeepsTheLocalDayAndGapsKeepsTheGaps) {
  const Trace log = ToyLog(20'000);
  EXPECT_NEAR(ShareInOfficeHours(Generate(log, "weekly")), ShareInOfficeHours(log), 0.01);
  const Trace shuffled = Generate(log, "gaps");
  EXPECT_NEAR(ShareInOfficeHours(shuffled), 10.0 / 24, 0.01);
  EXPECT_LT(KsDistance(Sorted(shuffled.GapsS()), Sorted(log.GapsS())), 0.01);
}

}  // namespace
}  // namespace jobcast
