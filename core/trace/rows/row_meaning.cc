#include "core/trace/rows/row_meaning.h"

#include <cmath>
#include <tuple>

#include "core/base/text.h"
#include "core/trace/rows/row_resources.h"
#include "core/trace/rows/scheduler_words.h"
#include "core/trace/values/dates.h"

namespace jobcast {
namespace {

using enum Field;
using Verdict = RowMeaning::Verdict;

constexpr std::string_view kNeverRan = "never ran";
constexpr std::string_view kStillRunning = "still running";

class Interpreter {
 public:
  Interpreter(const Row& row, Dialect dialect, const ReaderOptions& options,
              Conventions& conventions)
      : row_(row), dialect_(dialect), options_(options), conventions_(conventions) {}

  // Each step may settle the verdict, and the first to do so stands.
  RowMeaning Run() && {
    SkipWhatIsNoJob();
    if (IsJob()) ReadTimes();
    if (IsJob()) ReadResources(row_, dialect_, conventions_, meaning_);
    if (IsJob()) ReadSize();
    if (IsJob()) ReadTheRest();
    return std::move(meaning_);
  }

 private:
  bool IsJob() const { return meaning_.verdict == Verdict::kJob; }
  std::string_view Text(Field field) const { return row_[field].text; }

  void Settle(Verdict verdict, std::string_view reason, std::string detail = {}) {
    if (!IsJob()) return;
    meaning_.verdict = verdict;
    meaning_.reason = reason;
    meaning_.detail = std::move(detail);
  }
  void Skip(std::string_view reason) { Settle(Verdict::kSkip, reason); }

  std::string Shown(Field field) const {
    return fmt::format("{} {}", row_[field].column->name, Quoted(Text(field)));
  }

  void Reject(Field field, Doubt doubt, std::string_view kind) {
    if (doubt == Doubt::kMalformed) {
      if (row_[field].column->is_guess && (field == kWait || field == kRequested)) {
        meaning_.repairs.Add("a wait or a request that is no duration, left out");
        return;
      }
      return Settle(Verdict::kBroken, IsTimestamp(field) ? "bad times" : "bad numbers",
                    fmt::format("{} is not {}", Shown(field), kind));
    }
    if (IsJob()) meaning_.doubt = doubt;
    Settle(Verdict::kInDoubt, {},
           doubt == Doubt::kDateOrder
               ? Shown(field) +
                     " may have the day or the month first, and no date in the file "
                     "shows which; give `date_order` dmy or mdy"
           : doubt == Doubt::kDecimalMark
               ? Shown(field) +
                     " may have decimals or thousands, and no number in the file shows "
                     "which; give `decimal_mark` point or comma"
               : fmt::format("{0} may be seconds or a spreadsheet's date; give `columns` "
                             "submit_s={1} or submit_days={1}",
                             Shown(field), row_[field].column->name));
  }

  bool IsUnknown(Field field) const { return IsAbsent(Text(field)) || Text(field) == "-1"; }

  std::optional<uint32_t> InRange(Field field, Parsed<double> number, std::string_view kind) {
    if (number.ok() && number.value == -1) return std::nullopt;
    if (number.ok() && number.value > kLargestValue && field == kRequested) return std::nullopt;
    if (number.ok() && number.value >= 0 && number.value <= kLargestValue) {
      return std::llround(number.value);
    }
    if (number.ok()) kind = "from 0 to 2147483647";
    Reject(field, number.ok() ? Doubt::kMalformed : number.doubt, kind);
    return std::nullopt;
  }

