#include "core/trace/rows/usual_names.h"

#include <absl/strings/ascii.h>

#include <algorithm>

#include "core/trace/input/text_stream.h"
#include "core/trace/rows/name_words.h"

namespace jobcast {
namespace {

using enum Field;

struct Aliases {
  Field field;
  std::string_view label;
  std::string_view names;  // Simplified, the most trusted first.
};

// From sacct and Slurm's database, HTCondor, Batsim, and the logs published by ALCF, NREL, LANL,
// RIKEN (three to six letters each), SenseTime and Alibaba.
constexpr Aliases kAliases[] = {
    {kOtherDuration, "", "systemcpu usercpu cputime resvcpu plannedcpu avecpu mincpu"},
    {kFreeText, "",
     "submitline workdir admincomment systemcomment constraints extra "
     "container stdin stdout stderr licenses flags wckey reason command args arguments "
     "commandline script description title note notes comments message workingdirectory cwd"},
    {kName, "name", "jobname name jobbatchname jnam cmd executable"},
    {kOrigin, "origin", "origin comment"},
    {kId, "job", "jobid job jobnumber idjob jid id jobno jobnum cobaltjobid"},
    {kRawId, "job", "jobidraw"},
    {kTask, "task", "arraytaskid idarraytask arrayindex taskid tasknumber procid"},
    {kCluster, "cluster", "cluster clusterid"},
    {kUser, "user",
     "user username owner login userid iduser uid usr jobowner euser usernamegenid userhash "
     "hasheduser"},
    {kQueue, "queue", "queue queuename qname queueid jobqueue queuenumber"},
    {kPartition, "partition", "partition partitionname partitionid partitionnumber vc"},
    {kQos, "QOS", "qos qosname qualityofservice qosraw idqos qosid"},
    {kGpuType, "GPU type", "gputype"},
    {kAccount, "account",
     "account accountname accountid project projectname projectid projectnamegenid acctgroup "
     "accountinggroup group groupname groupid idgroup gid"},
    {kApplication, "application", "application applicationname app appname executablenumber"},
    {kMemory, "memory", ""},  // By the words in its name.
    {kState, "state", "state jobstate finalstate status jobstatus exitstate podphase stat"},
    {kExitCode, "exit code", "exitcode exitstatus"},
    {kExitSignal, "exit signal", "exitsignal"},
    {kUniverse, "universe", "jobuniverse"},
    {kNodeList, "node list", "nodelist"},
    {kTres, "TRES", "alloctres tresalloc tresallocstr tres"},
    {kAskedTres, "TRES", "reqtres tresreq tresreqstr"},
    {kGres, "GRES", "allocgres gresalloc"},
    {kAskedGres, "GRES", "reqgres gresreq gres trespernode grespernode"},
    {kTimeZone, "time zone", "timezone"},
    {kEligible, "eligible time",
     "eligible eligibletime timeeligible etime eligibleat eligibletimestamp eligibledate"},
    {kHeld, "time held", "held heldtime timeheld holdtime"},
    {kSinceEligible, "time queued", "planned reserved eligiblewait"},
    {kSuspended, "time suspended",
     "suspended timesuspended suspendedtime cumulativesuspensiontime"},
    {kResponse, "response time", ""},  // Only Nextflow's.
    {kSubmit, "submit time",
     "submittime submit submissiontime submission submitted submittedat submittedtime timesubmit "
     "subtime submittimestamp arrivaltime arrival queuedtimestamp queuedat ctime submitdate "
     "submissiondate qdate qsubtime adt"},
    {kStart, "start time",
     "starttime start started startedat timestart startingtime starttimestamp begintime startdate "
     "jobstartdate jobcurrentstartdate sdt"},
    {kEnd, "end time",
     "endtime end ended endedat timeend finishtime finish finished finishedat endtimestamp "
     "completiontime enddate completiondate edt"},
    {kWait, "wait", "wait waittime waitingtime queuewait waitduration"},
    {kRuntime, "runtime",
     "runtime elapsedraw elapsed elapsedtime realtime duration executiontime exectime usedwalltime "
     "walltimeused resourcesusedwalltime wallduration ruwallclock wallclock runduration "
     "remotewallclocktime"},
    {kRequested, "requested time",
     "requested requestedtime timelimitraw timelimitr timelimit requestedwalltime reqwalltime "
     "walltimerequested walltimereq reqtime wallclockreq requestedruntime walltimelimit "
     "resourcelistwalltime estimate estimatedruntime elpl"},
    {kWalltime, "walltime", "walltime"},
    {kCpuTime, "CPU time", "meancputime averagecputimeused"},
    {kTotalCpu, "CPU time", "totalcpu"},
    {kCpus, "size",
     "alloccpus ncpus allocatedcpus cpusalloc cpus numcpus cpucount cores ncores numcores "
     "corecount coresused numcoresalloc processors numprocessors allocatedprocessors procs nprocs "
     "nproc numprocs proccnt slots size jobsize cpusprovisioned cnumat allocatedresources "
     "nallocslot"},
    {kAskedCpus, "size",
     "reqcpus cpusreq requestedcpus coresrequested requestedcores numcoresreq requestedprocessors "
     "reqprocs reqnprocs requestednumberofresources requestcpus resourcelistncpus cnumr nreqslot"},
    {kNodes, "nodes",
     "allocnodes nnodes nodesalloc nodesused numnodes nodecount nodecnt nodect nodes reqnodes "
     "nodesrequested nnuma nnumr maxhosts"},
    {kGpus, "GPUs",
     "gpus ngpus numgpus gpucount allocgpus gpunum numgpu gpusprovisioned requestgpus"},
    {kMachineProcs, "machine size", "machineprocs"},
};

constexpr std::pair<double, std::string_view> kUnits[] = {
    {1, "s sec secs seconds inseconds unix epoch"},
    {1e-3, "ms millis milliseconds"},
    {1e-6, "us micros microseconds"},
    {1e-9, "ns nanos nanoseconds"},
    {60, "m min mins minutes inminutes"},
    {3600, "h hr hrs hours inhours"},
    {86400, "d days"},
    {0, "utc ts hhmmss"}};

// Calls visit(name of a unit, its seconds).
template <typename Visit>
void ForEachUnit(Visit visit) {
  for (auto [unit_s, units] : kUnits) {
    while (!units.empty()) visit(TakeUntil(units, ' '), unit_s);
  }
}

const std::map<std::string, Column>& KnownColumns() {
  static const auto& columns = *[] {
    auto* all = new std::map<std::string, Column>;
    for (const Aliases& aliases : kAliases) {
      int rank = 0;
      for (std::string_view names = aliases.names; !names.empty();) {
        const std::string name(TakeUntil(names, ' '));
        (*all)[name] = {.field = aliases.field, .rank = ++rank};
        if (aliases.field < kEligible || IsCount(aliases.field)) continue;
        ForEachUnit([&](std::string_view unit, double unit_s) {
          all->try_emplace(name + std::string(unit),
                           Column{{}, aliases.field, rank, unit_s, unit == "utc"});
        });
      }
    }
    (*all)["elapsedraw"].unit_s = (*all)["remotewallclocktime"].unit_s = 1;
    (*all)["timelimitraw"].unit_s = (*all)["timelimitr"].unit_s = 60;
    // With its unit only: Slurm's CPUTime is size x runtime.
    (*all)["cputimes"] = {.field = kCpuTime, .unit_s = 1};
    return all;
  }();
  return columns;
}

// Whether a mark sets the last `letters` of `name` apart, as in "run_s" but not in "runs".
bool EndsInWord(std::string_view name, size_t letters) {
  while (!name.empty() && !absl::ascii_isalnum(name.back())) name.remove_suffix(1);
  return name.size() > letters && !absl::ascii_isalnum(name[name.size() - letters - 1]);
}

}  // namespace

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

Column UsualColumn(std::string_view name) {
  const std::string simple = Simplify(name);
  if (const auto known = KnownColumns().find(simple); known != KnownColumns().end()) {
    return known->second;
  }
  if (Column memory = MemoryColumn(simple); memory.is_read()) return memory;
  Column guess = GuessFromWords(simple, false);
  ForEachUnit([&](std::string_view unit, double unit_s) {
    if (guess.is_read() || !simple.ends_with(unit)) return;
    if (unit.size() == 1 && !EndsInWord(name, 1)) return;
    guess = GuessFromWords(std::string_view(simple).substr(0, simple.size() - unit.size()), true);
    if (!guess.is_read()) return;
    guess.unit_s = unit_s;
    guess.is_utc = unit == "utc";
  });
  return guess;
}

std::string_view LabelOf(Field field) {
  const auto* aliases = std::ranges::find(kAliases, field, &Aliases::field);
  return aliases == std::end(kAliases) ? "" : aliases->label;
}

}  // namespace jobcast
