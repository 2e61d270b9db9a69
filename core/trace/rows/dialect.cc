#include "core/trace/rows/dialect.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/trace/input/text_stream.h"
#include "core/trace/rows/usual_names.h"

namespace jobcast {
namespace {

using enum Field;
using Columns = std::span<const Column* const>;
using Names = std::initializer_list<std::string_view>;

int64_t CountNamed(Columns columns, Names names, bool may_have_underscores = true) {
  return std::ranges::count_if(columns, [&](const Column* column) {
    return (may_have_underscores || column->name.find('_') == std::string::npos) &&
           std::ranges::find(names, Simplify(column->name)) != names.end();
  });
}

// Other tables have a JobID or an NCPUS too, so it takes two names, one of them sacct's alone.
bool IsSacct(Columns columns) {
  const int64_t own =
      CountNamed(columns,
                 {"jobidraw", "elapsed", "elapsedraw", "timelimitraw", "alloccpus", "reqcpus",
                  "alloctres", "reqtres", "nodelist", "timelimit", "allocnodes"},
                 false);
  const int64_t shared =
      CountNamed(columns, {"jobid", "submit", "ncpus", "nnodes", "jobname"}, false);
  return own + shared >= (own > 0 ? 2 : 3);
}

}  // namespace

Dialect DialectOf(Columns columns) {
  if (CountNamed(columns, {"qdate", "remotewallclocktime"}) > 0) return Dialect::kCondor;
  if (CountNamed(columns, {"podphase"}) > 0) return Dialect::kPods;
  const int64_t of_nextflow = CountNamed(columns, {"realtime", "nativeid"});
  if (of_nextflow > 0 && of_nextflow + CountNamed(columns, {"duration", "taskid", "hash"}) >= 2) {
    return Dialect::kNextflow;
  }
  if (CountNamed(columns, {"tresallocstr", "tresreqstr"}) > 0 &&
      CountNamed(columns, {"jobstate", "timelimit"}) == 2 &&
      std::ranges::count(columns, kRuntime, &Column::field) == 0) {
    return Dialect::kSlurmQueue;
  }
  if (CountNamed(columns, {"timesubmit"}) > 0 &&
      CountNamed(columns, {"idjob", "tresalloc", "cpusreq"}) > 0) {
    return Dialect::kSlurmDatabase;
  }
  return IsSacct(columns) ? Dialect::kSlurm : Dialect::kTable;
}

void ReadAs(Dialect dialect, ColumnNames& names, std::span<const Column*> columns) {
  if (dialect != Dialect::kNextflow) return;
  for (const Column*& column : columns) {
    if (column->is_chosen()) continue;
    if (EqualsAnyCase(column->name, "duration")) column = &names.Holding(kResponse, *column);
    if (EqualsAnyCase(column->name, "time")) column = &names.Holding(kRequested, *column);
  }
}

std::string MissingFrom(Columns columns, std::span<const std::string> given) {
  const auto has = [&](auto... fields) {
    return std::ranges::any_of(
        columns, [&](const Column* column) { return ((column->field == fields) || ...); });
  };
  const bool is_list = !given.empty() && given[0].find('=') == std::string::npos;
  std::vector<std::string> missing;
  std::string names;
  const auto need = [&](bool present, std::string_view what, std::string_view field) {
    if (present) return;
    missing.emplace_back(what);
    names += fmt::format("{}{}{}", names.empty() ? "" : ",", field, is_list ? "" : "=NAME");
  };
  need(has(kSubmit, kStart), "submit time", "submit_time");
  need(has(kRuntime, kWalltime) || (has(kEnd) && has(kStart, kWait)), "runtime", "runtime_s");
  need(has(kCpus, kAskedCpus, kNodes, kGpus, kTres, kAskedTres, kGres, kAskedGres), "size", "size");
  if (missing.empty()) return "";
  if (!given.empty()) {
    return fmt::format("no column is known to hold the {}; add {} to the columns that were named",
                       ListOf(missing), names);
  }
  if (DialectOf(columns) == Dialect::kSlurm) {
    return fmt::format(
        "this sacct output shows no {}; run: sacct -a -X -D -P -S now-7days -o "
        "JobID,JobIDRaw,User,Partition,QOS,Submit,Eligible,Start,End,Elapsed,Timelimit,NCPUS,"
        "NNodes,"
        "AllocTRES,ReqMem,Account,State,NodeList,JobName, and the same for each earlier week",
        ListOf(missing));
  }
  if (DialectOf(columns) == Dialect::kNextflow) {
    return fmt::format(
        "this Nextflow trace shows no {}; set trace.fields = "
        "'task_id,name,status,cpus,time,memory,queue,submit,start,complete,realtime'",
        ListOf(missing));
  }
  if (CountNamed(columns, {"owner", "submitted", "runtime", "st"}) == 4) {
    return "HTCondor's default table shows no CPUs and no year; run: condor_history -json";
  }
  return fmt::format("no column is known to hold the {}; name it with `columns` {}",
                     ListOf(missing), names);
}

}  // namespace jobcast