  std::optional<uint32_t> Count(Field field) {
    if (IsUnknown(field)) return std::nullopt;
    const Notation notation = row_[field].column->notation;
    if (notation == Notation::kIdSet) {
      const std::optional<int64_t> size = IdSetSize(Text(field));
      return InRange(
          field, {static_cast<double>(size.value_or(0)), size ? Doubt::kNone : Doubt::kMalformed},
          "a set of numbers such as 0-3 8");
    }
    Parsed<double> count = ParseCount(Text(field), conventions_);
    if (notation == Notation::kThousandths) count.value /= 1000;
    if (count.ok() && count.value != std::floor(count.value)) {
      if (notation == Notation::kPlain || count.value < 0) {
        count.doubt = Doubt::kMalformed;
      } else {
        count.value = std::ceil(count.value);
        meaning_.repairs.Add("a share of a CPU or GPU, counted as a whole one");
      }
    }
    return InRange(field, count, "a whole number");
  }

  Parsed<double> Seconds(Field field) {
    const Column& column = *row_[field].column;
    const auto colons = std::ranges::count(Text(field), ':');
    double unit_s = column.unit_s == 0 ? 1 : column.unit_s;
    if (column.unit_s == 0 && IsSlurms(dialect_) && field == kRequested && colons == 0) {
      unit_s = 60;
    }
    if (column.unit_s == 0 && IsAnyones(dialect_) && colons == 1 &&
        Text(field).find_first_of("-.") == std::string_view::npos) {
      Settle(Verdict::kRefuse, {},
             fmt::format("{0} may be minutes and seconds, or hours and minutes; give `columns` "
                         "{1}_s={2} for the first or {1}_min={2} for the second",
                         Shown(field),
                         field == kRequested ? "requested"
                         : field == kWait    ? "wait"
                                             : "runtime",
                         column.name));
    }
    return ParseDuration(Text(field), unit_s, conventions_);
  }

  std::optional<uint32_t> Duration(Field field) {
    return IsUnknown(field) ? std::nullopt : InRange(field, Seconds(field), "a duration");
  }

  std::optional<Timestamp> Time(Field field) {
    if (IsUnknown(field)) return std::nullopt;
    const Column& column = *row_[field].column;
    if (column.unit_s != 0 && conventions_.clock == Conventions::Clock::kUnknown) {
      conventions_.clock = column.unit_s == kDayS ? Conventions::Clock::kSpreadsheetDays
                                                  : Conventions::Clock::kSeconds;
    }
    // Batsim's workloads and jobcast's own tables, which give the machine's size, are in seconds
    // whatever the value.
    const bool is_own =
        column.unit_s == 0 && (row_.Has(kMachineProcs) || dialect_ == Dialect::kWorkload);
    if (is_own || (column.unit_s != 0 && column.unit_s != 1 && column.unit_s != kDayS)) {
      const Parsed<double> number = ParseNumber(Text(field), conventions_);
      const double time = number.value * (is_own ? 1 : column.unit_s);
      if (number.ok() && time >= 0 && time <= kLatestTime)
        return Timestamp{static_cast<int64_t>(time)};
    }
    Parsed<Timestamp> timestamp = ParseTimestamp(Text(field), conventions_);
    if (!timestamp.ok()) {
      Reject(field, timestamp.doubt, "a date and time");
      return std::nullopt;
    }
    if (Text(field).find("E+") != std::string_view::npos && Text(field).size() <= 11) {
      meaning_.notes.Add("times such as 1.70001E+09 have lost their last digits in a spreadsheet");
    }
    timestamp.value.is_local &= !column.is_utc;
    return timestamp.value;
  }

  void LeaveOut(Field field) {
    meaning_.LeaveOut("a time of eligibility or suspension that cannot be right, left unknown",
                      row_[field]);
  }

  // Of a column that holds a detail of the job's times.
  std::optional<int64_t> DetailS(Field field) {
    if (IsUnknown(field)) return std::nullopt;
    const double unit_s = row_[field].column->unit_s;
    // A number in a column "reserved" or "held" may as well be a flag.
    if (field < kSuspended && unit_s == 0 && IsBareNumber(Text(field))) return std::nullopt;
    Conventions conventions = conventions_;
    const Parsed<double> seconds =
        ParseDuration(Text(field), unit_s == 0 ? 1 : unit_s, conventions);
    if (seconds.ok() && seconds.value >= 0 && seconds.value <= kLargestValue) {
      return std::llround(seconds.value);
    }
    if (IsDigit(Text(field)[0])) LeaveOut(field);
    return std::nullopt;
  }

