#include "core/trace/collect/collector.h"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "core/base/text.h"
#include "core/trace/collect/application.h"
#include "core/trace/collect/column_memory.h"
#include "core/trace/collect/overload.h"
#include "core/trace/collect/survey.h"
#include "jobcast/v1/log.pb.h"

namespace jobcast {
namespace {

StatusOr<ReaderOptions> Translate(const v1::ReadOptions& options) {
  using Options = v1::ReadOptions;
  if (!Options::SizeUnit_IsValid(options.size_unit()) ||
      !Options::DateOrder_IsValid(options.date_order()) ||
      !Options::DecimalMark_IsValid(options.decimal_mark())) {
    return InvalidArgument("size_unit, date_order or decimal_mark has an unknown value");
  }
  ReaderOptions reader{.columns = {options.columns().begin(), options.columns().end()}};
  reader.size_unit_is_chosen = options.size_unit() != Options::SIZE_UNIT_UNSPECIFIED;
  if (options.size_unit() == Options::SIZE_UNIT_NODES) reader.size_unit = SizeUnit::kNodes;
  if (options.size_unit() == Options::SIZE_UNIT_GPUS) reader.size_unit = SizeUnit::kGpus;
  if (options.decimal_mark() != Options::DECIMAL_MARK_UNSPECIFIED) {
    reader.conventions.decimal_mark =
        options.decimal_mark() == Options::DECIMAL_MARK_POINT ? '.' : ',';
  }
  if (options.date_order() != Options::DATE_ORDER_UNSPECIFIED) {
    reader.conventions.date_order = options.date_order() == Options::DATE_ORDER_DAY_FIRST
                                        ? Conventions::Order::kDayFirst
                                        : Conventions::Order::kMonthFirst;
  }
  if (!options.time_zone().empty()) {
    ASSIGN_OR_RETURN(reader.local_zone, Calendar::ForZone(options.time_zone()));
  }
  return reader;
}

template <typename T>
void Gather(const std::vector<uint32_t>& order, std::vector<T>& column) {
  if (column.empty()) return;
  std::vector<T> gathered;
  ReserveColumn(gathered, order.size());
  for (const uint32_t index : order) gathered.push_back(column[index]);
  column = std::move(gathered);
}

// Numbers the names in order of appearance, and forgets those that no job has. Returns the new
// number for each old one.
std::vector<uint32_t> Renumber(std::vector<uint32_t>& column, std::vector<std::string>& names) {
  std::vector<uint32_t> renumbered(names.size(), kUnknown);
  std::vector<std::string> used;
  for (uint32_t& number : column) {
    if (number == kUnknown) continue;
    if (renumbered[number] == kUnknown) {
      renumbered[number] = used.size();
      used.push_back(std::move(names[number]));
    }
    number = renumbered[number];
  }
  names = std::move(used);
  return renumbered;
}

}  // namespace

Collector::Collector(const v1::ReadOptions& options, uint64_t most_jobs, Ledger& ledger)
    : most_jobs_(std::min<uint64_t>(most_jobs, kLargestValue)),
      chosen_procs_(options.procs()),
      drop_flurries_(options.drop_flurries()),
      whole_span_(options.whole_span()),
      keeps_ids_(options.keep_names()),
      keeps_hosts_(options.keep_hosts()),
      site_procs_(std::min(options.site_procs(), kLargestValue)),
      ledger_(ledger) {
  StatusOr<ReaderOptions> reader = Translate(options);
  StatusOr<Selection> selection = Selection::From(options);
  ledger_.Refuse(reader.status());
  ledger_.Refuse(selection.status());
  if (!ledger_.status().ok()) return;
  options_ = *std::move(reader);
  selection_ = *std::move(selection);
  if (options_.local_zone) {
    zone_ = SiteZone(*options_.local_zone);
    selection_.UseCalendar(zone_.calendar());
  }
}

void Collector::BeginFile(const std::string& name) {
  ledger_.BeginFile(name);
  site_ = 0;
  if (!files_.empty() && files_.back().first == trace_.jobs()) files_.pop_back();
  files_.emplace_back(trace_.jobs(), name);
}

void Collector::Add(const Record& record) {
  counts_gpus_ |= record.job.gpus != kUnknown && !record.gpus_are_unlisted;
  if (const std::string_view reason = selection_.ExcludesByTime(record); !reason.empty()) {
    return Exclude(record, reason, /*for_its_time=*/true);
  }
  if (const std::string_view reason = selection_.ExcludesByKind(record); !reason.empty()) {
    return Exclude(record, reason, /*for_its_time=*/false);
  }
  if (trace_.jobs() == most_jobs_) {
    return ledger_.Fail(ResourceExhausted(
        "the log passes the limit of {} jobs; {}", FormatCount(most_jobs_),
        selection_.has_time_range() ? "pick a shorter time" : "`since` and `until` pick a part"));
  }
  if (std::max({record.user.size(), record.queue.size(), record.partition.size()}) > kLongestName) {
    return ledger_.Broken("overlong names",
                          fmt::format("a user or queue name is over {} bytes", kLongestName));
  }
  if (declared_procs_ != 0 && chosen_procs_ == 0 && record.job.size > declared_procs_) {
    ledger_.Repair("larger than the log says the machine is; the machine is enlarged");
  }
  zone_.Observe(record);
  Job job = record.job;
  job.user = Number(AtItsSite(record.user), users_, trace_.user_names);
  job.queue =
      Number(record.queue.empty() ? record.partition : record.queue, queues_, trace_.queue_names);
  if (!record.job_name.empty() && record.application.empty()) {
    ApplicationOf(record.job_name.substr(0, kLongestName), application_);
    job.application = NumberIfRoom(application_, applications_, trace_.application_names);
  } else {
    job.application =
        NumberIfRoom(AtItsSite(record.application), applications_, trace_.application_names);
  }
  job.account = NumberIfRoom(AtItsSite(record.account), accounts_, trace_.account_names);
  job.qos = NumberIfRoom(record.qos, qos_, trace_.qos_names);
  if (!record.gpu_type.empty()) {
    job.gpu_type = NumberIfRoom(Lower(record.gpu_type), gpu_types_, trace_.gpu_type_names);
  }
  if (keeps_ids_) {
    std::string id(record.id.substr(0, kLongestName));
    if (!record.task.empty()) id.append("_").append(record.task.substr(0, kLongestName));
    trace_.ids.push_back(ToUtf8(id));
  }
  if (keeps_hosts_ && (!record.hosts.empty() || !trace_.hosts.empty())) {
    trace_.hosts.resize(trace_.jobs());
    trace_.hosts.emplace_back(record.hosts);
  }
  trace_.size_unit = record.size_unit;
  if (keys_.size() == keys_.capacity()) MakeRoom();
  trace_.Append(job);
  keys_.push_back(record.key);
  lines_.push_back(ledger_.line_number());
  ledger_.Keep();
}

void Collector::Exclude(const Record& record, std::string_view reason, bool for_its_time) {
  ledger_.Skip(reason);
  if (!for_its_time) {
    if (unchosen_.size() < most_jobs_) unchosen_.push_back(JobExtent::Of(record.job));
  } else if (selection_.IsCarriedOver(record) && selection_.ExcludesByKind(record).empty() &&
             earlier_.size() < most_jobs_) {
    earlier_.emplace_back(record.key, record.job).second.queue = NumberIfRoom(
        record.queue.empty() ? record.partition : record.queue, queues_, trace_.queue_names);
  }
}

std::string_view Collector::AtItsSite(std::string_view name) {
  if (site_ == 0 || name.empty()) return name;
  return name_at_site_ = fmt::format("{} of site {}", name, site_ + 1);
}

void Collector::MakeRoom() {
  const size_t capacity = NextCapacity(trace_.jobs());
  Trace::ForEachColumn([&](auto column, auto /*field*/) {
    if ((trace_.*column).size() == trace_.jobs()) ReserveColumn(trace_.*column, capacity);
  });
  ReserveColumn(keys_, capacity);
  ReserveColumn(lines_, capacity);
}

uint32_t Collector::Number(std::string_view name, Names& names, std::vector<std::string>& list) {
  if (name.empty()) return kUnknown;
  if (name == names.latest) return names.latest_number;
  names.latest = name;
  auto known = names.numbers.find(names.latest);
  if (known == names.numbers.end()) {
    // Both spellings of a Latin-1 name lead to one number.
    const auto [entry, is_new] = names.numbers.try_emplace(ToUtf8(name), list.size());
    if (is_new) list.push_back(entry->first);
    const uint32_t number = entry->second;
    known = names.numbers.try_emplace(names.latest, number).first;
    if (list.size() > kMostNames) {
      ledger_.Fail(
          ResourceExhausted("the log has more than {} users or queues", FormatCount(kMostNames)));
    }
  }
  return names.latest_number = known->second;
}

uint32_t Collector::NumberIfRoom(std::string_view name, Names& names,
                                 std::vector<std::string>& list) {
  if (name.empty()) return kUnknown;
  name = name.substr(0, kLongestName);
  if (list.size() < kMostNames || names.numbers.contains(std::string(name)))
    return Number(name, names, list);
  ledger_.Repair("accounts, applications or QOS past the limit on their number, left out");
  return kUnknown;
}

void Collector::DeclareProcs(int64_t procs) {
  if (procs > declared_procs_ && procs <= kLargestValue) declared_procs_ = procs;
}

void Collector::DeclareZone(std::string_view zone) {
  if (zone_.DeclareName(zone, ledger_)) selection_.UseCalendar(zone_.calendar());
}

void Collector::DeclareOffset(int64_t offset_s) {
  if (zone_.DeclareOffset(offset_s)) selection_.UseCalendar(zone_.calendar());
}

void Collector::DeclareNumbering(std::string_view site) {
  if (sites_.size() == kMostNames) return;
  site_ =
      sites_.try_emplace(std::string(site.substr(0, kLongestName)), sites_.size()).first->second;
  if (site_ > 0) {
    ledger_.Note(
        "the files number their users, accounts and applications each for itself, so those are "
        "kept "
        "apart");
  }
}

void Collector::DeclareOrigin(std::string_view origin, std::string_view start) {
  if (!origin.starts_with("jobcast ")) return;
  // The streams of one model have the same users, whatever their seeds.
  const size_t digest = origin.rfind("(digest ");
  if (digest == std::string_view::npos)
    return DeclareNumbering(fmt::format("{} {}", start, origin));
  origin.remove_prefix(digest);
  DeclareNumbering(TakeUntil(origin, ')'));
}

void Collector::Rearrange(const std::vector<uint32_t>& order) {
  Trace::ForEachColumn([&](auto column, auto /*field*/) { Gather(order, trace_.*column); });
  Gather(order, trace_.ids);
  Gather(order, trace_.hosts);
}

void Collector::MoveToJob(size_t index) {
  const auto after =
      std::ranges::upper_bound(files_, index, {}, [](auto& file) { return file.first; });
  ledger_.MoveToFile(after[-1].second, lines_[index]);
}

void Collector::Drop(const std::vector<bool>& dropped, std::string_view reason) {
  const auto first = std::find(dropped.begin(), dropped.end(), true);
  if (first == dropped.end()) return;
  std::vector<uint32_t> kept;
  for (uint32_t i = 0; i < trace_.jobs(); ++i) {
    if (!dropped[i]) kept.push_back(i);
  }
  MoveToJob(read_as_[first - dropped.begin()]);
  ledger_.Skip(reason, trace_.jobs() - kept.size());
  Rearrange(kept);
  Gather(kept, read_as_);
}

void Collector::SortAndDropRepeats() {
  const Trace& jobs = trace_;
  std::vector<uint32_t>& order = read_as_;
  ReserveColumn(order, keys_.capacity());
  order.resize(jobs.jobs());
  std::iota(order.begin(), order.end(), 0);
  const auto place = [&](uint32_t i) {
    return std::tuple(jobs.submit_time[i], keys_[i].rank(), i);
  };
  const bool was_sorted = std::ranges::is_sorted(order, {}, place);
  if (!was_sorted) std::ranges::stable_sort(order, {}, place);

  // A requeued job or a reused identifier differs in its times, so it is no repeat.
  const auto content = [&](uint32_t i) {
    return std::tuple(keys_[i].bits(), jobs.runtime_s[i], jobs.size[i], jobs.wait_s[i]);
  };
  std::vector<bool> repeated(order.size());
  std::vector<uint32_t> alike;
  for (size_t begin = 0, end = 1; begin < order.size(); begin = end++) {
    while (end < order.size() && jobs.submit_time[order[end]] == jobs.submit_time[order[begin]] &&
           keys_[order[end]].rank() == keys_[order[begin]].rank()) {
      ++end;
    }
    if (end - begin == 1) continue;
    alike.assign(order.data() + begin, order.data() + end);
    std::ranges::stable_sort(alike, {},
                             [&](uint32_t i) { return std::tuple(content(i), jobs.user[i]); });
    for (size_t i = 1; i < alike.size(); ++i) {
      // Each user may count from 1. An unknown user, from a dump without them, sorts last.
      const uint32_t user = jobs.user[alike[i]];
      repeated[alike[i]] = keys_[alike[i]].known() && content(alike[i]) == content(alike[i - 1]) &&
                           (user == kUnknown || user == jobs.user[alike[i - 1]]);
    }
  }
  keys_ = std::vector<JobKey>();
  const size_t repeats = std::erase_if(order, [&](uint32_t i) { return repeated[i]; });
  if (repeats > 0) {
    MoveToJob(std::find(repeated.begin(), repeated.end(), true) - repeated.begin());
    ledger_.Skip("the same job again", repeats);
  }
  if (!was_sorted || repeats > 0) Rearrange(order);
}

void Collector::ReportFlurries(v1::ReadReport& report) {
  const std::vector<Flurry> flurries = FindFlurries(trace_);
  for (const Flurry& flurry : flurries) {
    v1::ReadReport::Flurry& shown = *report.add_flurries();
    shown.set_user(Printable(trace_.user_names[flurry.user]));
    shown.set_first_submit_time(trace_.submit_time[flurry.begin]);
    shown.set_last_submit_time(trace_.submit_time[flurry.end - 1]);
    shown.set_jobs(flurry.jobs);
    shown.set_dropped(drop_flurries_);
  }
  if (!drop_flurries_ || flurries.empty()) return;
  std::vector<bool> in_flurry(trace_.jobs());
  for (const Flurry& flurry : flurries) {
    for (size_t i = flurry.begin; i < flurry.end; ++i) {
      if (trace_.user[i] == flurry.user) in_flurry[i] = true;
    }
  }
  Drop(in_flurry, "in a flurry");
}

void Collector::SizeMachine() {
  const uint32_t largest = std::ranges::max(trace_.size);
  if (chosen_procs_ != 0 || declared_procs_ != 0) {
    trace_.procs = chosen_procs_ != 0 ? chosen_procs_ : std::max(declared_procs_, largest);
    trace_.procs_source = chosen_procs_ != 0          ? MachineSource::kOption
                          : largest > declared_procs_ ? MachineSource::kLargestJob
                                                      : MachineSource::kLog;
    return;
  }
  if (site_procs_ >= largest && trace_.size_unit == SizeUnit::kCpus) {
    trace_.procs = site_procs_;
    trace_.procs_source = MachineSource::kSite;
    return;
  }
  trace_.procs = PeakUse(trace_);
  const bool is_largest = trace_.procs == largest;
  trace_.procs_source = is_largest ? MachineSource::kLargestJob : MachineSource::kPeakUse;
  ledger_.Note(fmt::format(
      "the log does not give the machine's size, so it is taken as {}, {}; `procs` sets it",
      FormatCount(trace_.procs), is_largest ? "the largest job" : "the most in use at once"));
}

Coverage Collector::CoverageOfAllJobs() {
  std::vector<JobExtent> all = std::move(unchosen_);
  if (all.size() == most_jobs_) return {};  // Some are missing, and would look like a hole.
  std::ranges::stable_sort(all, {}, &JobExtent::submit_time);
  all.reserve(all.size() + trace_.jobs());
  for (size_t i = 0; i < trace_.jobs(); ++i) {
    Job job = trace_.times(i);
    job.size = trace_.size[i];
    all.push_back(JobExtent::Of(job));
  }
  std::ranges::inplace_merge(all, all.end() - std::ssize(trace_.size), {}, &JobExtent::submit_time);
  return FindCoverage(all);
}

Coverage Collector::ReportCoverage(v1::ReadReport& report) {
  Coverage coverage = CoverageOfAllJobs();
  const std::vector<int64_t>& times = trace_.submit_time;
  const auto misses_chosen_jobs = [&](const Uncovered& time) {
    return time.end_time < times.front() + (time.Holds(time.end_time) ? 0 : 1) ||
           time.begin_time > times.back() - (time.Holds(time.begin_time) ? 0 : 1);
  };
  std::erase_if(coverage.uncovered, misses_chosen_jobs);
  std::erase_if(coverage.lulls, misses_chosen_jobs);

  std::vector<bool> is_outside(trace_.jobs());
  for (const Uncovered& time : coverage.uncovered) {
    v1::ReadReport::Uncovered& shown = *report.add_uncovered();
    shown.set_begin_time(time.begin_time);
    shown.set_end_time(time.end_time);
    shown.set_reason(std::string(time.reason));
    for (size_t i = std::ranges::lower_bound(times, time.begin_time) - times.begin();
         i < times.size() && times[i] <= time.end_time; ++i) {
      if (!time.Holds(times[i])) continue;
      is_outside[i] = true;
      shown.set_jobs(shown.jobs() + 1);
    }
  }
  for (const Uncovered& lull : coverage.lulls) {
    ledger_.Note(
        fmt::format("next to nothing was submitted for {} from {:.10}; it is kept, as a lull",
                    FormatDuration(lull.end_time - lull.begin_time), FormatUtc(lull.begin_time)));
  }
  const size_t first_kept =
      std::find(is_outside.begin(), is_outside.end(), false) - is_outside.begin();
  // Whoever chooses only such jobs wants them.
  if (whole_span_ || first_kept == trace_.jobs()) return {};
  for (v1::ReadReport::Uncovered& shown : *report.mutable_uncovered()) shown.set_set_aside(true);
  for (size_t i = 0; i < first_kept; ++i) earlier_.emplace_back(JobKey(), trace_.job(i));
  Drop(is_outside, "outside the periods that the log covers");
  Drop(FindStrayEnds(trace_), "ending over a year after the last submission");
  return coverage;
}

void Collector::CarryOver() {
  constexpr int64_t kLongestRunS = 365 * kDayS;  // As for stray ends: a date is wrong.
  const auto content = [](const std::pair<JobKey, Job>& each) {
    const auto& [key, job] = each;
    return std::tuple(job.StartTime(), job.submit_time, key.bits(), job.runtime_s, job.size);
  };
  std::ranges::stable_sort(earlier_, {}, content);
  for (size_t i = 0; i < earlier_.size(); ++i) {
    auto [key, job] = earlier_[i];
    const bool is_repeat = i > 0 && key.known() && content(earlier_[i]) == content(earlier_[i - 1]);
    if (is_repeat || job.EndTime() <= trace_.submit_time.front() || job.runtime_s > kLongestRunS ||
        job.size > trace_.procs) {
      continue;
    }
    job.user = job.account = job.application = job.qos = job.gpu_type = kUnknown;
    trace_.carried_over.push_back(job);
  }
  earlier_ = {};
}

StatusOr<Trace> Collector::Finish(v1::ReadReport& report) {
  if (trace_.jobs() == 0) return ledger_.NoJobs();
  SortAndDropRepeats();
  trace_.calendar = zone_.Settle(ledger_);
  ReportFlurries(report);
  // Jobs from before a dump's window are set aside, but they did hold processors in it.
  SizeMachine();
  const Coverage coverage = ReportCoverage(report);
  CarryOver();
  if (!counts_gpus_ && !trace_.gpus.empty()) {
    trace_.gpus = {};
    ledger_.Note(
        "no job's TRES name a GPU, so GPUs are unknown: the site may not account for them");
  }
  lines_ = std::vector<uint32_t>();
  read_as_ = std::vector<uint32_t>();
  Renumber(trace_.user, trace_.user_names);
  const std::vector<uint32_t> queues = Renumber(trace_.queue, trace_.queue_names);
  for (Job& job : trace_.carried_over)
    job.queue = job.queue == kUnknown ? kUnknown : queues[job.queue];
  Renumber(trace_.account, trace_.account_names);
  Renumber(trace_.application, trace_.application_names);
  Renumber(trace_.qos, trace_.qos_names);
  Renumber(trace_.gpu_type, trace_.gpu_type_names);
  for (size_t i = 0; i < trace_.queue_names.size() && !trace_.interactive_queue; ++i) {
    if (StartsWithAnyCase(trace_.queue_names[i], "interactive")) trace_.interactive_queue = i;
  }
  report.set_jobs(trace_.jobs());
  report.set_work_s(trace_.Work());
  report.set_first_submit_time(trace_.submit_time.front());
  report.set_last_submit_time(trace_.submit_time.back());
  report.set_procs(trace_.procs);
  report.set_procs_source(std::string(NameOf(trace_.procs_source)));
  report.set_size_unit(std::string(NameOf(trace_.size_unit)));
  report.set_carried_over_jobs(trace_.carried_over.size());
  report.set_time_zone(trace_.calendar.zone());
  CloseHoles(coverage, trace_);
  report.set_span_s(trace_.SpanS());
  if (trace_.SpanS() > 0) report.set_load(trace_.Load());
  if (trace_.Load() > kHighestPlausibleLoad) {
    trace_.overload_cause = WhyOverloaded(trace_);
  }
  return std::move(trace_);
}

}  // namespace jobcast
