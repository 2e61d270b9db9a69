#include "core/trace/rows/column_survey.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/base/text.h"
#include "core/trace/rows/scheduler_words.h"
#include "core/trace/values/dates.h"

namespace jobcast {
namespace {

using enum Field;
using Texts = std::vector<std::string_view>;

constexpr std::pair<double, std::string_view> kOtherUnits[] = {{1e-3, "milliseconds"},
                                                               {1e-6, "microseconds"},
                                                               {1e-9, "nanoseconds"},
                                                               {60, "minutes"},
                                                               {3600, "hours"}};

// Counts the cases that speak for something. Nine in ten leave room for a few odd jobs.
struct Votes {
  size_t cases = 0;
  size_t in_favour = 0;

  void Add(bool favours) {
    ++cases;
    in_favour += favours ? 1 : 0;
  }
  bool Most() const { return 2 * in_favour > cases; }
  bool NearlyAll(size_t fewest = 2) const { return cases >= fewest && 10 * in_favour >= 9 * cases; }
};

template <typename Test>
Votes Poll(const Texts& texts, Test test) {
  Votes votes;
  for (const std::string_view text : texts) votes.Add(test(text));
  return votes;
}

bool IsDate(std::string_view text) {
  constexpr int64_t kYear2000 = 946'684'800;  // No duration is this long.
  Conventions conventions;
  const Parsed<Timestamp> time = ParseTimestamp(text, conventions);
  return time.doubt == Doubt::kDateOrder ||
         (time.ok() && time.value.time > kYear2000 && time.value.time < 3 * kYear2000);
}

}  // namespace

class ColumnSurvey::Surveyor {
 public:
  Surveyor(ColumnSurvey& survey, std::span<const Row> sample, Dialect dialect, Collector& log,
           Conventions& conventions)
      : survey_(survey), sample_(sample), dialect_(dialect), log_(log), conventions_(conventions) {
    for (const Row& row : sample) {
      for (const Row::Cell& cell : row.cells()) {
        if (cell.column == nullptr) continue;
        if (!values_.contains(cell.column)) columns_.push_back(cell.column);
        Texts& texts = values_[cell.column];
        if (!IsAbsent(cell.text) && cell.text != "-1") texts.push_back(cell.text);
      }
    }
  }

  void Run() {
    for (const Column* column : columns_) {
      if (column->is_guess) CheckGuess(*column);
    }
    for (const Column* column : columns_) FindNotation(*column);
    FindClock();
    if (IsAnyones(dialect_)) {
      if (dialect_ == Dialect::kNextflow) FindRawTrace();
      FindRuntimeUnit();
      FindPandasDurations();
      FindRequestUnit();
      FindWaitCalledQueue();
    }
    CheckComplete();
  }

 private:
  const Column& Now(const Column& column) const {
    const auto revised = survey_.revised_.find(&column);
    return revised == survey_.revised_.end() ? column : revised->second;
  }
  Column& Change(const Column& column) {
    return survey_.revised_.try_emplace(&column, column).first->second;
  }
  // The first column that holds `field`; null if none does.
  const Column* Holding(Field field) const {
    const auto found =
        std::ranges::find(columns_, field, [&](auto* each) { return Now(*each).field; });
    return found == columns_.end() ? nullptr : *found;
  }
  // The same, if it has plain numbers in no stated unit.
  const Column* WithoutUnit(Field field) {
    const Column* column = Holding(field);
    if (column == nullptr || Now(*column).unit_s != 0) return nullptr;
    const auto is_plain = [&](auto text) { return IsBareNumber(text) || Number(text) >= 0; };
    return Poll(values_[column], is_plain).Most() ? column : nullptr;
  }
  std::optional<double> Number(std::string_view text) const {
    Conventions conventions = conventions_;
    const Parsed<double> number = ParseNumber(text, conventions);
    return number.ok() ? std::optional(number.value) : std::nullopt;
  }
  // Whether some job has more than 0 in `column`, which may be null.
  bool HasAny(const Column* column) {
    return column != nullptr &&
           std::ranges::any_of(values_[column], [&](auto text) { return Number(text) != 0; });
  }
  void SetUnit(const Column& column, std::pair<double, std::string_view> unit,
               std::string_view why) {
    Change(column).unit_s = unit.first;
    log_.ledger().Note(fmt::format("{} is read as {}, {}", Quoted(column.name), unit.second, why));
  }