  // From the submission to the time in the column of eligibility.
  std::optional<int64_t> UntilEligibleS() {
    if (IsUnknown(kEligible) || !std::ranges::any_of(Text(kEligible), IsDigit)) return std::nullopt;
    Conventions conventions = conventions_;
    Interpreter apart(row_, dialect_, options_, conventions);  // Its verdict is not the job's.
    const std::optional<Timestamp> eligible = apart.Time(kEligible);
    const int64_t submit_time = meaning_.record.job.submit_time;
    if (eligible && eligible->time < kDayS && submit_time > 365 * kDayS) return std::nullopt;
    if (!eligible) {
      LeaveOut(kEligible);
      return std::nullopt;
    }
    return std::max<int64_t>(apart.Between(submit_time, *eligible), 0);
  }

  void ReadHold() {
    Job& job = meaning_.record.job;
    Field source = kHeld;
    std::optional<int64_t> held_s = DetailS(kHeld);
    if (!held_s) {
      source = kEligible;
      held_s = UntilEligibleS();
    }
    if (!held_s && job.wait_s != kUnknown) {
      source = kSinceEligible;
      if (const auto queued_s = DetailS(kSinceEligible))
        held_s = std::max<int64_t>(job.wait_s - *queued_s, 0);
    }
    if (!held_s) return;
    // Clocks differ by a second or so. Beyond that, the time is of a later run of the job.
    constexpr int64_t kSlackS = 5;
    const int64_t longest_s = std::min(job.wait_s, kLargestValue);
    if (*held_s > longest_s + kSlackS) return LeaveOut(source);
    job.held_s = std::min(*held_s, longest_s);
  }

  // The Unix time of `timestamp`, which is known not to come before `earliest`.
  int64_t Resolve(const Timestamp& timestamp, int64_t earliest = 0) const {
    if (!timestamp.is_local || !options_.local_zone) return timestamp.time;
    const Calendar& zone = *options_.local_zone;
    const int64_t first = zone.UnixTime(timestamp.time);
    if (first >= earliest) return first;
    // An hour that is repeated comes again under the next offset.
    const int64_t second = timestamp.time - zone.PeriodAt(zone.PeriodAt(first).end).offset_s;
    return zone.LocalTime(second) == timestamp.time ? second : first;
  }

  // Seconds from one time to a later one. Without a zone, a step back of under an hour in the night
  // is taken for the end of daylight saving.
  int64_t Between(int64_t from, const Timestamp& to) {
    const int64_t seconds = Resolve(to, from) - from;
    const int64_t hour = (to.time + kHourS) % kDayS / kHourS;
    if (seconds >= -5 || seconds < -kHourS || !to.is_local || options_.local_zone || hour > 4) {
      return seconds;
    }
    meaning_.repairs.Add("the clock went back an hour, as when daylight saving ends");
    return seconds + kHourS;
  }

  // A job that a signal ended has no ExitCode, and the obsolete ExitStatus does not show it.
  std::string_view CondorExit() const {
    const bool has_code =
        !IsUnknown(kExitCode) && !EqualsAnyCase(row_[kExitCode].column->name, "exitstatus");
    return Text(has_code || IsUnknown(kExitSignal) ? kExitCode : kExitSignal);
  }

