#include "core/trace/rows/duration_check.h"

#include <cstdlib>

#include "core/base/text.h"

namespace jobcast {
namespace {

using enum Field;

bool LacksUnit(const Row::Cell& cell) {
  return cell.column != nullptr && cell.column->unit_s == 0 && IsBareNumber(cell.text);
}

}  // namespace

void DurationCheck::Add(const Row& row, const RowMeaning& meaning) {
  constexpr int64_t kLongestUsualS = 60 * kDayS;  // Twice the longest limit that is common.
  const Job& job = meaning.record.job;
  const int64_t runtime_s = job.runtime_s;
  const bool has_times = meaning.end_minus_start_s.has_value();
  const Row::Cell& runtime = row[row.Has(kRuntime) || has_times ? kRuntime : kWalltime];
  if (!runtime.text.empty() && !(runtime.column->is_chosen() && runtime.column->unit_s != 0)) {
    runtime_ = runtime.column;
    const bool lacks_unit = LacksUnit(runtime);
    runtime_lacks_unit_ |= lacks_unit;
    // Times may be written to the minute, or to the day.
    const int64_t span_s = meaning.end_minus_start_s.value_or(0);
    if (span_s >= 10 && (span_s % kDayS != 0 || job.submit_time % kDayS != 0)) {
      tenfold_.Add(runtime_s > span_s * 10 || (runtime_s < span_s / 10 && span_s > 60));
      different_.Add(std::abs(runtime_s - span_s) > span_s / 4 + 60);
    } else if (!has_times && meaning.end_minus_submit_s.value_or(0) >= 10) {
      past_end_.Add(runtime_s > 2 * meaning.end_minus_submit_s.value_or(0) + 60);
    } else if (!has_times && lacks_unit) {
      months_.Add(runtime_s > kLongestUsualS);
    }
  }
  const Row::Cell& request = row[row.Has(kRequested) ? kRequested : kWalltime];
  if (job.requested_s != kUnknown && LacksUnit(request)) {
    request_ = request.column;
    past_limit_.Add(runtime_s > int64_t{2} * job.requested_s + 60);
  }
}

void DurationCheck::Finish(const ReaderOptions& options, Ledger& ledger) const {
  const std::string_view flag = options.columns.empty() ? "`columns`" : "naming it as";
  const auto advice = [&](std::string_view field, const Column& column) {
    return fmt::format("{0} {1}_s={2} says so; {1}_min, {1}_h and {1}_ms give other units", flag,
                       field, column.name);
  };
  const auto share = [](const Tally& tally) {
    return fmt::format("{} of {} jobs", FormatCount(tally.odd), FormatCount(tally.jobs));
  };
  const auto check_unit = [&](const Column* column, std::string_view field, const Tally& tally,
                              uint64_t one_in, std::string_view sign) {
    if (column == nullptr || tally.odd * one_in <= tally.jobs) return;
    ledger.Fail(InvalidArgument("{} does not seem to be in seconds, for {} {}; if it is, {}",
                                Quoted(column->name), share(tally), sign, advice(field, *column)));
  };
  const auto note_unit = [&](const Column& column, std::string_view field) {
    ledger.Note(fmt::format("{} names no unit and is read as seconds: {}", Quoted(column.name),
                            advice(field, column)));
  };
  if (runtime_lacks_unit_) {
    check_unit(runtime_, "runtime", tenfold_, 2, "differ tenfold from end minus start");
    check_unit(runtime_, "runtime", past_end_, 2, "would run far past their ends");
    check_unit(runtime_, "runtime", months_, 20, "would run for over 60 days");
    if (tenfold_.jobs == 0) note_unit(*runtime_, "runtime");
  }
  for (const Tally* tally : {&different_, &past_end_}) {
    if (2 * tally->odd <= tally->jobs) continue;
    ledger.Fail(InvalidArgument(
        "{0} disagrees with the times of {1}; {2} runtime_s={3} believes it (or runtime_min, "
        "runtime_h or runtime_ms), and ignore={3} believes the times",
        Quoted(runtime_->name), share(*tally), flag, runtime_->name));
  }
  check_unit(request_, "requested", past_limit_, 4, "ran over twice as long");
  if (request_ != nullptr) note_unit(*request_, "requested");
}

}  // namespace jobcast
