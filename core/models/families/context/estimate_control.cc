// Estimates what sets the pace of each hour. The weekly cycle is a product of factors for the hour,
// the day and the weekend, fitted by iterative scaling. What the cycle leaves of the hourly counts
// is autocorrelated, and that gives the time for which a hidden state lasts. The levels of recent
// work are quantiles of the log's. How strongly the hidden states and those levels act is left to
// the calibration.

#include <algorithm>
#include <array>
#include <numeric>

#include "core/base/repeated_field.h"
#include "core/models/families/context/estimate.h"
#include "core/models/families/context/figures.h"
#include "core/stats/portable_math.h"
#include "jobcast/v1/context.pb.h"

namespace jobcast::context {
namespace {

using Week = std::array<double, kWeekHours>;

// The shares of a normal distribution below -1.5, -0.5, 0.5 and 1.5 deviations.
constexpr std::array<double, kWorkLevels - 1> kLevelQuantiles = {0.067, 0.309, 0.691, 0.933};
constexpr int64_t kLongestHiddenStateHours = 72;  // By hand.

// A stream settles what it owes within this share of the log's length, and work in half of that,
// so that one as long as the log has nearly the log's daily cycle and load. The least values keep
// the corrections of a short log from overshooting. All four are by hand.
constexpr double kSettlingShare = 1.0 / 6;
constexpr double kLeastSettlingS = 2 * kDayS;
constexpr double kLeastSettlingJobs = 500;
constexpr double kMostCorrection = 1.5;  // In the logarithm of the rate.

// Scales the rates of the hours that share a key towards their count. `prior_jobs` are taken to
// have been both expected and seen, so thin evidence moves little.
template <typename Key>
void Rescale(const WeekCounts& week, Key key, double prior_jobs, Week& rates) {
  Week seen{};
  Week expected{};
  for (uint32_t hour = 0; hour < kWeekHours; ++hour) {
    seen[key(hour)] += week.jobs[hour];
    expected[key(hour)] += week.hours[hour] * rates[hour];
  }
  for (uint32_t hour = 0; hour < kWeekHours; ++hour) {
    rates[hour] *= (seen[key(hour)] + prior_jobs) / (expected[key(hour)] + prior_jobs);
  }
}

// The jobs of each hour of the week: a daily cycle, times the day's level, times a weekend's shape.
Week HourlyRates(const WeekCounts& week) {
  const double mean = std::accumulate(week.jobs.begin(), week.jobs.end(), 0.0) /
                      std::accumulate(week.hours.begin(), week.hours.end(), 0.0);
  const auto hour_of_day = [](uint32_t hour) { return hour % kDayHours; };
  constexpr double kPriorJobs = 3;  // By hand, as are the other priors below.
  Week rates;
  rates.fill(mean);
  Rescale(week, hour_of_day, kPriorJobs, rates);
  Rescale(
      week, [](uint32_t hour) { return hour / kDayHours; }, mean * kDayHours + kPriorJobs, rates);
  Rescale(week, LikeHour, 8 * (mean + kPriorJobs), rates);
  Rescale(week, hour_of_day, kPriorJobs, rates);
  return rates;
}

// A hidden state that lasts T hours leaves an autocorrelation that falls to 0 over T, and so has an
// area of T / 2.
int64_t HiddenStateHours(std::span<const BusyHour> busy, const Week& rates) {
  constexpr int64_t kMostHours = 1 << 18;
  std::vector<double> excess(std::min(busy.back().hour - busy.front().hour + 1, kMostHours));
  for (const BusyHour& hour : busy) {
    const size_t index = hour.hour - busy.front().hour;
    if (index < excess.size()) excess[index] = hour.jobs;
  }
  for (size_t i = 0; i < excess.size(); ++i) {
    excess[i] -= rates[HourOfWeek((busy.front().hour + static_cast<int64_t>(i)) * kHourS)];
  }
  const auto covariance = [&](size_t lag) {
    if (lag >= excess.size()) return 0.0;
    return std::inner_product(excess.begin() + lag, excess.end(), excess.begin(), 0.0);
  };
  double area = 0;
  for (size_t lag = 1; lag <= kLongestHiddenStateHours && covariance(lag) > 0; ++lag)
    area += covariance(lag);
  return area > 0 ? std::min<double>(2 * area / covariance(1), kLongestHiddenStateHours) : 1;
}

}  // namespace

void EstimateControl(const Trace& trace, v1::ContextModel& model) {
  v1::ContextModel::Control& control = *model.mutable_control();
  const double span_s = trace.SpanS();
  control.set_work_rate(std::max(trace.Work(), 1.0) / span_s);
  control.set_fading_s(kFadingS);

  std::vector<BusyHour> busy = BusyHours(trace, control.work_rate());
  WeekCounts week;
  week.Add(busy);
  const Week rates = HourlyRates(week);
  const double mean_rate = std::accumulate(rates.begin(), rates.end(), 0.0) / kWeekHours;
  for (const double rate : rates) {
    control.add_hour_rates(rate / kHourS);
    control.add_hour_paces(kNeutralPace + portable::Log(rate / mean_rate) / 2 / kPaceStep);
  }
  control.set_mood_s(HiddenStateHours(busy, rates) * kHourS);
  control.add_mood_paces(0);

  std::ranges::sort(busy, {}, &BusyHour::recent_work);
  for (const double quantile : kLevelQuantiles) {
    control.add_level_thresholds(busy[static_cast<size_t>(quantile * busy.size())].recent_work);
  }
  Resize(*control.mutable_level_paces(), kWorkLevels, 0);

  const double settling_s = std::max(
      {span_s * kSettlingShare, kLeastSettlingS, kLeastSettlingJobs * span_s / trace.jobs()});
  control.set_hour_gain(1 / settling_s / kPaceStep);
  control.set_work_gain(trace.Work() > 0 ? 2 / settling_s / kPaceStep : 0);
  control.set_most_correction(kMostCorrection / kPaceStep);
}

}  // namespace jobcast::context