  void SkipWhatIsNoJob() {
    // The scheduler and local universes take no slot of the pool.
    if (dialect_ == Dialect::kCondor && (Text(kUniverse) == "7" || Text(kUniverse) == "12")) {
      Skip("ran on the submit host, as DAGMan does");
    }
    for (const Field field : {kId, kRawId}) {
      if (Text(field).find("_[") != std::string_view::npos) Skip(kNeverRan);
    }
    phase_ = dialect_ == Dialect::kSlurmDatabase ? ParseSlurmState(Text(kState))
             : dialect_ == Dialect::kCondor      ? ParseCondorState(Text(kState), CondorExit())
                                                 : ParseState(Text(kState));
    if (dialect_ == Dialect::kPods && !IsUnknown(kEnd)) phase_.is_running = false;
    if (phase_.is_running) Skip(kStillRunning);
    if (phase_.is_waiting && dialect_ == Dialect::kSlurmQueue) Skip(kNeverRan);
    if (EqualsAnyCase(Text(kNodeList), "none assigned") || Text(kNodeList) == "(null)") {
      Skip(kNeverRan);
    }
  }

  std::optional<uint32_t> StatedRuntime() {
    if (row_.Has(kRuntime)) return Duration(kRuntime);
    if (!row_.Has(kWalltime)) return std::nullopt;
    if (row_.Has(kStart) && row_.Has(kEnd)) {
      meaning_.notes.Add(
          "walltime is not read; if it is the request, give `columns` requested_s=NAME");
      return std::nullopt;
    }
    return Duration(kWalltime);
  }

  void ReadTimes() {
    Job& job = meaning_.record.job;
    std::optional<Timestamp> submit = Time(kSubmit);
    std::optional<Timestamp> start = Time(kStart);
    const std::optional<Timestamp> end = Time(kEnd);
    const std::optional<uint32_t> stated_s = StatedRuntime();
    // Databases keep 0 for "never", which a zone may move by some hours.
    const bool zero_is_never = submit && submit->time > 365 * kDayS;
    if (start && zero_is_never && start->time < kDayS) start.reset();
    const bool has_ended = end && !(zero_is_never && end->time < kDayS);

    // A job that Slurm cancelled while it waited has an end. One whose wait is unknown has none.
    const bool is_undated = Text(kEnd) == "Unknown" && row_.Has(kState) && !phase_.is_waiting;
    const bool is_done = stated_s && (phase_.state == JobState::kCompleted || is_undated);
    const bool ran_a_while =
        !HasFixedFields(dialect_) && (stated_s.value_or(0) > 0 || (is_done && IsSlurms(dialect_)));
    // HTCondor leaves out the attributes that a job does not have.
    const bool lacks_start = !start && (row_.Has(kStart) || dialect_ == Dialect::kCondor);
    if ((lacks_start && !ran_a_while) || (phase_.is_waiting && !has_ended)) {
      return Skip(kNeverRan);
    }
    if (row_.Has(kEnd) && !has_ended &&
        (!stated_s || (IsSlurms(dialect_) && !lacks_start && phase_.state == JobState::kUnknown))) {
      return Skip(kStillRunning);
    }
    if (!row_.Has(kSubmit) && start) {
      meaning_.notes.Add("the log has no submit times, so start times stand for them");
      submit = start;
    }
    if (!submit) return Settle(Verdict::kBroken, "no submit time", "the submit time is missing");
    job.submit_time = std::clamp<int64_t>(Resolve(*submit), 0, kLatestTime);
    meaning_.record.is_local = submit->is_local;
    meaning_.record.offset_s = submit->offset_s;

    if (start && row_.Has(kSubmit)) {
      const int64_t wait_s = Between(job.submit_time, *start);
      if (wait_s < 0)
        meaning_.repairs.Add("started before it was submitted; its wait is taken as 0");
      job.wait_s = std::clamp<int64_t>(wait_s, 0, kLargestValue);
    } else {
      job.wait_s = Duration(kWait).value_or(kUnknown);
      if (const auto response_s = DetailS(kResponse); response_s && stated_s) {
        job.wait_s = std::max<int64_t>(*response_s - *stated_s, 0);
      }
    }
    ReadHold();
    if (has_ended) {
      const Remarks repairs = meaning_.repairs;
      const int64_t since_submit_s = Resolve(*end, job.submit_time) - job.submit_time;
      meaning_.end_minus_submit_s = since_submit_s;
      if (start) {
        meaning_.end_minus_start_s = Between(Resolve(*start, job.submit_time), *end);
      } else if (job.wait_s != kUnknown) {
        meaning_.end_minus_start_s = since_submit_s - job.wait_s;
      }
      if (stated_s) meaning_.repairs = repairs;
    }
    SettleRuntime(stated_s, start ? kStart : kWait);
  }