  // Calls visit(the number in `column`, what the row means without it) for each job that has one.
  template <typename Visit>
  void ForEachJob(const Column& column, std::initializer_list<Field> left_out, Visit visit) const {
    Conventions conventions = conventions_;
    for (const Row& written : sample_) {
      const std::optional<double> number = Number(written[column.field].text);
      if (written[column.field].column != &column || !number || *number < 0) continue;
      Row row = survey_.Revise(written);
      for (const Field field : left_out) row.Clear(field);
      const RowMeaning meaning = Interpret(row, dialect_, log_.options(), conventions);
      if (meaning.verdict == RowMeaning::Verdict::kJob) visit(*number, meaning);
    }
  }

  void CheckGuess(const Column& column) {
    const Texts& texts = values_[&column];
    const Votes dates = Poll(texts, IsDate);
    // As a duration in nanoseconds would not, dates lie close together.
    const bool are_alike =
        Poll(texts, [&](auto text) { return text.size() == texts[0].size(); }).Most();
    if (column.needs_dates) {
      if (!dates.NearlyAll(1)) Change(column).field = kNone;
    } else if (IsDuration(column.field) && dates.NearlyAll(1) && are_alike) {
      // "queue_time" and "request_time" are when a job came, at some sites.
      const bool is_submit = column.field != kRuntime && Holding(kSubmit) == nullptr;
      Change(column).field = is_submit ? kSubmit : kNone;
    } else if (!Poll(texts, [&](auto text) { return LooksLike(column, text, dialect_); }).Most() &&
               (!texts.empty() || sample_.size() < kRows)) {
      Change(column).field = kNone;
    }
  }

  void FindNotation(const Column& column) {
    const Texts& texts = values_[&column];
    if (!IsCount(Now(column).field) || column.notation != Notation::kPlain) return;
    const Column* start = Holding(kStart);
    const bool is_batsims = start != nullptr && start->name == "starting_time";
    const auto has_range = [](auto text) { return text.find('-') != text.npos && IdSetSize(text); };
    const auto is_share = [&](auto text) {
      const std::optional<double> number = Number(text);
      return number && *number != std::floor(*number);
    };
    if ((column.field == kCpus || column.field == kAskedCpus) && IsAnyones(dialect_) &&
        !HasAny(&column) && (HasAny(Holding(kGpus)) || HasAny(Holding(kNodes)))) {
      Change(column).notation = Notation::kUncounted;
    } else if (StartsWithAnyCase(column.name, "allocated") &&
               (is_batsims || std::ranges::any_of(texts, has_range))) {
      Change(column).notation = Notation::kIdSet;
    } else if (IsAnyones(dialect_) && Poll(texts, is_share).in_favour > 1 + texts.size() / 100) {
      Change(column).notation = Notation::kShares;  // More of them than slips would be.
    }
  }

  // 20240301 is a date among dates, and a count of seconds among other numbers.
  void FindClock() {
    if (conventions_.clock != Conventions::Clock::kUnknown || Holding(kMachineProcs) != nullptr)
      return;
    Votes dates;
    for (const Column* column : columns_) {
      if (!IsTimestamp(Now(*column).field) || column->unit_s != 0) continue;
      for (const std::string_view text : values_[column]) {
        if (Number(text).value_or(0) > 0) dates.Add(IsCompactDate(text));
      }
    }
    if (dates.in_favour == 0) return;
    conventions_.clock =
        dates.Most() ? Conventions::Clock::kCompactDates : Conventions::Clock::kSeconds;
  }

