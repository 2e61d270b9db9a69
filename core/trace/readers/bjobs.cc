#include <absl/time/clock.h>

#include "core/trace/readers/listings.h"
#include "core/trace/readers/lsf_resources.h"
#include "core/trace/values/dates.h"
#include "core/trace/values/gpus.h"

namespace jobcast {
namespace {

// "Oct 28 07:20:00 2024 L". The letter says how the time is known, and by default there is no year.
std::string Time(std::string_view text, Ledger& ledger) {
  if (IsAbsent(text)) return "";
  if (text.size() > 2 && text[text.size() - 2] == ' ' && !IsDigit(text.back()))
    text.remove_suffix(2);
  Conventions conventions;
  if (ParseTimestamp(text, conventions).doubt != Doubt::kMalformed) return std::string(text);
  constexpr int kMostYearsToLeapDay = 8;
  const absl::Time tomorrow = absl::Now() + absl::Hours(24);  // The site's zone may be ahead.
  const int64_t year = absl::ToCivilYear(tomorrow, absl::UTCTimeZone()).year();
  for (int back = 0; back <= kMostYearsToLeapDay; ++back) {
    std::string dated = fmt::format("{} {}", text, year - back);
    const Parsed<Timestamp> time = ParseTimestamp(dated, conventions);
    if (!time.ok() || time.value.time > absl::ToUnixSeconds(tomorrow)) continue;
    ledger.Note(
        "bjobs shows no years, so its dates are taken to lie in the last twelve months; with "
        "LSB_DISPLAY_YEAR=Y it shows them");
    return dated;
  }
  return std::string(text);
}

// Minutes, perhaps scaled for a host ("10.0/n1"), or else a clock.
std::string LimitS(std::string_view limit) {
  limit = TakeUntil(limit, '/');
  Conventions conventions{.decimal_mark = '.'};
  const Parsed<double> seconds = ParseDuration(limit, 60, conventions);
  return seconds.ok() ? fmt::format("{:.0f}", seconds.value) : std::string(limit);
}

std::string_view BjobsState(const NamedValues& job) {
  if (job["STAT"] != "EXIT") return job["STAT"] == "DONE" ? "completed" : "";
  const std::string_view cause = job["EXIT_REASON"];
  const auto is = [&](auto... words) { return ((cause.find(words) != cause.npos) || ...); };
  return is("RUNLIMIT", "DEADLINE")                   ? "timeout"
         : is("OWNER", "ADMIN", "PREEMPT", "REQUEUE") ? "cancelled"
                                                      : "failed";
}

}  // namespace

bool HasBjobsFields(const NamedValues& job) {
  const auto has = [&](auto... names) { return (job.Has(names) || ...); };
  return has("SUBMIT_TIME") && (has("RUN_TIME") || (has("START_TIME") && has("FINISH_TIME"))) &&
         has("NALLOC_SLOT", "SLOTS", "NREQ_SLOT", "MIN_REQ_PROC", "EXEC_HOST");
}

void AddBjobsJob(const NamedValues& job, Ledger& ledger, RowReader& rows) {
  if (job.Has("ERROR")) return ledger.Skip("objects that are no job");
  const auto has = [&](auto... names) { return (job.Has(names) || ...); };
  if (!HasBjobsFields(job)) {
    return ledger.Fail(InvalidArgument(
        "this bjobs output lacks the submit time, the runtime or the size; run: bjobs -u all -d "
        "-json -o "
        "'jobid jobindex stat user queue submit_time start_time finish_time run_time runtimelimit "
        "nalloc_slot nreq_slot exec_host exit_reason effective_resreq proj_name job_name'; "
        "or, since bjobs reaches back only an hour by default, give the files lsb.acct*"));
  }
  ledger.Note("bjobs reaches back only an hour by default; the files lsb.acct* hold the whole log");
  // The finish time of a job that has not ended is an estimate.
  if (const std::string_view phase = job["STAT"];
      !phase.empty() && phase != "DONE" && phase != "EXIT") {
    return ledger.Skip(phase == "PEND" || phase == "PSUSP" || phase == "WAIT" ? "never ran"
                                                                              : "still running");
  }
  LsfResources resources;
  for (std::string_view hosts = job.Any({"EXEC_HOST"}); !hosts.empty();)
    resources.AddHost(TakeUntil(hosts, ':'));
  for (const std::string_view name : {"NALLOC_SLOT", "SLOTS", "NREQ_SLOT", "MIN_REQ_PROC"}) {
    resources.AtLeast(job.Count(name), job.Count("NEXEC_HOST"));
  }
  const std::string submit = Time(job["SUBMIT_TIME"], ledger);
  const std::string start = Time(job["START_TIME"], ledger);
  const std::string end = Time(job["FINISH_TIME"], ledger);
  const std::string limit_s = LimitS(job.Any({"RUNTIMELIMIT"}));
  Row row;
  row.Set(Field::kId, job["JOBID"]);
  row.Set(Field::kTask, job["JOBINDEX"]);
  row.Set(Field::kUser, job["USER"]);
  row.Set(Field::kQueue, job["QUEUE"]);
  row.Set(Field::kSubmit, submit);
  if (has("START_TIME")) row.Set(Field::kStart, start);
  row.Set(Field::kEnd, end);
  row.Set(Field::kRuntime, job["RUN_TIME"]);
  row.Set(Field::kRequested, limit_s);
  row.Set(Field::kTotalCpu, job["CPU_USED"]);
  resources.Fill(job.Any({"EFFECTIVE_RESREQ", "COMBINED_RESREQ"}), row);
  if (!has("EFFECTIVE_RESREQ", "COMBINED_RESREQ", "GPU_NUM")) row.Clear(Field::kGpus);
  if (!AsksForNone(job["GPU_NUM"])) row.Set(Field::kGpus, job["GPU_NUM"]);
  row.Set(Field::kName, job["JOB_NAME"]);
  row.Set(Field::kAccount,
          job["PROJ_NAME"] == "default" ? job["USER_GROUP"] : job.Any({"PROJ_NAME", "USER_GROUP"}));
  row.Set(Field::kState, BjobsState(job));
  rows.Add(row);
}

}  // namespace jobcast