  // Whether the runtime column counts from the submission, as in some published GPU traces.
  bool IncludesWait(int64_t stated_s) const {
    const auto& [run_s, all_s] = std::tie(meaning_.end_minus_start_s, meaning_.end_minus_submit_s);
    return IsAnyones(dialect_) && row_.Has(kRuntime) && !row_[kRuntime].column->is_chosen() &&
           run_s && all_s && *run_s >= 0 && stated_s > *run_s + 1 &&
           std::abs(stated_s - *all_s) <= 1;
  }

  // `start` is the field that says when the job began.
  void SettleRuntime(std::optional<uint32_t> stated_s, Field start) {
    Job& job = meaning_.record.job;
    if (stated_s && IncludesWait(*stated_s)) {
      meaning_.repairs.Add("a runtime that includes the wait, read as end minus start");
      stated_s.reset();
    }
    if (!stated_s && !meaning_.end_minus_start_s) return Skip("never ran, or no runtime");
    const int64_t runtime_s = stated_s ? *stated_s : meaning_.end_minus_start_s.value_or(0);
    if (runtime_s < 0 || runtime_s > kLargestValue) {
      return Settle(Verdict::kBroken, "bad times",
                    fmt::format("{} does not follow {}", Shown(kEnd), Shown(start)));
    }
    job.runtime_s = runtime_s;
    // sacct's Elapsed leaves out suspensions, but HTCondor's wall clock does not.
    if (!stated_s || dialect_ == Dialect::kCondor) {
      // Until a job is resumed, Slurm's database holds a Unix time there.
      const int64_t suspended_s = DetailS(kSuspended).value_or(0);
      if (suspended_s <= runtime_s) job.runtime_s = runtime_s - suspended_s;
    }
    if (IsSlurms(dialect_) && job.runtime_s == 0 && Text(kNodeList).empty()) {
      // Without the node list, only these tell a job that never ran from one that failed at once.
      const bool dropped = phase_.state == JobState::kCancelled;
      if ((dropped && Text(kTres).empty()) || Text(kCpus) == "0") Skip(kNeverRan);
    }
  }

  // The first count above 0 of the allocated and the requested, by column and by TRES.
  uint32_t Resource(Field allocated, Field asked, std::string_view tres_name) {
    uint32_t count = Count(allocated).value_or(0);
    if (count == 0) count = CountInList(row_, kTres, tres_name);
    if (count == 0) count = Count(asked).value_or(0);
    return count > 0 ? count : CountInList(row_, kAskedTres, tres_name);
  }