  // How many jobs' runtimes agree with their times, if a runtime counts units of `unit_s`.
  Votes Agreement(const Column& runtime, double unit_s) const {
    Votes votes;
    ForEachJob(runtime, {kRuntime, kWalltime}, [&](double number, const RowMeaning& meaning) {
      const Job& job = meaning.record.job;
      const double slack_s = 2 + job.runtime_s / 50.0 + (unit_s > 1 ? unit_s : 0);
      if (job.runtime_s <= 4 * slack_s) return;  // Too short to tell.
      const double over_s = number * unit_s - job.runtime_s;
      votes.Add(std::abs(over_s) <= slack_s || std::abs(over_s - job.wait_s) <= slack_s);
    });
    return votes;
  }

  void FindRuntimeUnit() {
    const Column* runtime = WithoutUnit(kRuntime);
    if (runtime == nullptr) return;
    const Votes in_seconds = Agreement(*runtime, 1);
    if (in_seconds.cases == 0 || in_seconds.Most()) return;
    for (const auto& unit : kOtherUnits) {
      if (!Agreement(*runtime, unit.first).NearlyAll()) continue;
      return SetUnit(*runtime, unit, "in which it equals end minus start");
    }
    for (const Field field : {kEnd, kStart}) {
      const Column* time = Holding(field);
      if (time == nullptr || !time->is_guess || runtime->is_guess) continue;
      Change(*time).field = kNone;
      return;
    }
  }

  bool TimesAreMilliseconds() {
    const auto is_ms = [&](auto text) { return Number(text) > 1e11 && Number(text) < 1e13; };
    const Column* time = Holding(kSubmit) != nullptr ? Holding(kSubmit) : Holding(kStart);
    return time != nullptr && Poll(values_[time], is_ms).Most();
  }

  // With trace.raw, Nextflow writes all times in milliseconds, and memory in bytes.
  void FindRawTrace() {
    if (!TimesAreMilliseconds()) return;
    for (const Field field : {kRuntime, kResponse, kRequested}) {
      if (const Column* column = WithoutUnit(field)) {
        SetUnit(*column, kOtherUnits[0], "as in any raw trace of Nextflow");
      }
    }
    const Column* memory = Holding(kMemory);
    if (memory != nullptr && memory->memory.mib == 0) Change(*memory).memory.mib = 0x1p-20;
  }

  // pandas writes times and durations alike in milliseconds, which whole seconds give away.
  void FindPandasDurations() {
    const Column* runtime = Holding(kRuntime);
    if (!TimesAreMilliseconds() && (runtime == nullptr || Now(*runtime).unit_s != 1e-3)) return;
    for (const Field field : {kRuntime, kWait, kRequested, kWalltime}) {
      const Column* column = WithoutUnit(field);
      if (column == nullptr || (field == kRuntime && Agreement(*column, 1).Most())) continue;
      // Limits are whole minutes, and five hours are 18,000 seconds.
      const double step = field == kRuntime || field == kWait ? 1000 : 60'000;
      Votes whole;
      for (const std::string_view text : values_[column]) {
        const double number = Number(text).value_or(0);
        if (number > 0) whole.Add(std::fmod(number, step) == 0);
      }
      const bool follows_runtime = field == kWait && runtime != nullptr && runtime->unit_s == 0 &&
                                   Now(*runtime).unit_s == 1e-3;
      if (whole.NearlyAll(1) || follows_runtime) {
        SetUnit(*column, kOtherUnits[0], "like the file's other times");
      }
    }
  }

