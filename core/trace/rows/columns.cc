#include "core/trace/rows/columns.h"

#include <absl/strings/ascii.h>

#include <algorithm>

#include "core/base/text.h"
#include "core/trace/input/text_stream.h"

namespace jobcast {
namespace {

using enum Field;

struct Aliases {
  Field field;
  std::string_view label;
  std::string_view names;  // Simplified, the most trusted first.
};

constexpr Aliases kAliases[] = {
    {kFreeText, "",
     "jobname name submitline workdir comment admincomment systemcomment constraints extra "
     "container stdin stdout stderr licenses flags"},
    {kId, "job", "jobid job jobnumber idjob jid id"},
    {kRawId, "job", "jobidraw"},
    {kTask, "task", "arraytaskid idarraytask arrayindex taskid tasknumber"},
    {kCluster, "cluster", "cluster"},
    {kUser, "user", "user username owner login userid iduser uid usr"},
    {kQueue, "queue", "queue queuename qname queueid"},
    {kPartition, "partition", "partition partitionname partitionid"},
    {kState, "state", "state jobstate finalstate status jobstatus"},
    {kNodeList, "node list", "nodelist"},
    {kTres, "TRES", "alloctres tres allocgres"},
    {kAskedTres, "TRES", "reqtres reqgres"},
    {kTimeZone, "time zone", "timezone"},
    {kSubmit, "submit time",
     "submittime submit submissiontime submission submitted submittedat submittedtime timesubmit "
     "subtime submittimestamp arrivaltime arrival queuedtimestamp queuedat ctime submitdate "
     "submissiondate"},
    {kStart, "start time",
     "starttime start started startedat timestart startingtime starttimestamp begintime startdate"},
    {kEnd, "end time",
     "endtime end ended endedat timeend finishtime finish finished finishedat endtimestamp "
     "completiontime enddate"},
    {kWait, "wait", "wait waittime waitingtime queuewait waitduration"},
    {kRuntime, "runtime",
     "runtime elapsedraw elapsed elapsedtime duration executiontime exectime usedwalltime "
     "walltimeused resourcesusedwalltime wallduration ruwallclock wallclock runduration"},
    {kRequested, "requested time",
     "requested requestedtime timelimitraw timelimitr timelimit requestedwalltime reqwalltime "
     "walltimerequested walltimereq reqtime wallclockreq requestedruntime walltimelimit "
     "resourcelistwalltime estimate estimatedruntime"},
    {kWalltime, "walltime", "walltime"},
    {kCpuTime, "CPU time", "meancputime averagecputimeused"},
    {kTotalCpu, "CPU time", "totalcpu"},
    {kCpus, "size",
     "alloccpus ncpus allocatedcpus cpusalloc cpus numcpus cpucount cores ncores numcores "
     "corecount coresused numcoresalloc processors numprocessors allocatedprocessors procs nprocs "
     "nproc numprocs proccnt slots size jobsize"},
    {kAskedCpus, "size",
     "reqcpus cpusreq requestedcpus coresrequested requestedcores numcoresreq requestedprocessors "
     "reqprocs reqnprocs requestednumberofresources"},
    {kNodes, "nodes",
     "allocnodes nnodes nodesalloc nodesused numnodes nodecount nodecnt nodect nodes reqnodes "
     "nodesrequested"},
    {kGpus, "GPUs", "gpus ngpus numgpus gpucount allocgpus gpunum numgpu"},
    {kMachineProcs, "machine size", "machineprocs"},
};

constexpr std::pair<double, std::string_view> kUnits[] = {
    {1, "s sec secs seconds inseconds unix epoch"},
    {0.001, "ms millis milliseconds"},
    {60, "m min mins minutes inminutes"},
    {3600, "h hr hrs hours inhours"},
    {86400, "d days"},
    {0, "utc ts hhmmss"}};

// Lower case, without ASCII punctuation or the full-width brackets and marks of other keyboards.
std::string Simplify(std::string_view written) {
  const std::string name = ToUtf8(written);
  std::string simple;
  for (size_t i = 0; i < name.size(); ++i) {
    if (name[i] == '\xEF') {
      i += 2;
    } else if (absl::ascii_isalnum(name[i]) || !absl::ascii_isascii(name[i])) {
      simple += absl::ascii_tolower(name[i]);
    }
  }
  return simple;
}

const std::map<std::string, Column>& UsualColumns() {
  static const auto& columns = *[] {
    auto* all = new std::map<std::string, Column>;
    for (const Aliases& aliases : kAliases) {
      int rank = 0;
      for (std::string_view names = aliases.names; !names.empty();) {
        const std::string name(TakeUntil(names, ' '));
        (*all)[name] = {.field = aliases.field, .rank = ++rank};
        if (!IsMoment(aliases.field) && !IsDuration(aliases.field)) continue;
        for (auto [unit_s, units] : kUnits) {
          while (!units.empty()) {
            const std::string_view unit = TakeUntil(units, ' ');
            all->try_emplace(name + std::string(unit),
                             Column{{}, aliases.field, rank, unit_s, unit == "utc"});
          }
        }
      }
    }
    (*all)["elapsedraw"].unit_s = 1;
    (*all)["timelimitraw"].unit_s = (*all)["timelimitr"].unit_s = 60;
    // With its unit only: Slurm's CPUTime is size x runtime.
    (*all)["cputimes"] = {.field = kCpuTime, .unit_s = 1};
    return all;
  }();
  return columns;
}

Column UsualColumn(const std::string& simple) {
  const auto usual = UsualColumns().find(simple);
  return usual == UsualColumns().end() ? Column{} : usual->second;
}

}  // namespace

ColumnNames::ColumnNames(std::span<const std::string> options) {
  for (const std::string& option : options) {
    std::string_view name = option;
    if (name.find('=') == std::string_view::npos) {
      in_order_.emplace_back(Trim(TakeUntil(name, '%')));  // As sacct's --format sets a width.
      continue;
    }
    const std::string_view meaning = TakeUntil(name, '=');
    Column column = UsualColumn(Simplify(meaning));
    if (!column.is_read() && meaning != "ignore") {
      status_.Update(InvalidArgument(
          "--columns: {} is unknown; before the = put submit_time, start_time, end_time, "
          "runtime_s, requested_s, wait_s, size, nodes, gpus, job, user, queue, state or ignore",
          Quoted(meaning)));
    }
    column.name = name;
    column.rank = -1;
    pairs_[Simplify(name)] = {column};
  }
  if (!in_order_.empty() && !pairs_.empty()) {
    status_.Update(InvalidArgument(
        "--columns takes either a name for each column or pairs such as runtime_s=Duration"));
  }
}

const Column& ColumnNames::Find(std::string_view name) {
  constexpr size_t kLongestName = 128;
  constexpr size_t kMostNames = 100'000;
  static const Column& unread = *new Column;
  if (const auto known = found_.find(name); known != found_.end()) return known->second;
  if (name.size() > kLongestName) return unread;
  const std::string simple = Simplify(name);
  Column column = UsualColumn(simple);
  if (const auto pair = pairs_.find(simple); pair != pairs_.end()) {
    pair->second.used = true;
    column = pair->second.column;
  } else if (std::ranges::any_of(
                 pairs_, [&](auto& other) { return other.second.column.field == column.field; })) {
    column = {};
  }
  if (found_.size() >= kMostNames) return unread;
  column.name = Printable(ToUtf8(name));
  return found_[std::string(name)] = std::move(column);
}

Status ColumnNames::CheckPairsUsed() const {
  for (const auto& [simple, pair] : pairs_) {
    if (pair.used) continue;
    return InvalidArgument("--columns names {}, but there is no such column",
                           Quoted(pair.column.name));
  }
  return OkStatus();
}

bool IsSlurmHeader(std::span<const Column* const> columns) {
  // Other tables have a JobID or an NCPUS too, so it takes two names, one of them sacct's alone.
  constexpr std::string_view kOwn[] = {"jobidraw",  "elapsed",   "elapsedraw", "timelimitraw",
                                       "alloccpus", "reqcpus",   "alloctres",  "reqtres",
                                       "nodelist",  "timelimit", "allocnodes"};
  constexpr std::string_view kShared[] = {"jobid", "submit", "ncpus", "nnodes", "jobname"};
  const auto count = [&](const auto& names) {
    return std::ranges::count_if(columns, [&](const Column* column) {
      return std::ranges::find(names, Simplify(column->name)) != std::end(names) &&
             column->name.find('_') == std::string::npos;
    });
  };
  return count(kOwn) + count(kShared) >= (count(kOwn) > 0 ? 2 : 3);
}

std::string MissingFrom(std::span<const Column* const> columns) {
  const auto has = [&](auto... fields) {
    return std::ranges::any_of(
        columns, [&](const Column* column) { return ((column->field == fields) || ...); });
  };
  std::vector<std::string> missing;
  std::string pairs;
  const auto need = [&](bool present, std::string_view what, std::string_view field) {
    if (present) return;
    missing.emplace_back(what);
    pairs += fmt::format("{}{}=NAME", pairs.empty() ? "" : ",", field);
  };
  need(has(kSubmit, kStart), "submit time", "submit_time");
  need(has(kRuntime, kWalltime) || (has(kStart) && has(kEnd)), "runtime", "runtime_s");
  need(has(kCpus, kAskedCpus, kNodes, kGpus, kTres, kAskedTres), "size", "size");
  if (missing.empty()) return "";
  if (IsSlurmHeader(columns)) {
    return fmt::format(
        "this sacct output shows no {}; run: sacct -a -X -D -P -S now-365days -o "
        "JobID,JobIDRaw,User,Partition,Submit,Start,End,Elapsed,Timelimit,NCPUS,NNodes,AllocTRES,"
        "State,NodeList",
        ListOf(missing));
  }
  return fmt::format("no column is known to hold the {}; name it with --columns {}",
                     ListOf(missing), pairs);
}

void Row::Set(const Column& column, std::string_view text) {
  if (!column.is_read()) return;
  Cell& cell = cells_[static_cast<size_t>(column.field)];
  // Two clocks need not agree, so an empty time does not give way to another column's.
  const bool by_rank = IsMoment(column.field) || text.empty() == cell.text.empty();
  if (cell.column == nullptr || (by_rank ? column.rank < cell.column->rank : cell.text.empty())) {
    cell = {&column, text};
  }
}

void Row::Set(Field field, std::string_view text) {
  static const auto& columns = *[] {
    auto* all = new std::array<Column, kFields>;
    for (const Aliases& aliases : kAliases) {
      (*all)[static_cast<size_t>(aliases.field)] = {std::string(aliases.label), aliases.field, 0,
                                                    IsDuration(aliases.field) ? 1.0 : 0.0};
    }
    return all;
  }();
  cells_[static_cast<size_t>(field)] = {&columns[static_cast<size_t>(field)], text};
}

}  // namespace jobcast