  void ReadSize() {
    const bool has_tres = row_.Has(kTres) || row_.Has(kAskedTres);
    const auto counts = [&](Field field) {
      return row_.Has(field) && row_[field].column->notation != Notation::kUncounted;
    };
    const bool has_cpus = has_tres || counts(kCpus) || counts(kAskedCpus);
    SizeUnit& unit = meaning_.record.size_unit = options_.size_unit;
    const bool has_gpus = row_.Has(kGpus) || row_.Has(kGres) || row_.Has(kAskedGres);
    if (unit == SizeUnit::kCpus && !has_cpus && (row_.Has(kNodes) || has_gpus)) {
      // Traces of GPU clusters leave their CPUs at 0, and their jobs share nodes.
      const bool is_gpu_trace = has_gpus && (row_.Has(kCpus) || row_.Has(kAskedCpus));
      const bool by_nodes = row_.Has(kNodes) && !(is_gpu_trace && row_[kNodes].column->is_guess);
      if (options_.size_unit_is_chosen) {
        return Settle(
            Verdict::kRefuse, {},
            fmt::format("no column is known to count CPUs, only {}; name one as size=NAME "
                        "among the columns, or count those",
                        by_nodes ? "nodes" : "GPUs"));
      }
      unit = by_nodes ? SizeUnit::kNodes : SizeUnit::kGpus;
      meaning_.notes.Add(by_nodes ? "the log does not count CPUs, so sizes are nodes"
                                  : "the log does not count CPUs, so sizes are GPUs");
    }
    const uint32_t gpus = meaning_.record.job.gpus;
    uint32_t& size = meaning_.record.job.size;
    if (unit == SizeUnit::kCpus) {
      size = Resource(kCpus, kAskedCpus, "cpu");
      if (dialect_ == Dialect::kCondor) {  // It counts the CPUs of each host.
        const uint64_t hosts = std::max<uint32_t>(Count(kNodes).value_or(1), 1);
        size = std::min<uint64_t>(size * hosts, kLargestValue);
      }
    } else {
      const bool nodes = unit == SizeUnit::kNodes;
      if (!has_tres && !(nodes ? row_.Has(kNodes) : has_gpus)) {
        return Settle(
            Verdict::kRefuse, {},
            fmt::format("`size_unit` {0}: the log does not count {0}{1}", nodes ? "nodes" : "gpus",
                        dialect_ == Dialect::kSlurm ? "; ask sacct for AllocTRES" : ""));
      }
      size = nodes              ? Resource(kNodes, kNone, "node")
             : gpus != kUnknown ? gpus
                                : Count(kGpus).value_or(0);
    }
    if (size > 0) return;
    if (unit == SizeUnit::kGpus)
      return Skip(gpus == 0 ? "used no GPU" : "an unknown number of GPUs");
    Skip(gpus != 0 && gpus != kUnknown ? "no size but its GPUs, which `size_unit` gpus counts"
                                       : "no size");
  }

  std::string_view Name(Field field) const {
    std::string_view name = Text(field);
    // The apostrophe that keeps a spreadsheet from running a formula.
    if (name.size() > 1 && name[0] == '\'' && name.find_first_of("=+-@") == 1)
      name.remove_prefix(1);
    if (name.ends_with(".0") && ParseDigits(name.substr(0, name.size() - 2))) name.remove_suffix(2);
    return name == "-1" ? std::string_view() : name;
  }

  void ReadId(Record& record) const {
    const bool is_condor = dialect_ == Dialect::kCondor && row_.Has(kCluster) && row_.Has(kTask);
    record.id = Name(is_condor ? kCluster : kId);
    if (dialect_ != Dialect::kSlurmDatabase) record.task = Name(kTask);  // There each has its own.
    record.key = Text(kRawId).empty() ? JobKey(record.id, record.task) : JobKey(Name(kRawId));
    if (record.id.empty()) record.id = Name(kRawId);
  }