  // Slurm keeps limits in minutes, and tables made from it often do not say so.
  void FindRequestUnit() {
    constexpr size_t kFewestJobs = 20;
    const Column* request = WithoutUnit(kRequested);
    if (request == nullptr) return;
    for (const auto& unit :
         {std::pair<double, std::string_view>(1, ""), kOtherUnits[3], kOtherUnits[4]}) {
      Votes within;
      bool is_approached = false;
      ForEachJob(*request, {kRequested, kWalltime}, [&](double number, const RowMeaning& meaning) {
        const double runtime_s = meaning.record.job.runtime_s;
        if (number == 0 || runtime_s <= 120) return;
        within.Add(runtime_s <= 1.1 * number * unit.first + 120);
        is_approached |= runtime_s > number * unit.first / 2;
      });
      if (unit.first == 1 ? 4 * within.in_favour >= 3 * within.cases : !is_approached) return;
      if (unit.first > 1 && within.NearlyAll(kFewestJobs)) {
        return SetUnit(*request, unit, "the shortest unit in which jobs keep to it");
      }
    }
  }

  void FindWaitCalledQueue() {
    constexpr size_t kMostQueues = 100;  // Among the sample's jobs.
    const Column* queue = Holding(kQueue);
    if (queue == nullptr || queue->is_chosen() || !EqualsAnyCase(queue->name, "queue") ||
        Holding(kMachineProcs) != nullptr || !Poll(values_[queue], IsBareNumber).NearlyAll(1)) {
      return;
    }
    Votes equal;
    std::set<double> numbers;
    ForEachJob(*queue, {}, [&](double number, const RowMeaning& meaning) {
      const Job& job = meaning.record.job;
      numbers.insert(number);
      if (job.wait_s != kUnknown) {
        equal.Add(std::abs(number - job.wait_s) <= 1);
      } else if (meaning.end_minus_submit_s) {
        equal.Add(std::abs(number + job.runtime_s - *meaning.end_minus_submit_s) <= 1);
      }
    });
    // Queues 0 and 1 on a machine where nobody waits show nothing.
    const bool varies = !numbers.empty() && (*numbers.rbegin() > 1 || sample_.size() == kRows);
    if (equal.cases > 0 ? !equal.NearlyAll(1) || !varies : numbers.size() <= kMostQueues) return;
    Column& wait = Change(*queue);
    wait = {
        .name = wait.name, .field = kWait, .rank = std::numeric_limits<int>::max(), .unit_s = 1};
    log_.ledger().Note(fmt::format("{} holds waits, not the names of queues", Quoted(queue->name)));
  }

  void CheckComplete() {
    std::vector<const Column*> columns;
    std::vector<std::string> dropped;
    for (const Column* column : columns_) {
      columns.push_back(&Now(*column));
      if (Now(*column).field == kNone) dropped.push_back(Quoted(column->name));
    }
    const std::string missing = MissingFrom(columns, log_.options().columns);
    if (dropped.empty() || missing.empty()) return;
    log_.ledger().MoveTo(0, {});
    log_.ledger().Fail(InvalidArgument("the values of {} are not what the name suggests, so {}",
                                       ListOf(dropped, "and"), missing));
  }

  ColumnSurvey& survey_;
  const std::span<const Row> sample_;
  const Dialect dialect_;
  Collector& log_;
  Conventions& conventions_;
  std::vector<const Column*> columns_;     // As written, in order of appearance.
  std::map<const Column*, Texts> values_;  // Those that are not absent.
};

void ColumnSurvey::Run(std::span<const Row> sample, Dialect dialect, Collector& log,
                       Conventions& conventions) {
  Surveyor(*this, sample, dialect, log, conventions).Run();
}

Row ColumnSurvey::Revise(const Row& row) const {
  Row revised_row;
  for (const Row::Cell& cell : row.cells()) {
    if (cell.column == nullptr) continue;
    const auto revised = revised_.find(cell.column);
    revised_row.Set(revised == revised_.end() ? *cell.column : revised->second, cell.text);
  }
  return revised_row;
}

}  // namespace jobcast