  void ReadTheRest() {
    Record& record = meaning_.record;
    Job& job = record.job;
    const bool walltime_is_request = row_.Has(kRuntime) && !row_.Has(kRequested);
    const uint32_t requested_s = Duration(walltime_is_request ? kWalltime : kRequested).value_or(0);
    if (requested_s > 0) job.requested_s = requested_s;
    job.cpu_time_s = Duration(kCpuTime).value_or(kUnknown);
    if (!IsUnknown(kTotalCpu) && options_.size_unit == SizeUnit::kCpus) {
      // sacct -X shows 0, for it sums over steps.
      const Parsed<double> total_s = ParseDuration(Text(kTotalCpu), 1, conventions_);
      if (total_s.ok() && total_s.value > 0 && total_s.value / job.size < kLargestValue) {
        job.cpu_time_s = std::llround(total_s.value / job.size);
      }
    }
    job.state = phase_.state;
    if (!row_.Has(kState) && !IsUnknown(kExitCode)) {
      const bool is_zero = Text(kExitCode).find_first_not_of("0:.") == std::string_view::npos;
      job.state = is_zero ? JobState::kCompleted : JobState::kFailed;
    }
    if (!phase_.is_known && !IsUnknown(kState))
      meaning_.repairs.Add("a state that is not known, left out");
    // These schedulers record only an exit status for a job that they killed at its limit.
    if (dialect_ == Dialect::kScheduler && job.state != JobState::kCompleted && requested_s > 0 &&
        job.runtime_s >= requested_s) {
      job.state = JobState::kTimeout;
    }
    ReadId(record);
    record.user = Name(kUser);
    record.queue = Name(kQueue);
    record.partition = Name(kPartition);
    record.hosts = Text(kNodeList);
    if (!IsUnknown(kQos)) record.qos = Name(kQos);
    if (!IsUnknown(kAccount)) record.account = Name(kAccount);
    if (!IsUnknown(kApplication)) record.application = Name(kApplication);
    if (!IsUnknown(kName)) record.job_name = Text(kName);
  }

  const Row& row_;
  const Dialect dialect_;
  const ReaderOptions& options_;
  Conventions& conventions_;
  Phase phase_;
  RowMeaning meaning_;
};

}  // namespace

void RowMeaning::LeaveOut(std::string_view why, const Row::Cell& cell) {
  if (std::ranges::count(unread, why, [](const auto& each) { return each.first; }) > 0) return;
  unread.emplace_back(why, cell.column == nullptr
                               ? ""
                               : fmt::format("{} {}", cell.column->name, Quoted(cell.text)));
}

RowMeaning Interpret(const Row& row, Dialect dialect, const ReaderOptions& options,
                     Conventions& conventions) {
  return Interpreter(row, dialect, options, conventions).Run();
}

bool LooksLike(const Column& column, std::string_view text, Dialect dialect) {
  const Field field = column.field;
  const bool is_sacct = dialect == Dialect::kSlurm;
  Conventions conventions{.decimal_mark = is_sacct ? '.' : '\0',
                          .clock = Conventions::Clock::kSeconds};
  const bool is_clock = text.find(':') != std::string_view::npos;
  // sacct prints these for every job and step, so they show where the text beside them ends.
  if (is_sacct && (field == kId || field == kRawId || field == kCpus || field == kAskedCpus)) {
    return !text.empty() && IsDigit(text[0]);
  }
  if (IsAbsent(text)) return true;
  if (field == kEligible) return !is_sacct || IsDigit(text[0]);
  if (field == kOtherDuration || IsTimeDetail(field)) {
    return !is_sacct || (is_clock && IsDigit(text[0]));
  }
  if (field <= kOrigin || (field >= kQos && field <= kApplication)) return true;
  if (field == kMemory) return !is_sacct || IsDigit(text[0]);
  if (IsTimestamp(field)) {
    return IsCompactDate(text) || ParseTimestamp(text, conventions).doubt != Doubt::kMalformed;
  }
  if (IsDuration(field)) {
    // Of sacct's columns only the Raw ones, whose unit is known, are plain numbers.
    return (!is_sacct || is_clock == (column.unit_s == 0)) &&
           ParseDuration(text, 1, conventions).doubt != Doubt::kMalformed;
  }
  if (IsCount(field)) return ParseCount(text, conventions).doubt != Doubt::kMalformed;
  if (field == kState) return ParseState(text).is_known || (!is_sacct && IsBareNumber(text));
  if (IsTres(field)) return IsTresList(text);
  if (field == kNodeList) {
    return std::ranges::count(text, '[') == std::ranges::count(text, ']') &&
           text.find_first_of("=:") == std::string_view::npos;
  }
  return text.find_first_of(" \n") == std::string_view::npos;
}

}  // namespace jobcast
